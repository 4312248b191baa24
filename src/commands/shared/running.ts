// What `run` and `task` have in common: their flags, and the request that those make.

import { usageError, UserError } from "../../base/errors.ts";
import { warn } from "../../base/output.ts";
import { absolute } from "../../base/paths.ts";
import { mayBeScript, splitRunArguments } from "../../launch/arguments.ts";
import { readEnvFiles } from "../../launch/env_files.ts";
import { runMatrix } from "../../launch/matrix.ts";
import { ensureLockFor, prepareRun, runCommand, type RunRequest } from "../../launch/run.ts";
import { findRoot } from "../../project/file_names.ts";
import { findAnyRoot, requireRoot } from "../../project/root.ts";
import { openStore } from "../../store/access.ts";
import { choosingFlag, environmentAskedFor, type EnvironmentChoice } from "./environment_choice.ts";

export interface RunOptions extends EnvironmentChoice {
  dev: boolean;
  frozen?: boolean;
  pythonpath: boolean;
  /** False under `--no-project`. */
  project?: boolean | string;
  with?: string[];
  python?: string[];
  envFile?: string[];
  allEnvs?: boolean;
}

function refuseContradictions(options: RunOptions): void {
  const chooser = choosingFlag(options);
  const clash = options.project === false && (chooser || options.allEnvs)
    ? ["--no-project", chooser ?? "--all-envs"]
    : options.allEnvs && chooser && ["--all-envs", chooser];
  if (clash) throw usageError(`${clash.join(" and ")} exclude each other`, "drop one of them");
  if (options.python?.some((version) => version.trim() === "")) {
    throw usageError("--python is empty", "give it a version, such as 3.12");
  }
}

/**
 * Gives a `--with` request the pyproject.toml around it, if there is one. Such a command may be no
 * more than a tool, so it also runs where the project cannot be prepared. Returns false then.
 */
async function joinProject(request: RunRequest): Promise<boolean> {
  await openStore();
  try {
    const joined = { ...request, root: findAnyRoot() };
    if (joined.root !== undefined) await prepareRun(await ensureLockFor(joined), joined);
    request.root = joined.root;
    return true;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // This fails too where the fault is not the project's.
    await prepareRun(undefined, request);
    warn(
      `running without the project's packages: ${error.message}`,
      "`--env default` shows more, and `--no-project` asks for this",
    );
    return false;
  }
}

/** `commandLine` is this command spelled as an `envknit run`. The plan is saved under it. */
export async function startCommand(
  command: string[],
  options: RunOptions,
  commandLine: string[],
): Promise<number> {
  refuseContradictions(options);
  const { allEnvs, with: withSpecs = [] } = options;
  const envFiles = (options.envFile ?? []).map((file) => absolute(file));
  // A faulty file is reported before anything is installed.
  readEnvFiles(envFiles);
  const script = mayBeScript(command[0]!)
    ? (await import("../../launch/script_project.ts")).scriptToRun(
      command[0]!,
      withSpecs.length > 0,
    )
    : undefined;
  if (script && options.frozen) {
    throw usageError(`${command[0]} has no lock for --frozen to hold it to`, "drop --frozen");
  }
  const mayHaveProject = script === undefined && options.project !== false;
  const needsProject = withSpecs.length === 0 || allEnvs || choosingFlag(options);
  const root = mayHaveProject ? (needsProject ? requireRoot() : findRoot()) : undefined;
  const pythons = [...new Set(options.python)];
  const request: RunRequest = {
    ...options,
    root,
    script,
    environment: await environmentAskedFor(options, root),
    python: pythons[0],
    command,
    withSpecs,
    envFiles,
  };
  // A run that has done without its project leaves no plan, so the next one tries again.
  const mayPlan = !mayHaveProject || root !== undefined || await joinProject(request);
  return allEnvs || pythons.length > 1
    ? runMatrix(request, { allEnvs, pythons })
    : runCommand(request, mayPlan ? splitRunArguments(commandLine) : undefined);
}
