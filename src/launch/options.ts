// The options that start a command. They are defined below the commands, since a warm run reads
// them too and loads none of those.

export type Completion = "environment" | "package" | "task" | "file" | readonly string[];

export interface OptionSpec {
  /** Such as `--env <name>`. */
  flags: string;
  help: string;
  choices?: readonly string[];
  kind?: "list" | "number";
  completes?: Completion;
}

/** Such as `-q` and `--quiet`. The long one is last. */
export function spellingsOf({ flags }: OptionSpec): string[] {
  return flags.match(/--?[\w-]+(?=[, ]|$)/g)!;
}

export function takesValue({ flags }: OptionSpec): boolean {
  return flags.includes("<");
}

/** Every command has these. */
export const COMMON_OPTIONS: OptionSpec[] = [
  { flags: "-q, --quiet", help: "print no progress" },
  { flags: "-v, --verbose", help: "show what the backend is asked, and why it picks each version" },
];

export const ONE_ENV: OptionSpec = {
  flags: "--env <name>",
  help: "the environment (default: default)",
  completes: "environment",
};
export const FROZEN: OptionSpec = {
  flags: "--frozen",
  help: "fail if the lock is missing or out of date",
};
export const OFFLINE: OptionSpec = { flags: "--offline", help: "use no network" };
export const NO_DEV: OptionSpec = { flags: "--no-dev", help: "leave out dev packages" };

/** Those of both `run` and `task`. */
export const STARTING_OPTIONS: OptionSpec[] = [
  { ...NO_DEV, help: "hide dev packages, except the tool that the command names" },
  { flags: "--extra <name>", help: "add an extra of pyproject.toml", kind: "list" },
  { flags: "--group <name>", help: "add a dependency group of pyproject.toml", kind: "list" },
  {
    flags: "--python <version>",
    help: "run on this Python; repeat it to run on each, and sum up",
    kind: "list",
  },
  { flags: "--all-envs", help: "run in each environment, and sum up" },
  FROZEN,
  OFFLINE,
  { flags: "--no-pythonpath", help: "leave PYTHONPATH as it is" },
];

export const RUN_OPTIONS: OptionSpec[] = [
  ONE_ENV,
  { flags: "--with <spec>", help: "add a package for this command only", kind: "list" },
  ...STARTING_OPTIONS,
];
