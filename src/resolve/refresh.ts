// Brings a project's lock up to date, one environment at a time.

import { EnvironmentError, UserError } from "../base/errors.ts";
import { notice, warn } from "../base/output.ts";
import { mapLimited } from "../base/subprocess.ts";
import { count, shellQuote } from "../base/wording.ts";
import type { Requirement } from "../packaging/requirements.ts";
import {
  type Environment,
  environmentNamed,
  environmentsWith,
  hasEnvironment,
} from "../project/config/model.ts";
import { settings } from "../project/config/settings.ts";
import { LOCK_NAME } from "../project/file_names.ts";
import { formatLock, type Lock, type LockedEnvironment } from "../project/lock/model.ts";
import { leftoverEnvironments, staleReasons } from "../project/lock/staleness.ts";
import {
  holdProject,
  loadLock,
  loadProject,
  type Project,
  saveProject,
} from "../project/project.ts";
import { findPythonIfAny } from "../toolchains/python.ts";
import { movedVersions } from "./computed_versions.ts";
import type { Update } from "./environment.ts";
import {
  announceFollowing,
  unrecordedDepartures,
  warnOfDepartures,
  withTheirVersions,
} from "./following.ts";
import { announceIsolation } from "./isolation/news.ts";
import { announceRelaxing } from "./relax_news.ts";
import { keptSeed, startingPins } from "./starting_pins.ts";
import { type Target, targetFor } from "./target.ts";

export interface RefreshOptions {
  /** The environments that must end up current. A failure in another one is only a warning. */
  required: string[];
  /** Leave the other environments as they are locked, even where that is out of date. */
  only?: boolean;
  /** The lazy environments to lock besides the required. By default, those in the old lock. */
  lazy?: string[];
  offline?: boolean;
  /** The required environments will not be installed, and so can do without their Pythons. */
  isLockOnly?: boolean;
  /** Applies to the required environments. */
  update?: Update;
  /** Also turn current environments of EnvKnit 0.x into ours, even if nothing else has changed. */
  migrate?: boolean;
  /** Pins to start from, where the lock has none for an environment. */
  seed?: Lock;
  /** What `movedVersions` found, where the caller has asked it already. */
  moved?: Map<string, string[]>;
}

/** Runs `work`, and names the environment in any failure. */
export async function inEnvironment<T>(
  name: string,
  action: string,
  work: () => Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof UserError) || error.namesEnvironment) throw error;
    // `at` keeps the failure's class, on which callers decide what to advise.
    const named = error.at(`cannot ${action} environment \`${name}\``);
    named.namesEnvironment = true;
    throw named;
  }
}

async function reasonsFor(
  { root }: Project,
  environment: Environment,
  lock: Lock | undefined,
): Promise<string[]> {
  const python = await findPythonIfAny(environment, root);
  return staleReasons(root, environment, lock?.get(environment.name), python?.markers);
}

