// The bounds that a lock breaks because the config relaxes them.

import { formatRequirement, type Requirement } from "../../packaging/requirements.ts";
import { satisfies } from "../../packaging/versions.ts";
import { targetFinder } from "./graph.ts";
import { fullLabel, label, type LockedPackage } from "./model.ts";

export interface BrokenBound {
  holder: LockedPackage;
  bound: Requirement;
  /** The locked dependency, which lies outside the bound. */
  dependency: LockedPackage;
}

export function brokenBounds(packages: LockedPackage[]): BrokenBound[] {
  const targetsOf = targetFinder(packages);
  return packages.flatMap((holder) =>
    (holder.relaxed ?? []).flatMap((bound) =>
      targetsOf({ ...bound, specifiers: "" }, holder)
        .filter(({ version }) => !satisfies(version, bound.specifiers))
        .map((dependency) => ({ holder, bound, dependency }))
    )
  );
}

export function describeBroken({ holder, bound, dependency }: BrokenBound): string {
  const asked = formatRequirement(bound);
  return `${fullLabel(holder)} asks for ${asked}, and is relaxed to run on ${label(dependency)}`;
}

/** As `--json` shows it. */
export function brokenData({ holder, bound, dependency }: BrokenBound): Record<string, string> {
  return { package: label(holder), asks_for: formatRequirement(bound), runs_on: label(dependency) };
}
