// A `run` that has no plan yet. `runCommand` shows its steps.

import { UserError } from "../base/errors.ts";
import { exists } from "../base/files.ts";
import { warn } from "../base/output.ts";
import { currentFolder } from "../base/paths.ts";
import { watch } from "../base/stamps.ts";
import { parseRequirement } from "../packaging/requirements.ts";
import { environmentNamed, rebase } from "../project/config/model.ts";
import { settings } from "../project/config/settings.ts";
import { searchStart } from "../project/file_names.ts";
import { lockedAs } from "../project/lock/model.ts";
import type { Script } from "../project/other_tools/script.ts";
import { inEnvironment } from "../resolve/lock_environments.ts";
import { ensureCurrentLock, type LockedProject, requireCurrent } from "../resolve/refresh.ts";
import { pythonInstaller, targetFor } from "../resolve/target.ts";
import { openStore, restoreUmask } from "../store/access.ts";
import { linkPath, recordFile, viewLinkKind } from "../store/projects.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { findNamedPython, findPython } from "../toolchains/python.ts";
import { namedTools, type RunArguments } from "./arguments.ts";
import { besideProject, withProjectSource } from "./beside_project.ts";
import type { Launch } from "./compose.ts";
import { requireCovered, uncoveredReasons } from "./covered_python.ts";
import { provideDevTools } from "./dev_tools.ts";
import { execCommand } from "./exec.ts";
import { type Conditions, runKey, savePlan } from "./plan.ts";
import {
  completeIfOld,
  installSelection,
  launchOf,
  type Prepared,
  prepareEnvironment,
  prepareOnPython,
  type PrepareOptions,
  provideNode,
  select,
  witnessesOf,
} from "./prepare.ts";
import { checkTools } from "./tool_advice.ts";
import { launchOnTrial } from "./trial_run.ts";

export interface RunRequest extends PrepareOptions {
  /** The project's folder. A script has none, and `--with` needs none. */
  root?: string;
  script?: Script;
  environment: string;
  /** The Python to run on, where that is not the environment's own. */
  python?: string;
  frozen?: boolean;
  command: string[];
  pythonpath: boolean;
  /** Absolute paths. */
  envFiles: string[];
  /** The requirements of `--with`, as typed. */
  withSpecs: string[];
  /** The caller prepares the other environments itself. */
  alone?: boolean;
}

export interface PreparedRun extends Conditions {
  launch: Launch;
  python: Interpreter;
}

/** How soon a run tries again to install an environment that failed, other than its own. */
const RETRY_SECONDS = 600;

/** The view for this one command, where `--with` or a dev tool makes it differ from the lock's. */
async function prepareVariant(
  locked: LockedProject | undefined,
  request: RunRequest,
  python: Interpreter | undefined,
): Promise<Prepared | undefined> {
  const { environment: name, dev, offline } = request;
  if (locked && dev && request.withSpecs.length === 0) return undefined;
  const [root, environment] = locked
    ? [locked.project.root, environmentNamed(locked.project.config, name)]
    : besideProject(name);
  const added = request.withSpecs.map((spec) =>
    rebase(parseRequirement(spec), currentFolder(), root)
  )
    .flatMap((each) => locked ? [each] : withProjectSource(each, environment));
  const chosen = python ??
    (locked
      ? undefined
      : await findPython(environment, searchStart(), pythonInstaller(environment, root, offline)));
  const target = await targetFor(environment, root, offline, chosen);
  const own = lockedAs(locked?.lock, name);
  const packages = added.length > 0
    ? await (await import("../resolve/run_with.ts")).resolveWith(target, own, added)
    : await completeIfOld(target, own);
  const tools = dev ? [] : await provideDevTools(namedTools(request.command), target, packages);
  return !locked || added.length + tools.length > 0
    ? installSelection(select(target, packages, dev, tools))
    : undefined;
}

/**
 * The environments that any `run` installs, since the program may `use()` them. An `on_demand`
 * environment counts too if it is installed already and has a local folder, since `use()` would
 * otherwise get that folder's old build.
 */
export function installedAlongside({ project, lock }: LockedProject): string[] {
  const followsFolder = (name: string): boolean =>
    lockedAs(lock, name).packages.some(({ path }) => path) &&
    [true, false].some((dev) => watch(linkPath(project.root, viewLinkKind(dev), name)));
  return [...project.config.environments.values()]
    .filter(({ name, isInstalledOnUse, isLockedOnUse }) =>
      !isLockedOnUse && (!isInstalledOnUse || followsFolder(name))
    ).map((
      { name },
    ) => name);
}

/**
 * Installs the other environments. One that cannot be installed gets a warning, and is undefined in
 * the result.
 */
