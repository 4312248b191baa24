// An old library may fail even with its own copies, because a dependency that it never bounded has
// moved on. The cure is that dependency as it was on the day of the library's release.

import { UserError } from "../base/errors.ts";
import { normalizeName } from "../packaging/names.ts";
import { compareVersions, spanOf } from "../packaging/versions.ts";
import type { Scoped } from "../project/config/scoped.ts";
import { selectPackages } from "../project/lock/graph.ts";
import type { LockedPackage } from "../project/lock/model.ts";
import { type Candidate, type Case, closureOf, targetOf } from "./attempt.ts";
import { resolveAlone } from "./trial.ts";

/** A dependency that has had releases since the library's. */
export interface Drift {
  /** The limit that takes it back, for this release of the library alone. */
  limit: Scoped;
  version: string;
  /** Whether its version has changed in the part that announces breaks. */
  isMajor: boolean;
  isDirect: boolean;
}

/**
 * setuptools has dropped `pkg_resources`, which many old packages import. So this failure is no
 * optional dependency, and it is setuptools that has moved on, although the error does not name it.
 */
export function lacksPkgResources(error = ""): boolean {
  return error.includes("No module named 'pkg_resources'");
}

function seriesOf(version: string): string | undefined {
  return /^(0\.)*\d+/.exec(version)?.[0];
}

/** None where the index gives no dates, or the library did not resolve on that day. */
export async function findDrift(
  problem: Case,
  { project, locked }: Candidate,
  library: string,
): Promise<Drift[]> {
  const target = await targetOf({ ...problem, project });
  const here = selectPackages(locked, target.python.markers, true);
  const now = closureOf([library], locked).filter((entry) => here.includes(entry));
  const release = now.find(({ name }) => name === library);
  if (!release?.uploaded) return [];
  let then: LockedPackage[];
  try {
    const alone = await resolveAlone(
      target,
      locked,
      library,
      `${release.uploaded.slice(0, 10)}T23:59:59Z`,
    );
    then = selectPackages(alone, target.python.markers, true);
  } catch (error) {
    if (error instanceof UserError) return [];
    throw error;
  }
  return then.flatMap(({ name, version }) => {
    const today = now.find((entry) => entry.name === name);
    if (today === undefined || compareVersions(version, today.version) >= 0) return [];
    const requirement = { name, extras: [], specifiers: `<=${spanOf([version])[0]}` };
    return [{
      limit: { package: library, version: release.version, requirement },
      version,
      isMajor: seriesOf(version) !== seriesOf(today.version),
      isDirect: release.dependencies.some((edge) => edge.name === name),
    }];
  });
}

/** The dependencies that may be behind a failure, the likeliest first. */
export function rankSuspects(drifts: Drift[], evidence: string): Drift[] {
  const words = [...evidence.matchAll(/[\w-]+/g)].map(([word]) => normalizeName(word));
  if (lacksPkgResources(evidence)) words.push("setuptools");
  // The end of a traceback is where it broke.
  const mention = ({ limit }: Drift): number => words.lastIndexOf(limit.requirement.name);
  return drifts.filter((drift) => drift.isMajor || mention(drift) >= 0)
    .sort((a, b) => mention(b) - mention(a) || +b.isDirect - +a.isDirect);
}
