// The places in which a pyproject.toml lists requirements, in the spellings of every tool.

import { locate } from "../../base/errors.ts";
import { normalizeName } from "../../packaging/names.ts";
import type { Requirement } from "../../packaging/requirements.ts";
import { poetryRequirement } from "../foreign/poetry.ts";
import { list, requirementsIn, type Table, table, valueAt } from "../syntax/toml.ts";

export interface WrittenList {
  kind: "dependencies" | "extra" | "group";
  /** Of the extra or the group, normalised. */
  name: string;
  path: string[];
  /** It is a table of names, rather than an array of PEP 508 strings. */
  isPoetry?: boolean;
}

export interface WrittenEntry {
  path: (string | number)[];
  requirement: Requirement;
}

/** The lists that `file` has. Of several for one group, the standard one comes first. */
export function listsIn(file: Table): WrittenList[] {
  const each = (kind: WrittenList["kind"], path: string[], ...rest: string[]): WrittenList[] =>
    Object.keys(table(valueAt(file, path)))
      .map((key) => ({ kind, name: normalizeName(key), path: [...path, key, ...rest] }));
  const poetry: WrittenList[] = [
    { kind: "dependencies", name: "", path: ["tool", "poetry", "dependencies"] },
    ...each("group", ["tool", "poetry", "group"], "dependencies"),
    { kind: "group", name: "dev", path: ["tool", "poetry", "dev-dependencies"] },
  ];
  const lists: WrittenList[] = [
    { kind: "dependencies", name: "", path: ["project", "dependencies"] },
    ...each("extra", ["project", "optional-dependencies"]),
    ...each("group", ["dependency-groups"]),
    { kind: "group", name: "dev", path: ["tool", "uv", "dev-dependencies"] },
    ...each("group", ["tool", "pdm", "dev-dependencies"]),
    ...poetry.map((written) => ({ ...written, isPoetry: true })),
  ];
  return lists.filter(({ path }) => valueAt(file, path) !== undefined);
}

/** `unread` gains what the entries say that a requirement cannot. */
export function entriesIn(
  file: Table,
  { path, isPoetry }: Pick<WrittenList, "path" | "isPoetry">,
  unread: string[] = [],
): WrittenEntry[] {
  const value = valueAt(file, path);
  const place = path.join(".");
  if (!isPoetry) {
    return list(value).flatMap((item, at) =>
      requirementsIn([item], place).map((requirement) => ({ path: [...path, at], requirement }))
    );
  }
  return Object.entries(table(value)).filter(([name]) => name !== "python")
    .flatMap(([name, specs]) =>
      [specs].flat().map((spec, at) => ({
        path: [...path, name, ...Array.isArray(specs) ? [at] : []],
        requirement: locate(`${place}.${name}`, () => poetryRequirement(name, spec, unread)),
      }))
    );
}
