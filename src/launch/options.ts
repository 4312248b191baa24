// The options that start a command. They are here and not in `commands/`, since a warm run reads
// them too and loads no command.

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
  { flags: "--project <folder>", help: "look for the project there", completes: "file" },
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

export const LIST_OPTIONS: OptionSpec[] = [
  { flags: "--extra <name>", help: "add an extra of pyproject.toml", kind: "list" },
  { flags: "--all-extras", help: "add every extra of pyproject.toml" },
  { flags: "--group <name>", help: "add a dependency group of pyproject.toml", kind: "list" },
];

/** The options that both `run` and `task` have. */
export const STARTING_OPTIONS: OptionSpec[] = [
  { ...NO_DEV, help: "hide dev packages, except the tool that the command names" },
  ...LIST_OPTIONS,
  {
    flags: "--python <version>",
    help: "run on this Python; repeat it to run on each, and sum up",
    kind: "list",
  },
  { flags: "--all-envs", help: "run in each environment, and sum up" },
  {
    flags: "--env-file <file>",
    help: "set the variables in this file",
    kind: "list",
    completes: "file",
  },
  FROZEN,
  OFFLINE,
  { flags: "--no-pythonpath", help: "leave PYTHONPATH as it is" },
];

export const RUN_OPTIONS: OptionSpec[] = [
  ONE_ENV,
  { flags: "--with <spec>", help: "add a package for this command only", kind: "list" },
  { flags: "--no-project", help: "run without the project's packages" },
  { flags: "-m, --module", help: "run the command as `python -m` does" },
  ...STARTING_OPTIONS,
];
