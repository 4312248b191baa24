// Spells a command that ran into a conflict as the commands that get past it.

import { commandFor } from "../base/wording.ts";
import { formatRequirement, type Requirement } from "../packaging/requirements.ts";
import { ConflictError, fixHint } from "../resolve/conflict.ts";

/** The failed command, as the user would type it again. */
export interface Retry {
  withFix: string[];
  /** The commands that do the same with `release`, which belongs among the dev packages or not. */
  withRelease(release: Requirement, isDev: boolean): string[][];
}

/** The flags of `add` that its retry has to repeat. */
export interface AddFlags {
  env?: string;
  dev?: boolean;
  group?: string;
  editable?: boolean;
  backend?: string;
  requirement?: string[];
  install?: boolean;
  offline?: boolean;
}

/** The `add` that puts `release` in the place of the config's entry for its package. */
function releaseCommand(
  environment: string,
  release: Requirement,
  isDev: boolean,
): string[] {
  return commandFor("add", environment, ...isDev ? ["--dev"] : [], formatRequirement(release));
}

/** `typed` has the package's name for each word of the command line. */
export function retryOfAdd(typed: Map<string, string>, options: AddFlags): Retry {
  const { group, dev = false, requirement: files = [] } = options;
  // A group that this command would have created is not an environment yet.
  const env = group ? "default" : options.env ?? "default";
  const command = (...words: string[]): string[] =>
    commandFor(
      "add",
      env,
      ...group ? ["--group", group] : [],
      ...dev ? ["--dev"] : [],
      ...options.editable ? ["--editable"] : [],
      ...options.backend ? ["--backend", options.backend] : [],
      ...words,
      ...files.flatMap((file) => ["-r", file]),
      ...options.install === false ? ["--no-install"] : [],
      ...options.offline ? ["--offline"] : [],
    );
  const specs = [...typed.keys()];
  return {
    withFix: command("--fix", ...specs),
    withRelease(release, isDev) {
      const others = specs.filter((spec) => typed.get(spec) !== release.name);
      const fitsHere = others.length < specs.length ||
        (isDev === dev && !group && !options.editable);
      return fitsHere
        ? [command(...others, formatRequirement(release))]
        : [releaseCommand(env, release, isDev), command(...specs)];
    },
  };
}

export function retryOfLock(environment: string): Retry {
  return {
    withFix: commandFor("lock", environment, "--fix"),
    withRelease: (release, isDev) => [releaseCommand(environment, release, isDev)],
  };
}

/** `error`, which kept `upgrade --version` from taking `pin`, with the `add` that can cure it. */
export function adviseUpgrade(
  error: ConflictError,
  environment: string,
  pin: string,
  isDev: boolean,
): ConflictError {
  const fix = commandFor("add", environment, ...isDev ? ["--dev"] : [], "--fix", pin);
  return new ConflictError(error.conflict, environment, fixHint(fix));
}
