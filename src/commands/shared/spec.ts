// How a command describes itself. Parsing, `--help` and completions all work from this.

export type Completion = "environment" | "package" | "task" | "file" | readonly string[];

export interface OptionSpec {
  /** Such as `--env <name>`. */
  flags: string;
  help: string;
  choices?: readonly string[];
  kind?: "list" | "number";
  completes?: Completion;
}

export interface CommandSpec<Options = never> {
  name: string;
  summary: string;
  details?: string;
  examples: string[];
  /** Syntax, such as `<name>` or `[names...]`, to help. */
  arguments?: Record<string, string>;
  completes?: Completion;
  options?: OptionSpec[];
  subcommands?: CommandSpec[];
  /** Options after the first argument belong to that argument. */
  passThrough?: boolean;
  /** For the shell integration's own use. */
  hidden?: boolean;
  /** Returns the exit code, where that is not 0. */
  run?(args: string[], options: Options): Promise<number | void> | number | void;
}

export const ONE_ENV: OptionSpec = {
  flags: "--env <name>",
  help: "the environment (default: default)",
  completes: "environment",
};
export const ANY_ENV: OptionSpec = { ...ONE_ENV, help: "only this environment (default: all)" };
export const BACKEND: OptionSpec = {
  flags: "--backend <name>",
  help: "what resolves and installs",
  choices: ["uv", "pip"],
};
export const FROZEN: OptionSpec = {
  flags: "--frozen",
  help: "fail if the lock is missing or out of date",
};
export const OFFLINE: OptionSpec = { flags: "--offline", help: "use no network" };
export const NO_DEV: OptionSpec = { flags: "--no-dev", help: "leave out dev packages" };
export const NO_INSTALL: OptionSpec = {
  flags: "--no-install",
  help: "change the config and the lock only",
};
export const JSON_OUTPUT: OptionSpec = { flags: "--json", help: "print JSON" };
export const QUIET: OptionSpec = { flags: "-q, --quiet", help: "print no progress" };
