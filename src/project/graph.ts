// A locked environment as a graph. Every walk visits each package and extra once, without
// recursion.

import {
  assuming,
  evaluateMarker,
  formatMarker,
  joinMarkers,
  type Marker,
  type MarkerValues,
} from "../packaging/markers.ts";
import type { Requirement } from "../packaging/requirements.ts";
import { satisfies } from "../packaging/versions.ts";
import type { LockedEnvironment, LockedPackage } from "./lock.ts";

interface Need {
  /** The extras that are asked of the package; the empty one stands for the package itself. */
  extras: Set<string>;
  /** The conditions of the edges that lead to it. */
  conditions: (Marker | true)[];
}

export interface Reach {
  /** In lock order. */
  packages: Map<LockedPackage, Need>;
  /** Requirements that apply, but that nothing in the lock meets. */
  unmet: Requirement[];
}

/** Returns a function that finds the entries which a requirement points at. */
export function targetFinder(packages: LockedPackage[]): (edge: Requirement) => LockedPackage[] {
  const byName = Map.groupBy(packages, ({ name }) => name);
  return (edge) => {
    const entries = byName.get(edge.name) ?? [];
    return entries.length > 1
      ? entries.filter(({ version }) => satisfies(version, edge.specifiers))
      : entries;
  };
}

/** What `roots` need on the machine with `values`, or on any machine where those are left out. */
export function reach(
  packages: LockedPackage[],
  roots: Requirement[],
  values?: MarkerValues,
): Reach {
  const applies = (marker?: Marker): boolean => !values || evaluateMarker(marker, values);
  const targetsOf = targetFinder(packages.filter(({ marker }) => applies(marker)));
  const seen = new Map<LockedPackage, Need>();
  const unmet: Requirement[] = [];
  const pending: [edges: Requirement[], extra: string][] = [[roots, ""]];
  for (const [edges, extra] of pending) {
    for (const edge of edges) {
      const condition = assuming(edge.marker, { extra });
      if (condition === false || (condition !== true && !applies(condition))) continue;
      const targets = targetsOf(edge);
      if (targets.length === 0) unmet.push(edge);
      for (const target of targets) {
        const state = seen.get(target) ?? { extras: new Set(), conditions: [] };
        seen.set(target, state);
        state.conditions.push(condition);
        for (const wanted of ["", ...edge.extras]) {
          if (!state.extras.has(wanted)) pending.push([target.dependencies, wanted]);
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

/** The packages to install on the machine with `values`, plus `tools` and all that those need. */
export function selectPackages(
  { inputs, packages }: LockedEnvironment,
  values: MarkerValues,
  dev: boolean,
  tools: string[] = [],
): LockedPackage[] {
  const toolRoots = [
    ...tools.map((name) => ({ name, extras: [], specifiers: "" })),
    // The config's own requirement may add extras.
    ...inputs?.devPackages.filter(({ name }) => tools.includes(name)) ?? [],
  ];
  const roots = inputs ? [...rootsOf(inputs, dev), ...toolRoots] : toolRoots;
  const reached = reach(packages, roots, values).packages;
  // A 0.x lock names no roots, and may name no edges.
  return packages.filter((entry) =>
    reached.has(entry) || (!inputs && (dev || !entry.dev) && evaluateMarker(entry.marker, values))
  );
}
