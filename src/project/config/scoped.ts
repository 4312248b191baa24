// Requirements that concern one package's dependencies alone, as `relax` and `private_constraints`
// list them: under the package's name, or under its name and one version.

import { UserError } from "../../base/errors.ts";
import {
  formatRequirement,
  hasSource,
  parseRequirement,
  type Requirement,
} from "../../packaging/requirements.ts";
import { isPin, satisfies } from "../../packaging/versions.ts";

export interface Scope {
  package: string;
  /** Absent for every version. */
  version?: string;
}

export interface Scoped extends Scope {
  requirement: Requirement;
}

/** The field of an environment for each key of the config and the lock. */
export const SCOPED_KEYS = { relax: "relax", private_constraints: "privateConstraints" } as const;
export type ScopedKey = keyof typeof SCOPED_KEYS;
export type ScopedLists = Record<typeof SCOPED_KEYS[ScopedKey], Scoped[]>;

/** The lists of both keys, each made by `make`. */
export function scopedLists(
  make: (key: ScopedKey, field: keyof ScopedLists) => Scoped[],
): ScopedLists {
  return {
    relax: make("relax", "relax"),
    privateConstraints: make("private_constraints", "privateConstraints"),
  };
}

export function parseScope(text: string): Scope {
  const { name, extras, specifiers, marker, url, path } = parseRequirement(text);
  if (extras.length > 0 || marker || url || path || (specifiers && !isPin(specifiers))) {
    throw new UserError(`${JSON.stringify(text)} does not name one package`, {
      hint: "write NAME, or NAME==VERSION for one of its versions",
    });
  }
  return { package: name, version: specifiers.slice(2) || undefined };
}

export function formatScope(scope: Scope): string {
  return scope.version ? `${scope.package}==${scope.version}` : scope.package;
}

/** The scope as uv's overrides spell it. */
export function packageTable({ package: name, version }: Scope): Record<string, string> {
  return version ? { name, version } : { name };
}

export function formatScoped(entry: Scoped): string {
  return `${formatScope(entry)}: ${formatRequirement(entry.requirement)}`;
}

export function readScoped(written: Record<string, string[]> | null | undefined): Scoped[] {
  return Object.entries(written ?? {}).flatMap(([scope, texts]) =>
    texts.map((text) => {
      const requirement = parseRequirement(text);
      if (!hasSource(requirement)) return { ...parseScope(scope), requirement };
      throw new UserError(`${JSON.stringify(text)} is a location, and only versions fit here`, {
        hint: "list it under `overrides`",
      });
    })
  );
}

/** The reverse of `readScoped`, in one order. */
export function writtenScoped(entries: Scoped[]): Record<string, string[]> {
  const byScope = Map.groupBy(entries, formatScope);
  return Object.fromEntries(
    [...byScope.keys()].sort().map((scope) => [
      scope,
      [...new Set(byScope.get(scope)!.map((each) => formatRequirement(each.requirement)))].sort(),
    ]),
  );
}

/** Those of `entries` that apply to one release. As in uv, entries for its very version win. */
export function scopedTo(
  entries: Scoped[],
  { name, version }: { name: string; version: string },
): Scoped[] {
  const named = entries.filter((each) => each.package === name);
  const exact = named.filter((each) => each.version && satisfies(version, `==${each.version}`));
  return exact.length > 0 ? exact : named.filter((each) => !each.version);
}

/** `own`, and those of `inherited` that are about another package or another dependency. */
export function scopedOver(own: Scoped[], inherited: Scoped[]): Scoped[] {
  const subjectOf = (each: Scoped): string => `${formatScope(each)} ${each.requirement.name}`;
  const taken = new Set(own.map(subjectOf));
  return [...inherited.filter((each) => !taken.has(subjectOf(each))), ...own];
}
