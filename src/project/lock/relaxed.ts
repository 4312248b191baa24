// The bounds that a lock breaks because the config relaxes them.

import { formatRequirement, type Requirement } from "../../packaging/requirements.ts";
import { satisfies } from "../../packaging/versions.ts";
import { reach, rootsOf, targetFinder } from "./graph.ts";
import { fullLabel, label, type LockedEnvironment, type LockedPackage } from "./model.ts";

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

/**
 * What to isolate when the user names `typed`. The runtime's note names the relaxed package, and if
 * that is only a dependency, the listed packages that need it have to be isolated in its place.
 */
export function inPlaceOfRelaxed(
  typed: Requirement,
  locked: LockedEnvironment | undefined,
): Requirement[] {
  const { packages = [], inputs } = locked ?? {};
  const roots = inputs ? rootsOf(inputs).filter(({ path }) => path !== ".") : [];
  const holder = packages.find(({ name, relaxed }) =>
    name === formatRequirement(typed) && relaxed?.length
  );
  if (holder === undefined || roots.some(({ name }) => name === holder.name)) return [typed];
  return roots.filter((root) => reach(packages, [root]).packages.has(holder))
    .map(({ name }) => ({ name, extras: [], specifiers: "" }));
}

/** As `--json` shows it. */
export function brokenData({ holder, bound, dependency }: BrokenBound): Record<string, string> {
  return { package: label(holder), asks_for: formatRequirement(bound), runs_on: label(dependency) };
}
