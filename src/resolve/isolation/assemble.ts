// Joins the sides into one list of packages, in which only what has to be is private.

import {
  type Condition,
  everyOf,
  implies,
  not,
  oneOf,
  onlyWhere,
} from "../../packaging/conditions.ts";
import { assuming } from "../../packaging/markers.ts";
import { formatRequirement, hasSource, type Requirement } from "../../packaging/requirements.ts";
import { compareVersions } from "../../packaging/versions.ts";
import { reach, targetFinder } from "../../project/lock/graph.ts";
import type { LockedPackage } from "../../project/lock/model.ts";
import type { Side } from "./sides.ts";

/** Whether two entries of one name are the same code. */
export function isSameRelease(a: LockedPackage, b: LockedPackage): boolean {
  return hasSource(a) || hasSource(b)
    ? a.url === b.url && a.path === b.path
    : compareVersions(a.version, b.version) === 0;
}

/** One entry that serves the machines, and has the extras, of both. */
function mergeEntries(a: LockedPackage, b: LockedPackage): LockedPackage {
  const marker = oneOf(a.marker, b.marker);
  // A resolver may leave out of an edge's marker what holds wherever its package is needed.
  const edgesOf = (entry: LockedPackage, other: LockedPackage): Requirement[] => {
    const common = new Set(other.dependencies.map(formatRequirement));
    return entry.dependencies.flatMap((edge) =>
      common.has(formatRequirement(edge)) || implies(marker, entry.marker)
        ? [edge]
        : onlyWhere(edge, everyOf(edge.marker, entry.marker))
    );
  };
  const dependencies = [...edgesOf(a, b), ...edgesOf(b, a)];
  return onlyWhere(
    { ...a, dependencies, artifacts: { ...b.artifacts, ...a.artifacts } },
    marker,
  )[0]!;
}

/** Where each package of `side` conflicts with `shared`, or depends on one that does. */
function privateParts(
  { owner, packages, request }: Side,
  shared: Map<string, LockedPackage[]>,
): Map<LockedPackage, Condition> {
  const needs = reach(packages, request.requirements).packages;
  const parts = new Map<LockedPackage, Condition>();
  const candidates = packages.filter(({ name }) => name !== owner);
  for (const entry of candidates) {
    const rivals = (shared.get(entry.name) ?? []).filter((other) => !isSameRelease(entry, other));
    parts.set(entry, everyOf(entry.marker, oneOf(...rivals.map(({ marker }) => marker))));
  }
  const targetsOf = targetFinder(packages);
  for (let isGrowing = true; isGrowing;) {
    isGrowing = false;
    for (const entry of candidates) {
      const extras = [...needs.get(entry)?.extras ?? [""]];
      for (const edge of entry.dependencies) {
        const below = oneOf(...targetsOf(edge).map((target) => parts.get(target) ?? false));
        if (below === false) continue;
        const applies = oneOf(...extras.map((extra) => assuming(edge.marker, { extra })));
        const more = everyOf(entry.marker, applies, below);
        if (implies(more, parts.get(entry))) continue;
        parts.set(entry, oneOf(parts.get(entry), more));
        isGrowing = true;
      }
    }
  }
  return parts;
}

/** The host's versions are the shared ones. Where it has none, those of the earliest side are. */
export function assemble(sides: Side[]): LockedPackage[] {
  const shared = new Map<string, LockedPackage[]>();
  const share = (entry: LockedPackage): void => {
    const entries = shared.get(entry.name) ?? [];
    const at = entries.findIndex((other) => isSameRelease(entry, other));
    shared.set(
      entry.name,
      at < 0 ? [...entries, { ...entry }] : entries.with(at, mergeEntries(entries[at]!, entry)),
    );
  };
  // The program imports the isolated packages themselves, so they have first claim to their names.
  for (const { owner, packages } of sides) {
    packages.filter(({ name }) => name === (owner ?? name)).forEach(share);
  }
  const copies: LockedPackage[] = [];
  for (const side of sides.filter(({ owner }) => owner !== undefined)) {
    for (const [entry, part] of privateParts(side, shared)) {
      const isWhole = part !== false && implies(entry.marker, part);
      copies.push(...onlyWhere({ ...entry, privateTo: side.owner }, isWhole ? entry.marker : part));
      if (!isWhole) onlyWhere(entry, everyOf(entry.marker, not(part))).forEach(share);
    }
  }
  return [...[...shared.values()].flat(), ...copies];
}
