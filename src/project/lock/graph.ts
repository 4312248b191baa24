// A locked environment as a graph. Every walk visits each package and extra once, without
// recursion.

import { everyOf, not } from "../../packaging/conditions.ts";
import {
  assuming,
  evaluateMarker,
  formatMarker,
  joinMarkers,
  type Marker,
  type MarkerValues,
} from "../../packaging/markers.ts";
import type { Requirement } from "../../packaging/requirements.ts";
import { satisfies } from "../../packaging/versions.ts";
import type { LockedEnvironment, LockedPackage } from "./model.ts";

interface Need {
  /** The extras that are asked of the package; the empty one stands for the package itself. */
  extras: Set<string>;
  /** The conditions of the edges that lead to it. */
  conditions: (Marker | true)[];
  /** Where its own edges lead, with those extras. */
  targets: Set<LockedPackage>;
  /** Whether a root asks for it. */
  isRoot?: boolean;
}

function noNeed(): Need {
  return { extras: new Set(), conditions: [], targets: new Set() };
}

export interface Reach {
  /** In lock order. */
  packages: Map<LockedPackage, Need>;
  /** Requirements that apply, but that nothing in the lock meets. */
  unmet: Requirement[];
}

/**
 * Returns a function that finds the entries which an edge of `from`, or else a requirement of the
 * config, points at: on the machine with `values`, or on any. An isolated package and its private
 * copies get one of those copies where there is one. All else gets the shared entry.
 */
export function targetFinder(
  packages: LockedPackage[],
  values?: MarkerValues,
): (edge: Requirement, from?: LockedPackage) => LockedPackage[] {
  const byName = Map.groupBy(
    packages.filter(({ marker }) => !values || evaluateMarker(marker, values)),
    ({ name }) => name,
  );
  return (edge, from) => {
    const named = byName.get(edge.name) ?? [];
    const owner = from?.privateTo ?? from?.name;
    const own = named.filter(({ privateTo }) => privateTo && privateTo === owner);
    const servesElsewhere = ({ marker }: LockedPackage): boolean =>
      !values &&
      everyOf(...own.map((copy) => not(copy.marker)), marker, from?.marker, edge.marker) !== false;
    const entries = named.filter((entry) =>
      entry.privateTo ? own.includes(entry) : own.length === 0 || servesElsewhere(entry)
    );
    if (entries.length < 2) return entries;
    const meeting = entries.filter(({ version }) => satisfies(version, edge.specifiers));
    // An override may have put every version outside what the config asks for.
    return meeting.length > 0 || from ? meeting : entries;
  };
}

/** What `roots` need on the machine with `values`, or on any machine where those are left out. */
export function reach(
  packages: LockedPackage[],
  roots: Requirement[],
  values?: MarkerValues,
): Reach {
  const applies = (marker?: Marker): boolean => !values || evaluateMarker(marker, values);
  const targetsOf = targetFinder(packages, values);
  const seen = new Map<LockedPackage, Need>();
  const unmet: Requirement[] = [];
  const pending: [edges: Requirement[], extra: string, from?: LockedPackage][] = [[roots, ""]];
  for (const [edges, extra, from] of pending) {
    for (const edge of edges) {
      const condition = assuming(edge.marker, { extra });
      if (condition === false || (condition !== true && !applies(condition))) continue;
      const targets = targetsOf(edge, from);
      if (targets.length === 0) unmet.push(edge);
      for (const target of targets) {
        const state = seen.get(target) ?? noNeed();
        seen.set(target, state);
        state.conditions.push(condition);
        if (from) seen.get(from)!.targets.add(target);
        else state.isRoot = true;
        for (const wanted of ["", ...edge.extras]) {
          if (!state.extras.has(wanted)) pending.push([target.dependencies, wanted, target]);
          state.extras.add(wanted);
        }
      }
    }
  }
  const found = packages.filter((entry) => seen.has(entry));
  return { packages: new Map(found.map((entry) => [entry, seen.get(entry)!])), unmet };
}

/** A marker that holds where any of `conditions` does; undefined for everywhere. */
export function anyOf(conditions: (Marker | true)[]): Marker | undefined {
  const markers = conditions.filter((condition) => condition !== true);
  if (markers.length === 0 || markers.length < conditions.length) return undefined;
  const distinct = new Map(markers.map((marker) => [formatMarker(marker), marker]));
  return joinMarkers("or", [...distinct.keys()].sort().map((text) => distinct.get(text)!));
}

export function rootsOf(
  { packages, devPackages }: { packages: Requirement[]; devPackages: Requirement[] },
  dev = true,
): Requirement[] {
  return dev ? [...packages, ...devPackages] : packages;
}

/** What to install on the machine with `values`, plus `tools` and all that those need. */
export function selectNeeds(
  { inputs, packages }: LockedEnvironment,
  values: MarkerValues,
  dev: boolean,
  tools: string[] = [],
): Reach["packages"] {
  const toolRoots = [
    ...tools.map((name) => ({ name, extras: [], specifiers: "" })),
    // The config's own requirement may add extras.
    ...inputs?.devPackages.filter(({ name }) => tools.includes(name)) ?? [],
  ];
  const roots = inputs ? [...rootsOf(inputs, dev), ...toolRoots] : toolRoots;
  const reached = reach(packages, roots, values).packages;
  if (inputs) return reached;
  // A 0.x lock names no roots, and may name no edges.
  const selected = packages.filter((entry) =>
    reached.has(entry) || ((dev || !entry.dev) && evaluateMarker(entry.marker, values))
  );
  return new Map(selected.map((entry) => [entry, reached.get(entry) ?? noNeed()]));
}

export function selectPackages(
  locked: LockedEnvironment,
  values: MarkerValues,
  dev: boolean,
): LockedPackage[] {
  return [...selectNeeds(locked, values, dev).keys()];
}
