// Notices that a local project's computed version has left the one in the lock.
// A digest of the sources would tell that too, but then every edit would change the lock.

import { UserError } from "../base/errors.ts";
import { absolute } from "../base/paths.ts";
import { compareVersions, isValidVersion } from "../packaging/versions.ts";
import { environmentNamed } from "../project/config/model.ts";
import { selectPackages } from "../project/lock/graph.ts";
import { computedVersion } from "../project/lock/local_projects.ts";
import type { Lock, LockedPackage } from "../project/lock/model.ts";
import type { Project } from "../project/project.ts";
import { ensureBuilds } from "../store/install.ts";
import { distributionsIn } from "../store/record.ts";
import { packageFinder } from "../store/view_packages.ts";
import { type Target, targetFor } from "./target.ts";

interface Options {
  frozen?: boolean;
  offline?: boolean;
  dev?: boolean;
  /** False where the project itself is not to be built. */
  installProject?: boolean;
}

const UNRELEASED = /dev|post|\+/;
/** A project's own build script may stamp its version with a commit or the time. */
const STAMPED = /\+.*[\da-f]{7}|(dev|post)\d{8}/;

/** Only a build tells the version. It is the one that installing needs, so it is seldom extra. */
async function findChangedVersion(
  entry: LockedPackage,
  packages: LockedPackage[],
  target: Target,
): Promise<string | undefined> {
  const pkg = packageFinder(target, packages)(entry);
  await ensureBuilds([pkg], target);
  const built = distributionsIn(pkg.path).find(({ name }) => name === entry.name)?.version;
  if (!built || ![built, entry.version].every(isValidVersion)) return undefined;
  return compareVersions(built, entry.version) === 0 ? undefined : built;
}

/**
 * For each of the environments `names` in which a computed version has changed, the reasons to lock
 * it again.
 *
 * A version from git changes with every commit, that of the lock included, so no committed lock can
 * hold it. The lock follows only its releases, and `--frozen` accepts any.
 */
export async function findChangedVersions(
  { root, config }: Project,
  lock: Lock | undefined,
  names: string[],
  { frozen, offline, dev = true, installProject = true }: Options,
): Promise<Map<string, string[]>> {
  const sourceOf = ({ path }: LockedPackage): string | undefined =>
    path && computedVersion(absolute(path, root));
  const counts = (entry: LockedPackage): boolean =>
    (installProject || entry.path !== ".") &&
    (frozen ? sourceOf(entry) === "files" : sourceOf(entry) !== undefined);
  const found = new Map<string, string[]>();
  for (const name of names) {
    const locked = lock?.get(name);
    if (!locked?.inputs || !locked.packages.some(counts)) continue;
    try {
      const target = await targetFor(environmentNamed(config, name), root, offline);
      for (const entry of selectPackages(locked, target.python.markers, dev).filter(counts)) {
        const version = await findChangedVersion(entry, locked.packages, target);
        if (!version || (sourceOf(entry) === "git" ? UNRELEASED : STAMPED).test(version)) continue;
        const reason = `\`${entry.name}\` is now version ${version}, and was ${entry.version}`;
        found.set(name, [...found.get(name) ?? [], reason]);
      }
    } catch (error) {
      // Installing meets the same failure and reports it, while locking needs no build.
      if (!(error instanceof UserError)) throw error;
    }
  }
  return found;
}