/** The environments that a command looks at: those that are not lazy, and those in `names`. */
export function environmentsAmong({ config }: Project, names: string[]): Environment[] {
  return environmentsWith(config, names).filter(({ name, isLazy }) =>
    !isLazy || names.includes(name)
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

/** Resolves one environment, starting from what `old` or `seed` has of it. */
export function lockEnvironment(
  { config, root }: Project,
  name: string,
  old: Lock | undefined,
  options: Pick<RefreshOptions, "offline" | "update" | "seed" | "isLockOnly"> & {
    floors?: Requirement[];
  },
): Promise<LockedEnvironment> {
  const { offline, update, seed = keptSeed(root, old), floors } = options;
  const environment = environmentNamed(config, name);
  const lock = async (target: Target): Promise<LockedEnvironment> => {
    const { resolveEnvironment } = await import("./environment.ts");
    const before = old?.get(name);
    const previous = before ?? seed?.get(name) ?? startingPins(target, old);
    try {
      const start = previous && withTheirVersions(environment, root, previous);
      const locked = await resolveEnvironment(target, start, update, floors);
      if (config.deriveExtra) {
        const { refuseUnknownExtras } = await import("./built_extras.ts");
        await refuseUnknownExtras(config, environment, locked, root, offline);
      }
      if (before && update !== "all") announceFollowing(environment, root, before, locked);
      return locked;
    } catch (error) {
      throw (await import("./conflict.ts")).asConflict(error, environment, floors ?? []) ?? error;
    }
  };
  return inEnvironment(name, "lock", async () => {
    if (environment.pyproject?.fault) throw environment.pyproject.fault;
    if (!options.isLockOnly) return lock(await targetFor(environment, root, offline));
    const { lockWithoutDownload } = await import("./absent_python.ts");
    return lockWithoutDownload(environment, root, offline, lock);
  });
}

/** The lock that answers the project's config. Writes nothing. */
export async function refreshLock(
  project: Project,
  old: Lock | undefined,
  options: RefreshOptions,
): Promise<Lock> {
  const { required, only, offline, update = [], migrate } = options;
  const seed = options.seed ?? keptSeed(project.root, old);
  const environments = environmentsAmong(project, [
    ...required,
    ...options.lazy ?? old?.keys() ?? [],
  ]);
  const updates = (name: string): Update => required.includes(name) ? update : [];
  const stale = await disagreements(project, old, environments);
  const moved = options.moved ??
    await movedVersions(project, old, required.filter((name) => !stale.has(name)), { offline });
  for (const [name, reasons] of moved) stale.set(name, reasons);
  for (const [name, reason] of migrate ? unrecordedDepartures(project, old) : []) {
    if (!stale.has(name)) stale.set(name, [reason]);
  }
  const isWriting = !old || stale.size > 0 || migrate || update.length > 0;
  const todo = environments.filter(({ name }) =>
    stale.has(name)
      ? !only || required.includes(name)
      : updates(name).length > 0 || (isWriting && !old?.get(name)?.inputs)
  );
  const lock: Lock = new Map(
    [...old ?? []].filter(([name]) => hasEnvironment(project.config, name)),
  );
  const unread = new Set(todo.flatMap(({ pyproject }) => pyproject?.unread ?? []));
  if (unread.size > 0) warn(["envknit does not follow these settings:", ...unread].join("\n  - "));
  // The others mostly share a required environment's conflict, so they wait for its result.
  for (const isRequired of [true, false]) {
    const names = todo.map(({ name }) => name).filter((name) =>
      required.includes(name) === isRequired
    );
    const isLockOnly = options.isLockOnly || !isRequired;
    const results = await mapLimited(
      names,
      settings().jobs ?? 4,
      (name) =>
        lockEnvironment(project, name, old, { offline, seed, update: updates(name), isLockOnly })
          .catch(
            (error) => {
              if (error instanceof UserError) return error;
              throw error;
            },
          ),
    );
    const failure = results.find((result) => result instanceof UserError);
    if (failure && isRequired) throw failure;
    for (const [index, name] of names.entries()) {
      const result = results[index]!;
      if (result instanceof UserError) {
        warn(result.message, `\`envknit lock --env ${name}\` shows more`);
      } else {
        lock.set(name, result);
        notice(`Resolved ${count(result.packages.length, "package")} for ${name}`);
      }
    }
  }
  return lock;
}

export interface LockedProject {
  project: Project;
  lock: Lock;
}

/**
 * The project with a lock that is current for the environments that `required` picks. Where it is
 * already, nothing is locked or written. `alongside` picks those that are installed with them.
 */
export async function currentLock(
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
  const moved = await movedVersions(project, lock, [...used.difference(stale)], options);
  for (const [name, reasons] of moved) stale.set(name, reasons);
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
  const fresh = await refreshLock(project, lock, {
    required: names,
    lazy: [...used],
    offline,
    moved,
  });
  // Where nothing could be locked, the file stays as its owner wrote it.
  if (!lock || formatLock(lock) !== formatLock(fresh)) saveProject(project, fresh);
  announceIsolation(lock, fresh);
  announceRelaxing(lock, fresh);
  return { project, lock: fresh };
}

/** For an environment that `currentLock` was allowed to leave out of date. */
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
