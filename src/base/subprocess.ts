import { UserError } from "./errors.ts";
import { platform } from "./platform/current.ts";

export interface Captured {
  ok: boolean;
  code: number;
  stdout: string;
  stderr: string;
}

export interface CaptureOptions {
  /** The child's whole environment; ours where left out. */
  env?: Record<string, string | undefined>;
  cwd?: string;
  /** 0 or absent for no limit. */
  timeoutSeconds?: number;
  onLine?: (line: string) => void;
  /**
   * The program writes a log in thousands of pieces. Those are read in one go, and `onLine` gets
   * none.
   */
  writesLog?: boolean;
}

/** A build can print without end, and only its last words explain a failure. */
const KEPT_CHARACTERS = 4 << 20;

async function collect(
  stream: ReadableStream<Uint8Array>,
  options: CaptureOptions,
): Promise<string> {
  const decoder = new TextDecoder();
  let text = "";
  for await (const bytes of stream) {
    const piece = decoder.decode(bytes, { stream: true });
    text = (text + piece).slice(-KEPT_CHARACTERS);
    const line = piece.trimEnd().split("\n").at(-1);
    if (line) options.onLine?.(line);
  }
  return text;
}

async function outputsOf(
  child: Deno.ChildProcess,
  options: CaptureOptions,
): Promise<[Deno.CommandStatus, stdout: string, stderr: string]> {
  if (!options.writesLog) {
    return Promise.all([
      child.status,
      collect(child.stdout, options),
      collect(child.stderr, options),
    ]);
  }
  const [output, decoder] = [await child.output(), new TextDecoder()];
  return [output, decoder.decode(output.stdout), decoder.decode(output.stderr)];
}

/** The command that `argv` names. A variable that `env` leaves undefined is not set. */
export function prepareCommand(
  argv: string[],
  { env, ...options }: Omit<Deno.CommandOptions, "env"> & { env?: CaptureOptions["env"] },
): Deno.Command {
  platform.tieChildren();
  const { program, env: added, ...start } = platform.startable(argv);
  const named = Object.entries({ ...env, ...added })
    .map(([name, value]) => [platform.variableName(name), value] as const);
  const variables = [...new Map(named)].filter(([, value]) => value !== undefined);
  return new Deno.Command(program, {
    ...start,
    ...options,
    env: Object.fromEntries(variables) as Record<string, string>,
    clearEnv: env !== undefined,
  });
}

/** Runs a program to its end. It never reads our stdin, which belongs to the user's command. */
export async function capture(argv: string[], options: CaptureOptions = {}): Promise<Captured> {
  const { cwd, env } = options;
  const child = prepareCommand(argv, { cwd, env, stdin: "null", stdout: "piped", stderr: "piped" })
    .spawn();
  const timeout = Promise.withResolvers<never>();
  const timer = options.timeoutSeconds
    ? setTimeout(() => {
      child.kill("SIGKILL");
      timeout.reject(
        new UserError(`${argv[0]} timed out after ${options.timeoutSeconds} s`, {
          hint: "raise subprocess_timeout_secs in the store's config.yaml, or set it to 0",
        }),
      );
    }, options.timeoutSeconds * 1000)
    : undefined;
  try {
    const [status, stdout, stderr] = await Promise.race([
      outputsOf(child, options),
      timeout.promise,
    ]);
    const lines = (text: string): string => text.replaceAll("\r\n", "\n");
    return { ok: status.success, code: status.code, stdout: lines(stdout), stderr: lines(stderr) };
  } finally {
    // The first use of a timer function loads a part of Node.
    if (timer !== undefined) clearTimeout(timer);
  }
}

/** What a program prints when it succeeds; undefined where it fails, hangs or cannot start. */
export async function outputOf(argv: string[], cwd?: string): Promise<string | undefined> {
  const result = await capture(argv, { cwd, timeoutSeconds: 60 }).catch(() => undefined);
  return result?.ok ? result.stdout.trim() : undefined;
}

/** Waits for all, even after one has failed, and then throws the first failure in their order. */
export async function allEnded(work: Promise<unknown>[]): Promise<void> {
  for (const outcome of await Promise.allSettled(work)) {
    if (outcome.status === "rejected") throw outcome.reason;
  }
}

/** Maps `items` with at most `limit` calls under way. All have ended when it returns or throws. */
export async function mapLimited<T, R>(
  items: readonly T[],
  limit: number,
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  const lanes = Array.from({ length: Math.min(limit, items.length) }, async () => {
    for (const [index, item] of queue) results[index] = await work(item);
  });
  await allEnded(lanes);
  return results;
}