async function prepareOthers(
  locked: LockedProject,
  request: RunRequest,
  python: Interpreter | undefined,
): Promise<(Prepared | undefined)[]> {
  const prepared = [];
  for (const name of installedAlongside(locked)) {
    if (name === request.environment) continue;
    try {
      // An environment that could not be locked has had its warning.
      const isLocked = await requireCurrent(locked, name).then(() => true, () => false);
      prepared.push(isLocked ? await prepareEnvironment(locked, name, request) : undefined);
      // `use()` takes builds for the Python that is running, and a worker those for its own.
      if (isLocked && python && uncoveredReasons(locked, name, python).length === 0) {
        prepared.push(await prepareOnPython(locked, name, request, python));
      }
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      warn(
        error.message,
        `\`envknit install --env ${name}\` shows more; \`on_demand: true\` leaves it out of other runs`,
      );
      prepared.push(undefined);
    }
  }
  return prepared;
}

/** The project or the script, with a lock that is current for the request's environment. */
export async function ensureLockFor(request: RunRequest): Promise<LockedProject | undefined> {
  const { root, script, environment } = request;
  if (script) {
    return (await import("./script_project.ts")).lockScript(script, request);
  }
  if (root === undefined) return undefined;
  return ensureCurrentLock(root, () => [environment], request, installedAlongside);
}

async function prepareOwn(
  locked: LockedProject,
  request: RunRequest,
  python: Interpreter | undefined,
): Promise<Prepared> {
  if (python === undefined) return await prepareEnvironment(locked, request.environment, request);
  requireCovered(locked, request.environment, python);
  return await prepareOnPython(locked, request.environment, request, python);
}

/** The interpreter that `--python` names, which is installed if it is missing. */
export async function provideNamedPython(
  { python, environment: name, script, root, offline }: RunRequest,
  locked: LockedProject | undefined,
): Promise<Interpreter | undefined> {
  if (python === undefined) return undefined;
  const config = script?.config ?? locked?.project.config;
  const folder = script?.folder ?? root ?? searchStart();
  return await findNamedPython(python, folder, (wanted) => {
    const environment = config ? environmentNamed(config, name) : besideProject(name)[1];
    return pythonInstaller(environment, folder, offline)(wanted);
  });
}

/** Installs the builds and the views that a command needs. */
export async function prepareRun(
  locked: LockedProject | undefined,
  request: RunRequest,
): Promise<PreparedRun> {
  const { environment: name, dev, withSpecs } = request;
  const python = await provideNamedPython(request, locked);
  const own = locked && await prepareOwn(locked, request, python);
  let main = await inEnvironment(name, "prepare", () => prepareVariant(locked, request, python)) ??
    own!;
  if (locked) main = await provideNode(main, locked);
  const others = locked && !request.alone ? await prepareOthers(locked, request, python) : [];
  const all = [main, own, ...others].filter((each) => each !== undefined);

  const launch = {
    ...launchOf(main, locked),
    noDev: !dev,
    isScript: Boolean(request.script),
    namesPython: python !== undefined,
    envFiles: request.envFiles,
  };
  launch.needs = [
    ...new Set([...launch.needs, ...all.flatMap(({ view, prefix }) => [view, prefix])]),
  ];
  if (!request.pythonpath) delete launch.pythonPath;
  const record = locked ? [recordFile(locked.project.root)].filter(exists) : [];
  const lives = [
    ...withSpecs.length > 0 ? [settings().cacheSeconds] : [],
    ...others.includes(undefined) ? [RETRY_SECONDS] : [],
  ];
  return {
    launch,
    python: main.target.python,
    witnesses: [...witnessesOf(all), ...record],
    lifeSeconds: lives.length > 0 ? Math.min(...lives) : undefined,
  };
}

/** Becomes the request's command. The next run with the arguments `typed` starts from its plan. */
export async function runCommand(request: RunRequest, typed?: RunArguments): Promise<never> {
  const onTrial = launchOnTrial(request.root, request.environment);
  if (onTrial && (request.withSpecs.length > 0 || request.python !== undefined)) {
    throw new UserError("a command of --test cannot use --with or --python", {
      hint: "add what the test needs with `envknit add --dev` first",
    });
  }
  if (onTrial) execCommand(request.command, { ...onTrial, envFiles: request.envFiles });
  await openStore();
  const locked = await ensureLockFor(request);
  const { launch, python, ...conditions } = await prepareRun(locked, request);
  if (typed) savePlan(runKey(typed), launch, conditions);
  await checkTools(request.command, launch, python, locked);
  restoreUmask();
  execCommand(request.command, launch);
}
