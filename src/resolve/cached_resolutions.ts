// Resolutions that belong in no lock are kept in the store, so that a second run needs no network.

import { bestEffort } from "../base/errors.ts";
import { readText, replaceFile, stat } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { area } from "../base/places.ts";
import type { Environment } from "../project/config/model.ts";
import { rootsOf } from "../project/lock/graph.ts";
import {
  formatLock,
  fullLabel,
  type LockedEnvironment,
  sortedTexts,
} from "../project/lock/model.ts";
import { parseLock } from "../project/lock/reader.ts";
import { indexesDigest, staleReasons } from "../project/lock/staleness.ts";
import { resolveEnvironment } from "./environment.ts";
import type { Target } from "./target.ts";

/**
 * Resolves the environment with `changes`. An answer is used again only under the same `sources`.
 */
export async function resolveCached(
  target: Target,
  changes: Partial<Environment>,
  previous: LockedEnvironment | undefined,
  maxAgeSeconds: number,
  sources: unknown[] = [],
): Promise<LockedEnvironment> {
  const { python, root } = target;
  // No other machine will see this resolution, so it need only suit this Python.
  const environment = {
    ...target.environment,
    ...changes,
    pythonVersion: python.markers.python_version,
  };
  const question = [
    [environment.packages, environment.devPackages, environment.constraints].map(sortedTexts),
    previous?.packages.map((entry) => [fullLabel(entry), entry.url, entry.artifacts]),
    [python.version, python.tags, environment.backend, indexesDigest(environment.indexes)],
    // Relative paths mean something else in each folder.
    (rootsOf(environment).some(({ path }) => path) || environment.indexes.findLinks.length > 0) &&
    root,
    ...sources,
  ];
  const file = `${area("resolutions")}/${digest(JSON.stringify(question))}.yaml`;
  const text = readText(file);
  if (
    text && (target.offline || Date.now() - stat(file)!.mtime!.getTime() < maxAgeSeconds * 1000)
  ) {
    const kept = parseLock({ text, file }).get("default")!;
    if (staleReasons(root, environment, kept, python.markers).length === 0) return kept;
  }
  const resolved = await resolveEnvironment({ ...target, environment }, previous);
  bestEffort(() => replaceFile(file, formatLock(new Map([["default", resolved]]))));
  return resolved;
}
