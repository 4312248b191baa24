// How a command describes itself. Parsing, `--help` and completions all work from this.

import { type Completion, ONE_ENV, type OptionSpec } from "../../launch/options.ts";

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

export const ANY_ENV: OptionSpec = { ...ONE_ENV, help: "only this environment (default: all)" };
export const BACKEND: OptionSpec = {
  flags: "--backend <name>",
  help: "what resolves and installs",
  choices: ["uv", "pip"],
};
export const NO_INSTALL: OptionSpec = {
  flags: "--no-install",
  help: "change the config and the lock only",
};
export const JSON_OUTPUT: OptionSpec = { flags: "--json", help: "print JSON" };
