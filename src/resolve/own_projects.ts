// The projects of a pyproject.toml, as packages of its environments.
//
// What the host needs cannot be isolated, and the project needs all of its dependencies. So where
// some are isolated the resolver is not told of the project, whose entry is made from its lists.

import { absolute } from "../base/paths.ts";
import { oneOf, onlyWhere } from "../packaging/conditions.ts";
import { hasSource, type Requirement } from "../packaging/requirements.ts";
import { type Environment, isLeftOpen } from "../project/config/model.ts";
import type { LockedPackage } from "../project/lock/model.ts";

/** `roots` without the projects whose dependencies are all among them. */
export function withoutOwn({ pyproject }: Environment, roots: Requirement[]): Requirement[] {
  const listed = pyproject?.projects.filter(({ requires }) => requires) ?? [];
  return roots.filter(({ path }) => !listed.some(({ requirement }) => requirement.path === path));
}

/** The sources that `roots` leave open on some machine. As constraints, they keep any index out. */
export function ownSources({ pyproject }: Environment, roots: Requirement[]): Requirement[] {
  const { projects = [], located = [] } = pyproject ?? {};
  const withSource = roots.filter(hasSource);
  return [
    ...projects.map(({ requirement }) => requirement).filter((each) =>
      isLeftOpen(each, withSource)
    ),
    ...located.filter((each) => isLeftOpen(each, roots)),
  ];
}

/** Entries for the projects among `roots` that `packages` lacks. */
export function ownEntries(
  { pyproject }: Environment,
  roots: Requirement[],
  packages: LockedPackage[],
  root: string,
): LockedPackage[] {
  const present = new Set([...packages, ...roots].map(({ name }) => name));
  return (pyproject?.projects ?? []).flatMap(({ requirement, version = "", requires }) => {
    const { name, path } = requirement;
    const asked = roots.filter((each) => each.path === path);
    if (!requires || asked.length === 0 || packages.some((each) => each.name === name)) return [];
    const dependencies = requires.filter((edge) => present.has(edge.name))
      .map(({ name, extras, marker }) => ({ name, extras, specifiers: "", marker }));
    return onlyWhere<LockedPackage>(
      { name, version, path: absolute(path!, root), dependencies, artifacts: {} },
      oneOf(...asked.map(({ marker }) => marker)),
    );
  });
}
