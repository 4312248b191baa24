// Where each package of a `uv.lock` is needed. That file has markers only on its edges. `uv export`
// joins them along every path and simplifies the result, but most results need no simplifying, and
// then another run of uv is spared.

import { absolute } from "../base/paths.ts";
import {
  assuming,
  type Comparison,
  formatMarker,
  isVersionVariable,
  joinMarkers,
  type Marker,
  parseMarker,
  variableOf,
} from "../packaging/markers.ts";
import { compareText } from "../packaging/names.ts";
import { parseRequirement, type Requirement } from "../packaging/requirements.ts";
import type { LockedPackage } from "../project/lock/model.ts";
import type { UvResolution } from "./uv_lock.ts";

/** The markers on one path to a package, as text. The package is needed where all of them hold. */
type Path = Set<string>;

/** The number of paths can double at each step. So many are unlikely to be evident. */
const MAX_PATHS = 8;

/** The paths to each package, without those that only add markers to another. */
function pathsTo(packages: LockedPackage[], roots: Requirement[]): Map<string, Path[]> | undefined {
  const edgesOf = new Map(packages.map(({ name, dependencies }) => [name, dependencies]));
  const found = new Map<string, Path[]>();
  const pending: [edges: Requirement[], extra: string, Path][] = [[roots, "", new Set()]];
  for (const [edges, extra, before] of pending) {
    for (const { name, extras, marker } of edges) {
      const condition = assuming(marker, { extra });
      if (condition === false) continue;
      const path = condition === true ? before : new Set([...before, formatMarker(condition)]);
      for (const wanted of ["", ...extras]) {
        const key = wanted ? `${name}[${wanted}]` : name;
        const known = found.get(key) ?? [];
        if (known.some((other) => other.isSubsetOf(path))) continue;
        if (known.length === MAX_PATHS) return undefined;
        found.set(key, [...known.filter((other) => !path.isSubsetOf(other)), path]);
        pending.push([edgesOf.get(name) ?? [], wanted, path]);
      }
    }
  }
  return found;
}

/** uv writes versions first, and then goes by the alphabet. */
function inUvOrder(a: Comparison, b: Comparison): number {
  const [one, other] = [variableOf(a), variableOf(b)];
  return Number(isVersionVariable(other)) - Number(isVersionVariable(one)) ||
    compareText(one, other);
}

/** The marker for `paths`, or undefined if there may be a simpler one. */
function evidentMarker(paths: Path[]): Marker | undefined {
  const markers = paths.map((path) => [...path].map(parseMarker));
  const all = markers.flat();
  if (all.length === 1) return all[0];
  const termsOf = (marker: Marker): Marker[] =>
    "join" in marker && marker.join === "and" ? marker.terms : [marker];
  if (all.flatMap(termsOf).some((term) => "join" in term)) return undefined;
  const comparisonsOf = termsOf as (marker: Marker) => Comparison[];
  const variables = all.flatMap((each) => [...new Set(comparisonsOf(each).map(variableOf))]);
  if (new Set(variables).size < variables.length) return undefined;
  // uv also knows which os_name these platforms have.
  const texts = paths.flatMap((path) => [...path]).join();
  if (variables.includes("os_name") && /"(darwin|ios|linux|posix)"/.test(texts)) return undefined;
  const clauses = markers.map((path) => path.flatMap(comparisonsOf).sort(inUvOrder))
    .sort((a, b) => inUvOrder(a[0]!, b[0]!));
  return joinMarkers("or", clauses.map((clause) => joinMarkers("and", clause)));
}

/** Gives each package its marker. Returns false, having changed nothing, where uv has to. */
export function applyEvidentMarkers({ packages, roots }: UvResolution): boolean {
  if (new Set(packages.map(({ name }) => name)).size < packages.length) return false;
  const paths = pathsTo(packages, roots);
  if (paths === undefined) return false;
  const conditional = packages.filter(({ name }) => paths.get(name)?.every(({ size }) => size > 0));
  const markers = conditional.map(({ name }) => evidentMarker(paths.get(name)!));
  if (markers.includes(undefined)) return false;
  for (const [index, entry] of conditional.entries()) entry.marker = markers[index];
  return true;
}

/** Gives each package the marker that `uv export` prints for it. */
export function applyExportedMarkers(
  packages: LockedPackage[],
  exported: string,
  folder: string,
): void {
  const byName = Map.groupBy(packages, ({ name }) => name);
  for (const line of exported.split("\n").filter((each) => each.includes(" ; "))) {
    const { name, specifiers, url, path, marker } = parseRequirement(line);
    const matches = (entry: LockedPackage): boolean => {
      if (path !== undefined) return entry.path === absolute(path, folder);
      if (url !== undefined) return entry.url?.split("#")[0] === url.split("#")[0];
      return (entry.url ?? entry.path) === undefined && `==${entry.version}` === specifiers;
    };
    const entry = (byName.get(name) ?? packages).find(matches);
    if (entry) entry.marker = marker;
  }
}
