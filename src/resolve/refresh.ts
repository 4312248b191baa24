// Brings a project's lock up to date: finds the stale environments, and has them resolved again.

import { EnvironmentError, UserError } from "../base/errors.ts";
import { shellQuote } from "../base/wording.ts";
import { type Environment, environmentNamed, environmentsWith } from "../project/config/model.ts";
import { LOCK_NAME } from "../project/file_names.ts";
import { formatLock, type Lock } from "../project/lock/model.ts";
import { leftoverEnvironments, staleReasons } from "../project/lock/staleness.ts";
import {
  holdProject,
  loadLock,
  loadProject,
  type Project,
  saveProject,
} from "../project/project.ts";
import { findPythonIfAny } from "../toolchains/python.ts";
import { announceIsolation } from "./announce_isolation.ts";
import { announceRelaxing } from "./announce_relaxing.ts";
import { findChangedVersions } from "./computed_versions.ts";
import { unrecordedDepartures, warnOfDepartures } from "./following.ts";
import { lockEnvironments, type LockOptions } from "./lock_environments.ts";

async function reasonsFor(
  { root }: Project,
  environment: Environment,
  lock: Lock | undefined,
): Promise<string[]> {
  const python = await findPythonIfAny(environment, root);
  return staleReasons(root, environment, lock?.get(environment.name), python?.markers);
}

/** The environments that a command looks at: those that are always locked, and those in `names`. */
export function environmentsAmong({ config }: Project, names: string[]): Environment[] {
  return environmentsWith(config, names).filter(({ name, isLockedOnUse }) =>
    !isLockedOnUse || names.includes(name)
  );
}

/** Each way in which the lock and the config disagree, by environment. */
export async function disagreements(
  project: Project,
  lock: Lock | undefined,
  environments = environmentsWith(project.config, lock?.keys() ?? []),
): Promise<Map<string, string[]>> {
  const found = new Map(
    leftoverEnvironments(project, lock).map((name) => [name, ["it is no longer in the config"]]),
  );
  for (const environment of environments) {
    const reasons = await reasonsFor(project, environment, lock);
    if (reasons.length > 0) found.set(environment.name, reasons);
  }
  return found;
}

export function describeDisagreements(found: Map<string, string[]>): string {
  return [...found].flatMap(([name, reasons]) => reasons.map((reason) => `${name}: ${reason}`))
    .join("\n");
}

/**
 * The names of the environments that are out of date. Only the `required` are built to find out.
 */
export async function findStale(
  project: Project,
  lock: Lock | undefined,
  environments: Environment[],
  { required, offline }: { required: string[]; offline?: boolean },
): Promise<Set<string>> {
  const stale = await disagreements(project, lock, environments);
  const rest = required.filter((name) => !stale.has(name));
  return new Set(stale.keys()).union(await findChangedVersions(project, lock, rest, { offline }));
}

/**
 * Whether the lock says nothing of what an environment was resolved from, as where EnvKnit 0.x has
 * locked it or it is empty. Such an environment is resolved whenever the lock is written anyway.
 */
function lacksInputs(lock: Lock | undefined, name: string): boolean {
  return !lock?.get(name)?.inputs;
}

export interface RelockOptions extends LockOptions {
  /** The environments that must end up current. `update` applies to these. */
  required: string[];
  /** Leave the others as they are locked, even where that is out of date. */
  leavesOthers?: boolean;
}

/**
 * The new lock, for a command whose job is to write one. Such a command also follows another tool's
 * lock where nothing says which of the two is newer.
 */
export async function relock(
  project: Project,
  old: Lock | undefined,
  options: RelockOptions,
): Promise<Lock> {
  const { required, leavesOthers, update = [] } = options;
  const environments = environmentsAmong(project, [...required, ...old?.keys() ?? []]);
  const stale = (await findStale(project, old, environments, options))
    .union(unrecordedDepartures(project, old));
  const isUpdating = update === "all" || update.length > 0;
  const due = environments.filter(({ name }) => {
    if (required.includes(name)) return stale.has(name) || isUpdating || lacksInputs(old, name);
    return stale.has(name) ? !leavesOthers : lacksInputs(old, name);
  });
  return lockEnvironments(project, old, { due, required }, options);
}

