// What a view has to know of private copies: which stay outside it, and who reaches those.

import { UserError } from "../base/errors.ts";
import { satisfies } from "../packaging/versions.ts";
import type { Reach } from "../project/lock/graph.ts";
import { label, type LockedPackage, sortedTexts } from "../project/lock/model.ts";
import { type Interpreter, OLDEST_RUNTIME_MINOR } from "../toolchains/interpreter.ts";
import type { ViewPackage } from "./view_packages.ts";

/** Only the runtime can load a copy from outside the view, and it needs this Python. */
const OLDEST_PYTHON = `3.${OLDEST_RUNTIME_MINOR}`;
/** The part of the runtime that explains a relaxed package's errors runs on this one too. */
const OLDEST_PYTHON_FOR_NOTES = "3.8";

/** The runtime refuses the free-threaded builds of 3.14 and later. */
function runsRuntime({ markers, tags }: Interpreter, oldest: string): boolean {
  const range = tags.abi.endsWith("t") ? `>=${oldest},<3.14` : `>=${oldest}`;
  return markers.implementation_name === "cpython" && satisfies(markers.python_version!, range);
}

export function canIsolate(python: Interpreter): boolean {
  return runsRuntime(python, OLDEST_PYTHON);
}

export function canNoteErrors(python: Interpreter): boolean {
  return runsRuntime(python, OLDEST_PYTHON_FOR_NOTES);
}

export function requireIsolation(viewPackages: ViewPackage[], python: Interpreter): void {
  const copy = viewPackages.find(({ routing }) => routing?.isOutside);
  if (copy === undefined || canIsolate(python)) return;
  throw new UserError(
    `${copy.routing!.privateTo} needs its own ${
      label(copy)
    }, which takes Python ${OLDEST_PYTHON} or later in CPython's standard build, and this is ${python.version}`,
    { hint: "raise the environment's python_version, or choose versions that do not conflict" },
  );
}

/** The packages whose files a view holds. */
export function inView(viewPackages: ViewPackage[]): ViewPackage[] {
  return viewPackages.filter(({ routing }) => !routing?.isOutside);
}

/**
 * The view's packages for the locked ones that a machine needs. `isolated` names the isolated ones.
 */
export function routedPackages(
  needs: Reach["packages"],
  isolated: string[],
  storedPackageOf: (entry: LockedPackage) => ViewPackage,
): ViewPackage[] {
  const viewPackageOf = (entry: LockedPackage): ViewPackage =>
    entry.relaxed?.length
      ? { ...storedPackageOf(entry), relaxed: sortedTexts(entry.relaxed) }
      : storedPackageOf(entry);
  const entries = [...needs.keys()];
  // A private copy goes into the view if its name is free, so that editors find it.
  const taken = new Set(entries.filter(({ privateTo }) => !privateTo).map(({ name }) => name));
  const outside = new Set<LockedPackage>();
  for (const entry of entries.filter(({ privateTo }) => privateTo)) {
    if (taken.has(entry.name)) outside.add(entry);
    taken.add(entry.name);
  }
  if (outside.size === 0) return entries.map(viewPackageOf);

  const edges = [...needs].flatMap(([from, { targets }]) =>
    [...targets].map((to) => ({ from, to }))
  );
  const edgesTo = Map.groupBy(edges, ({ to }) => to);
  const leading = new Set(outside);
  for (const entry of leading) for (const { from } of edgesTo.get(entry) ?? []) leading.add(from);
  return [...needs].map(([entry, { targets, isRoot }]) => {
    const { name, privateTo } = entry;
    const isOutside = outside.has(entry);
    const routing = {
      privateTo,
      isListed: isRoot,
      dependencies: [...targets].map((target) => target.name).filter((each) => each !== name)
        .sort(),
      isOutside,
      isWatched: !isOutside && leading.has(entry) &&
        (privateTo !== undefined || isolated.includes(name)),
    };
    return { ...viewPackageOf(entry), routing };
  });
}
