// The places in which a pyproject.toml lists requirements, in the spellings of every tool.

import { mentions } from "../../../packaging/conditions.ts";
import { normalizeName } from "../../../packaging/names.ts";
import type { Requirement } from "../../../packaging/requirements.ts";
import { list, table, valueAt } from "../../syntax/toml.ts";
import { poetryEntries, type PoetryEntry, poetryTables } from "../poetry/dependencies.ts";
import { requirementsIn } from "../spellings.ts";
import type { Pyproject } from "./file.ts";

export interface WrittenList {
  kind: "dependencies" | "extra" | "group";
  /** The normalised name of the extra or the group. */
  name: string;
  path: string[];
  /**
   * Its entries are in a table of Poetry's. For an extra, `path` leads to a list of their names.
   */
  isPoetry?: boolean;
}

export interface WrittenEntry {
  path: (string | number)[];
  requirement: Requirement;
}

export const POETRY_DEPENDENCIES = ["tool", "poetry", "dependencies"];

function hasRequirements(items: unknown): boolean {
  return list(items).some((item) => typeof item === "string");
}

function hasStandardExtras({ project }: Pyproject): boolean {
  return Object.values(project?.["optional-dependencies"] ?? {}).some(hasRequirements);
}

/** Whether the standard tables leave it to Poetry's to list the project's dependencies. */
function leavesMainToPoetry(file: Pyproject): boolean {
  const { dependencies, dynamic } = file.project ?? {};
  return !hasRequirements(dependencies) &&
    (!hasStandardExtras(file) || /dependencies/.test(String(dynamic)));
}

function listsAt(file: Pyproject, kind: WrittenList["kind"], ...path: string[]): WrittenList[] {
  return Object.keys(table(valueAt(file, path)))
    .map((key) => ({ kind, name: normalizeName(key), path: [...path, key] }));
}

/**
 * The lists that `file` has. Of several for one purpose, the standard one comes first. A table of
 * Poetry's that only refines a standard list is none of them.
 */
export function listsIn(file: Pyproject): WrittenList[] {
  const groups = listsAt(file, "group", "dependency-groups");
  const extras = listsAt(file, "extra", "project", "optional-dependencies");
  const isFilled = (group: string): boolean =>
    groups.some(({ name, path }) => name === group && hasRequirements(valueAt(file, path)));
  const poetry = poetryTables(file.tool?.poetry).flatMap(({ group, path }): WrittenList[] => {
    if (group !== "main") return isFilled(group) ? [] : [{ kind: "group", name: group, path }];
    return leavesMainToPoetry(file) ? [{ kind: "dependencies", name: "", path }] : [];
  });
  const poetryExtras = listsAt(file, "extra", "tool", "poetry", "extras")
    .filter(({ name }) => !extras.some((each) => each.name === name));
  const lists: WrittenList[] = [
    { kind: "dependencies", name: "", path: ["project", "dependencies"] },
    ...extras,
    ...groups,
    { kind: "group", name: "dev", path: ["tool", "uv", "dev-dependencies"] },
    ...listsAt(file, "group", "tool", "pdm", "dev-dependencies"),
    ...[...poetry, ...poetryExtras].map((written) => ({ ...written, isPoetry: true })),
  ];
  return lists.filter(({ path }) => valueAt(file, path) !== undefined);
}

/** The entries of Poetry's tables for the group or the project that `written` belongs to. */
export function poetryEntriesFor(file: Pyproject, { kind, name }: WrittenList): PoetryEntry[] {
  return poetryTables(file.tool?.poetry)
    .filter(({ group }) => group === (kind === "group" ? name : "main"))
    .flatMap(({ path }) => poetryEntries(file, path));
}

/** The names in the lists of Poetry's extras, each with its place. */
export function namedByExtras(file: Pyproject): { name: string; path: (string | number)[] }[] {
  return Object.entries(file.tool?.poetry?.extras ?? {}).flatMap(([extra, names]) =>
    names.map((name, at) => ({
      name: normalizeName(name),
      path: ["tool", "poetry", "extras", extra, at],
    }))
  );
}

/** The entries of a list that `isPoetry`. */
export function poetryEntriesIn(file: Pyproject, written: WrittenList): PoetryEntry[] {
  const { kind, path } = written;
  if (kind === "group") return poetryEntries(file, path);
  const named = namedByExtras(file).filter((each) => kind !== "extra" || each.path[3] === path[3]);
  const isNamed = ({ requirement }: PoetryEntry): boolean =>
    named.some(({ name }) => name === requirement.name);
  if (kind === "extra") return poetryEntriesFor(file, written).filter(isNamed);
  // What an extra names is optional, whatever its entry says.
  // An entry may name its extra in a marker instead, unless the extras are the standard's.
  return poetryEntries(file, path).filter((entry) =>
    mentions(entry.requirement.marker, "extra")
      ? !hasStandardExtras(file) && !isNamed(entry)
      : !entry.spec.optional && !isNamed(entry)
  );
}

export function entriesIn(file: Pyproject, written: WrittenList): WrittenEntry[] {
  const { path, isPoetry } = written;
  if (isPoetry) return poetryEntriesIn(file, written);
  return list(valueAt(file, path)).flatMap((item, at) =>
    requirementsIn([item], path.join("."))
      .map((requirement) => ({ path: [...path, at], requirement }))
  );
}