/**
 * The new lock, for a command that only needs a current one. It looks at the environments `among`
 * and at those that are always locked. `changed` are known to be out of date.
 */
export async function refreshLock(
  project: Project,
  old: Lock | undefined,
  { required, among, changed = [] }: { required: string[]; among: string[]; changed?: string[] },
  offline: boolean | undefined,
): Promise<Lock> {
  const environments = environmentsAmong(project, [...required, ...among]);
  const stale = new Set(changed).union(await disagreements(project, old, environments));
  const isWriting = old === undefined || stale.size > 0;
  const due = environments.filter(({ name }) =>
    stale.has(name) || (isWriting && lacksInputs(old, name))
  );
  return lockEnvironments(project, old, { due, required }, { offline });
}

export interface LockedProject {
  project: Project;
  lock: Lock;
}

/**
 * The project with a lock that is current for the environments that `required` picks. Where it is
 * already, nothing is locked or written. `alongside` picks those that are installed with them.
 */
export async function ensureCurrentLock(
  root: string,
  required: (project: Project, lock: Lock | undefined) => string[],
  options: { frozen?: boolean; offline?: boolean; dev?: boolean; installProject?: boolean },
  alongside: (locked: LockedProject) => string[] = () => [],
): Promise<LockedProject> {
  const { frozen, offline } = options;
  const load = (): [Project, Lock | undefined, string[]] => {
    const [project, lock] = [loadProject(root), loadLock(root)];
    const names = required(project, lock).map((name) =>
      environmentNamed(project.config, name).name
    );
    return [project, lock, names];
  };
  let [project, lock, names] = load();
  const used = new Set([...names, ...alongside({ project, lock: lock ?? new Map() })]);
  const stale = await disagreements(project, lock, environmentsAmong(project, [...used]));
  const changed = await findChangedVersions(project, lock, [...used.difference(stale)], options);
  for (const [name, reasons] of changed) stale.set(name, reasons);
  if (lock && stale.size === 0) {
    warnOfDepartures(project, lock);
    return { project, lock };
  }
  if (frozen) {
    // `lock` alone does not know of a combination that has never been locked.
    const unlisted = names.find((name) => !project.config.environments.has(name));
    const flags = unlisted === undefined ? "" : ` --env ${shellQuote(unlisted)}`;
    throw new UserError(
      `${LOCK_NAME} is ${lock ? "out of date" : "missing"}, and --frozen forbids locking`,
      {
        detail: lock && describeDisagreements(stale),
        hint: `run \`envknit lock${flags}\`, and commit the result`,
      },
    );
  }
  using _hold = await holdProject(root);
  [project, lock, names] = load();
  const scope = { required: names, among: [...used], changed: [...changed.keys()] };
  const fresh = await refreshLock(project, lock, scope, offline);
  // Where nothing could be locked, the file stays as its owner wrote it.
  if (!lock || formatLock(lock) !== formatLock(fresh)) saveProject(project, fresh);
  announceIsolation(lock, fresh);
  announceRelaxing(lock, fresh);
  return { project, lock: fresh };
}

/** For an environment that `ensureCurrentLock` was allowed to leave out of date. */
export async function requireCurrent(
  { project, lock }: LockedProject,
  name: string,
): Promise<void> {
  const reasons = await reasonsFor(project, environmentNamed(project.config, name), lock);
  if (reasons.length === 0) return;
  throw new EnvironmentError(`the lock is out of date for environment \`${name}\``, {
    detail: reasons.join("\n"),
    hint: `run \`envknit lock --env ${shellQuote(name)}\``,
  });
}
