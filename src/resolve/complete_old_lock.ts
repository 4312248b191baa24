// Resolves what a lock of EnvKnit 0.x leaves unsaid.

import { BackendError } from "../backends/invoke.ts";
import { UserError } from "../base/errors.ts";
import { evaluateMarker } from "../packaging/markers.ts";
import { exactly, type Requirement } from "../packaging/requirements.ts";
import { rootsOf } from "../project/lock/graph.ts";
import { inLockOrder, type LockedEnvironment, type LockedPackage } from "../project/lock/model.ts";
import { unmanagedFolderOf } from "../store/unmanaged_folders.ts";
import { artifactsOnIndexes } from "./artifacts.ts";
import { resolveCached } from "./cached_resolutions.ts";
import type { Target } from "./target.ts";

/**
 * Adds the artifacts, and any unlisted dependencies, of the 0.x packages that have no folder here.
 */
export async function completeOldLock(
  target: Target,
  { packages }: LockedEnvironment,
): Promise<LockedEnvironment> {
  const entries = packages.filter(({ marker }) => evaluateMarker(marker, target.python.markers));
  const absent = entries.filter((entry) =>
    !unmanagedFolderOf(entry, target.root) && Object.keys(entry.artifacts).length === 0
  );
  if (absent.length === 0) return { packages: entries };
  const pins = (list: LockedPackage[]): Requirement[] =>
    list.map(({ name, version }) => ({
      ...exactly(name, version),
      extras: rootsOf(target.environment).filter((root) => root.name === name).flatMap((
        { extras },
      ) => extras),
    }));
  const changes = {
    packages: pins(absent.filter(({ dev }) => !dev)),
    devPackages: pins(absent.filter(({ dev }) => dev)),
    constraints: entries.map(({ name, version }) => exactly(name, version)),
  };
  let resolved: LockedPackage[];
  try {
    resolved = (await resolveCached(target, changes, undefined, Infinity)).packages;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // The store may hold these versions already, for another project.
    if (target.offline) return { packages: entries };
    if (!(error instanceof BackendError) || error.kind !== "conflict") throw error;
    // 0.x installed each package on its own, so its pins need not agree with each other.
    const listed = await artifactsOnIndexes(
      absent,
      target,
      `==${target.python.markers.python_version}.*`,
    );
    resolved = [...listed].map(([entry, files]) => ({
      ...entry,
      artifacts: Object.fromEntries(files.map(({ file, hash }) => [file, hash])),
    }));
  }
  const present = entries.filter((entry) => !absent.includes(entry));
  const names = new Set(present.map(({ name }) => name));
  return {
    packages: inLockOrder([...present, ...resolved.filter(({ name }) => !names.has(name))]),
  };
}
