import type { Artifact } from "../backends/backend.ts";
import type { LockedPackage } from "../project/lock/model.ts";
import type { Target } from "./target.ts";

/** The files that the environment's indexes have now for each of `packages`. */
export async function artifactsOnIndexes(
  packages: LockedPackage[],
  target: Target,
  requiresPython: string,
): Promise<Map<LockedPackage, Artifact[]>> {
  const found = new Map<LockedPackage, Artifact[]>();
  while (found.size < packages.length) {
    // One listing takes one version of each package.
    const batch = [
      ...new Map(packages.filter((entry) => !found.has(entry)).map((entry) => [entry.name, entry]))
        .values(),
    ];
    const lists = await (await target.backend()).listArtifacts(batch, requiresPython);
    for (const [index, entry] of batch.entries()) found.set(entry, lists[index]!);
  }
  return found;
}
