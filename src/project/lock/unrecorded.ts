// Checks a lock against what a pyproject.toml says and the lock's inputs do not record.

import { type Condition, everyOf } from "../../packaging/conditions.ts";
import type { Requirement } from "../../packaging/requirements.ts";
import { satisfies } from "../../packaging/versions.ts";
import type { Environment } from "../config/model.ts";
import { rootsOf } from "./graph.ts";
import type { LockedPackage } from "./model.ts";

/**
 * The entries whose version lies between the `alternatives` of a root, and the machines concerned.
 */
export function entriesInGaps(
  roots: Requirement[],
  packages: LockedPackage[],
): { root: Requirement; where: Condition }[] {
  return roots.filter(({ alternatives }) => alternatives).flatMap((root) =>
    packages.filter(({ name, version, privateTo, url, path }) =>
      name === root.name && !privateTo && !url && !path &&
      !root.alternatives!.some((each) => satisfies(version, each))
    ).map(({ marker }) => ({ root, where: everyOf(root.marker, marker) }))
  ).filter(({ where }) => where !== false);
}

export function unrecordedChanges(environment: Environment, packages: LockedPackage[]): string[] {
  const [roots, { overrides, pyproject }] = [rootsOf(environment), environment];
  const lacks = (list: Requirement[], name: string): boolean =>
    !list.some((each) => each.name === name);
  const fromIndex = (pyproject?.located ?? []).filter(({ name, marker }) => {
    const entries = packages.filter((entry) => entry.name === name);
    return !marker && lacks([...roots, ...overrides], name) && entries.length > 0 &&
      entries.every(({ url, path }) => !url && !path);
  });
  return [
    ...entriesInGaps(roots.filter(({ name }) => lacks(overrides, name)), packages)
      .map(({ root }) => `the locked version of \`${root.name}\` is no longer allowed`),
    ...fromIndex.map(({ name }) => `\`${name}\` now has a source of its own`),
  ];
}
