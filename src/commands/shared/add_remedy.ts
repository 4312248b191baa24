// Rewrites an `add` that ran into a conflict as the commands that get past it.

import { commandFor } from "../../base/wording.ts";
import { formatRequirement, type Requirement } from "../../packaging/requirements.ts";
import { type Culprit, isolateCommand } from "../../resolve/conflict.ts";
import type { ChangeOptions } from "./change.ts";

export interface AddOptions extends ChangeOptions {
  dev?: boolean;
  group?: string;
  editable?: boolean;
  isolate?: boolean;
  backend?: string;
  requirement?: string[];
}

/** A requirement, with the word of the command line that it is from unless it is from a file. */
export interface Addition {
  requirement: Requirement;
  spec?: string;
}

/** The commands that do what this one should have, and isolate `culprits`. */
export function remedy(
  culprits: Culprit[],
  additions: Addition[],
  options: AddOptions,
): string[][] {
  const { group, requirement: files = [] } = options;
  // A group that this command would have created is not an environment yet.
  const env = group ? "default" : options.env ?? "default";
  const isCulprit = ({ requirement }: Addition): boolean =>
    culprits.some(({ name }) => name === requirement.name);
  const flags = [
    ...group ? ["--group", group] : [],
    ...options.dev ? ["--dev"] : [],
    ...options.editable ? ["--editable"] : [],
    ...options.backend ? ["--backend", options.backend] : [],
  ];
  const ending = [
    ...options.install === false ? ["--no-install"] : [],
    ...options.offline ? ["--offline"] : [],
  ];
  const present = culprits.filter(({ name }) =>
    !additions.some(({ requirement }) => requirement.name === name)
  );
  const isolated = additions.filter((each) => isCulprit(each) || (options.isolate && each.spec))
    .map(({ requirement, spec }) => spec ?? formatRequirement(requirement));
  const rest = [
    ...additions.flatMap(({ spec }) => spec === undefined || isolated.includes(spec) ? [] : [spec]),
    ...files.flatMap((file) => ["-r", file]),
  ];
  return [
    ...present.length > 0 ? [isolateCommand(env, present)] : [],
    ...isolated.length > 0 ? [commandFor("add", env, ...flags, "--isolate", ...isolated)] : [],
    ...rest.length > 0 ? [commandFor("add", env, ...flags, ...rest)] : [],
  ].map((command) => [...command, ...ending]);
}
