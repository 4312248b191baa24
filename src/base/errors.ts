/** A failure that the user can act on. It is printed without a stack trace. */
export class UserError extends Error {
  readonly hint: string | undefined;
  /** Supporting text, such as a resolver's explanation or the faulty line. */
  readonly detail: string | undefined;
  readonly exitCode: number;
  /** Whether the message names its environment, so that no caller adds that again. */
  namesEnvironment = false;

  constructor(message: string, more: { hint?: string; detail?: string; exitCode?: number } = {}) {
    super(message);
    this.hint = more.hint;
    this.detail = more.detail;
    this.exitCode = more.exitCode ?? 1;
  }

  /** The same failure, of the same class, said of a place such as `envknit.yaml:4`. */
  at(place: string): this {
    const located = new UserError(`${place}: ${this.message}`);
    Object.assign(located, this, { namesEnvironment: false });
    return Object.setPrototypeOf(located, Object.getPrototypeOf(this));
  }
}

export class EnvironmentError extends UserError {
  override namesEnvironment = true;
}

/** Runs `work`, and names `place` in any `UserError` that it throws. */
export function locate<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof UserError ? error.at(place) : error;
  }
}

export function usageError(message: string, hint: string): UserError {
  return new UserError(message, { hint, exitCode: 2 });
}

/** The errno name of a failed system call, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  if (typeof code === "string") return code;
  // Deno leaves the rarer ones unnamed. These numbers are the same on Linux and macOS.
  const number = /\(os error (\d+)\)/.exec(String(error))?.[1];
  return number && ({ 18: "EXDEV", 28: "ENOSPC", 30: "EROFS" }[number] ?? `E${number}`);
}

export function isMissing(error: unknown): boolean {
  return ["ENOENT", "ENOTDIR"].includes(errorCode(error) ?? "");
}

const SYSTEM_HINTS: Record<string, string> = {
  ENOSPC: "free some disk space (`envknit store cleanup` may help) and run the command again",
  EROFS: "run it where this can be written; ENVKNIT_HOME moves the store",
  EACCES: "check the permissions of that path; ENVKNIT_HOME moves the store",
  EPERM: "check the permissions of that path; ENVKNIT_HOME moves the store",
};

/** `error` as something to tell the user, or undefined where it is a bug of ours. */
export function asUserError(error: unknown): UserError | undefined {
  if (error instanceof UserError) return error;
  const code = errorCode(error);
  if (code === undefined || code.startsWith("ERR_") || !(error instanceof Error)) return undefined;
  return new UserError(error.message.replace(/ \(os error \d+\)/, ""), {
    hint: SYSTEM_HINTS[code] ?? "mend that path and run the command again",
  });
}

/** Runs bookkeeping that a read-only or full store may refuse without harm. */
export function bestEffort<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return undefined;
  }
}
