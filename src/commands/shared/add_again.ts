// Spells an `add` that ran into a conflict as the commands that get past it.

import { commandFor } from "../../base/wording.ts";
import type { Retry } from "../../cures/advice.ts";
import { formatRequirement, type Requirement } from "../../packaging/requirements.ts";
import type { ChangeOptions } from "./change.ts";
import type { CureOptions } from "./cure_options.ts";

export interface AddOptions extends ChangeOptions, CureOptions {
  dev?: boolean;
  group?: string;
  editable?: boolean;
  backend?: string;
  requirement?: string[];
}

/** The `add` that puts `release` in the place of the config's entry for its package. */
export function releaseCommand(
  environment: string,
  release: Requirement,
  isDev: boolean,
): string[] {
  return commandFor("add", environment, ...isDev ? ["--dev"] : [], formatRequirement(release));
}

/** `typed` has the package's name for each word of the command line. */
export function addAgain(typed: Map<string, string>, options: AddOptions): Retry {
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
