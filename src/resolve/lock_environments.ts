// Resolves the environments that a command has found to be due. Nothing here saves the config or
// the lock.

import { UserError } from "../base/errors.ts";
import { notice, warn } from "../base/output.ts";
import { mapLimited } from "../base/subprocess.ts";
import { count } from "../base/wording.ts";
import type { Requirement } from "../packaging/requirements.ts";
import { type Environment, environmentNamed, hasEnvironment } from "../project/config/model.ts";
import { settings } from "../project/config/settings.ts";
import type { Lock, LockedEnvironment } from "../project/lock/model.ts";
import type { Project } from "../project/project.ts";
import type { Update } from "./environment.ts";
import { announceFollowing, withTheirVersions } from "./following.ts";
import { readSeed, startingPins } from "./starting_pins.ts";
import { type Target, targetFor } from "./target.ts";

export interface LockOptions {
  offline?: boolean;
  update?: Update;
  /** Pins to start from, where the lock has none for an environment. */
  seed?: Lock;
  /** Nothing will be installed, so an environment can do without its Python. */
  isLockOnly?: boolean;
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

/** Resolves one environment, starting from what `old` or `seed` has of it. */
export function lockEnvironment(
  { config, root }: Project,
  name: string,
  old: Lock | undefined,
  options: LockOptions & { floors?: Requirement[] },
): Promise<LockedEnvironment> {
  const { offline, update, seed = readSeed(root, old), floors } = options;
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

/** Each environment's new part of the lock, or its failure. They are resolved side by side. */
function tryEach(
  project: Project,
  environments: Environment[],
  old: Lock | undefined,
  options: LockOptions,
): Promise<[name: string, LockedEnvironment | UserError][]> {
  return mapLimited(environments, settings().jobs ?? 4, async ({ name }) => {
    try {
      return [name, await lockEnvironment(project, name, old, options)];
    } catch (error) {
      if (error instanceof UserError) return [name, error];
      throw error;
    }
  });
}

/**
 * `old` with the environments `due` resolved again, and without those that the config has lost.
 * `options` and failures count for the `required` ones. A failure in another is only a warning.
 */
export async function lockEnvironments(
  project: Project,
  old: Lock | undefined,
  { due, required }: { due: Environment[]; required: string[] },
  options: LockOptions,
): Promise<Lock> {
  const unread = new Set(due.flatMap(({ pyproject }) => pyproject?.unread ?? []));
  if (unread.size > 0) warn(["envknit does not follow these settings:", ...unread].join("\n  - "));
  const lock: Lock = new Map(
    [...old ?? []].filter(([name]) => hasEnvironment(project.config, name)),
  );
  const record = ([name, result]: [string, LockedEnvironment | UserError]): void => {
    if (result instanceof UserError) {
      return warn(result.message, `\`envknit lock --env ${name}\` shows more`);
    }
    lock.set(name, result);
    notice(`Resolved ${count(result.packages.length, "package")} for ${name}`);
  };
  const { offline, seed = readSeed(project.root, old) } = options;
  const first = due.filter(({ name }) => required.includes(name));
  const results = await tryEach(project, first, old, { ...options, seed });
  for (const [, result] of results) if (result instanceof UserError) throw result;
  results.forEach(record);
  // The others mostly share a required environment's conflict, so they have waited for its result.
  const others = due.filter((each) => !first.includes(each));
  (await tryEach(project, others, old, { offline, seed, isLockOnly: true })).forEach(record);
  return lock;
}
