// What `run` and `task` have in common: their flags, and the request that those make.

import { usageError } from "../../base/errors.ts";
import { runMatrix } from "../../launch/matrix.ts";
import { mayBeScript, splitRunArguments } from "../../launch/arguments.ts";
import { runCommand, type RunRequest } from "../../launch/run.ts";
import { isValidName, normalizeName } from "../../packaging/names.ts";
import { findRoot } from "../../project/file_names.ts";
import { requireRoot } from "../../project/root.ts";

export interface RunOptions {
  env?: string;
  dev: boolean;
  frozen?: boolean;
  offline?: boolean;
  pythonpath: boolean;
  with?: string[];
  extra?: string[];
  group?: string[];
  python?: string[];
  allEnvs?: boolean;
}

/** With extras and groups it is a name such as `default+docs+socks`, which the project serves. */
function environmentAskedFor({ env = "default", extra = [], group = [] }: RunOptions): string {
  const additions = [...extra, ...group];
  const bad = additions.find((name) => !isValidName(name));
  if (bad !== undefined) {
    throw usageError(
      `${JSON.stringify(bad)} cannot name an extra or a group`,
      "give one name to each --extra or --group",
    );
  }
  return [env, ...[...new Set(additions.map(normalizeName))].sort()].join("+");
}

/** `commandLine` is the `run` that says the same, by which a later one finds this one's plan. */
export async function startCommand(
  command: string[],
  options: RunOptions,
  commandLine: string[],
): Promise<number> {
  const { allEnvs, with: extras = [] } = options;
  const environment = environmentAskedFor(options);
  const chooser = (["env", "extra", "group"] as const).find((key) => options[key] !== undefined);
  if (allEnvs && chooser) {
    throw usageError(`--all-envs and --${chooser} exclude each other`, "drop one of them");
  }
  const pythons = [...new Set(options.python)];
  if (pythons.some((version) => version.trim() === "")) {
    throw usageError("--python is empty", "give it a version, such as 3.12");
  }
  const script = mayBeScript(command[0]!)
    ? (await import("../../launch/script_project.ts")).scriptToRun(command[0]!, extras.length > 0)
    : undefined;
  if (script && options.frozen) {
    throw usageError(`${command[0]} has no lock for --frozen to hold it to`, "drop --frozen");
  }
  const needsProject = extras.length === 0 || allEnvs || chooser;
  const root = script ? undefined : needsProject ? requireRoot() : findRoot();
  const request: RunRequest = {
    ...options,
    root,
    script,
    environment,
    python: pythons[0],
    command,
    extras,
  };
  return allEnvs || pythons.length > 1
    ? runMatrix(request, { allEnvs, pythons })
    : runCommand(request, splitRunArguments(commandLine));
}
