// The changes that put an entry into Poetry's tables, alter it there, or take it out.

import { UserError } from "../../base/errors.ts";
import { formatMarker } from "../../packaging/markers.ts";
import { normalizeName } from "../../packaging/names.ts";
import { isVersionControl, type Requirement } from "../../packaging/requirements.ts";
import { poetryEntries, poetryTables } from "../other_tools/poetry/dependencies.ts";
import type { Pyproject } from "../other_tools/pyproject/file.ts";
import {
  entriesIn,
  listsIn,
  namedByExtras,
  POETRY_DEPENDENCIES,
  poetryEntriesFor,
  type WrittenEntry,
  type WrittenList,
} from "../other_tools/pyproject/lists.ts";
import { list, table, valueAt } from "../syntax/toml.ts";
import type { TomlChange } from "../syntax/toml_edit.ts";
import type { YamlValue } from "../syntax/yaml.ts";

type Fields = Record<string, YamlValue>;

/** The keys that say one thing together, so that a change to one replaces them all. */
const LOCATION = ["git", "rev", "branch", "tag", "url", "path", "file", "subdirectory", "source"];
const MACHINES = ["markers", "python", "platform"];

/** The key of the table at `path` that spells `name`, or else `name`. */
export function keyFor(file: Pyproject, path: string[], name: string): string[] {
  const key = Object.keys(table(valueAt(file, path))).find((each) => normalizeName(each) === name);
  return [...path, key ?? name];
}

/** Here and below, a requirement's path is relative to the file's folder. */
function fieldsOf({ specifiers, extras, marker, url, path, editable }: Requirement): Fields {
  const [, address, subdirectory] = /^(.*?)(?:#subdirectory=(.*))?$/.exec(url ?? "")!;
  const [, git, rev] = isVersionControl(url) &&
      /^git\+(.*?\/\/[^/]*\/[^@#]*)(?:@([^#]+))?$/.exec(address!) || [];
  const fields = {
    version: !url && !path && (specifiers.replace(/^==(?=[^,=]*$)/, "") || "*"),
    ...git ? { git, rev } : { url: address },
    subdirectory: subdirectory && decodeURI(subdirectory),
    path,
    develop: editable,
    extras: extras.length > 0 && extras,
    markers: marker && formatMarker(marker),
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value)) as Fields;
}

function shortest(fields: Fields): YamlValue {
  return Object.keys(fields).join() === "version" ? fields.version! : fields;
}

export function replaceEntry(
  file: Pyproject,
  old: WrittenEntry,
  wanted: Requirement,
): TomlChange[] {
  const written = valueAt(file, old.path);
  const [before, after] = [fieldsOf(old.requirement), fieldsOf(wanted)];
  if (typeof written === "string") {
    // `^1.2` keeps its spelling where only an extra is added.
    if (before.version === after.version) after.version = written;
    return [[old.path, shortest(after)]];
  }
  const differs = (key: string): boolean => String(before[key]) !== String(after[key]);
  const keys = [
    ...Object.keys({ ...before, ...after }).filter(differs),
    ...LOCATION.some(differs) ? [...LOCATION, "allow-prereleases"] : [],
    ...differs("markers") ? MACHINES : [],
    // Poetry takes `extras` only beside a version or a location.
    ...after.version && !("version" in table(written)) ? ["version"] : [],
  ];
  // Removals go last, so that the table is never empty.
  return [...new Set(keys)].sort((a, b) => Number(b in after) - Number(a in after))
    .map((key) => [[...old.path, key], after[key]]);
}

function nameInExtra(file: Pyproject, extra: WrittenList, name: string): TomlChange {
  return [[...extra.path, list(valueAt(file, extra.path)).length], name];
}

/** Later places come first, so that each still holds when its turn comes. */
function dropFromExtras(file: Pyproject, name: string, extra?: WrittenList): TomlChange[] {
  return namedByExtras(file).reverse()
    .filter((each) => each.name === name && (!extra || each.path[3] === extra.path[3]))
    .map(({ path }) => [path]);
}

export function appendEntry(
  file: Pyproject,
  target: WrittenList,
  added: Requirement,
): TomlChange[] {
  const isExtra = target.kind === "extra";
  const path = keyFor(file, isExtra ? POETRY_DEPENDENCIES : target.path, added.name);
  if (valueAt(file, path) !== undefined) {
    throw new UserError(`${path.join(".")} is there already, under other conditions`, {
      hint: "add the second constraint by hand, then run `envknit install`",
    });
  }
  if (!isExtra) return [[path, shortest(fieldsOf(added))]];
  return [[path, { ...fieldsOf(added), optional: true }], nameInExtra(file, target, added.name)];
}

function isIn(file: Pyproject, lists: WrittenList[], name: string): boolean {
  return lists.flatMap((each) => entriesIn(file, each)).some((each) =>
    each.requirement.name === name
  );
}

function isRequired(file: Pyproject, name: string): boolean {
  return isIn(file, listsIn(file).filter(({ kind }) => kind === "dependencies"), name);
}

/** Gives `target` the package `name`, where Poetry's table has that for another purpose. */
export function adoptEntry(file: Pyproject, target: WrittenList, name: string): TomlChange[] {
  const entries = poetryEntries(file, POETRY_DEPENDENCIES)
    .filter(({ requirement }) => requirement.name === name);
  if (target.kind === "group" || isIn(file, [target], name) || entries.length === 0) return [];
  if (target.kind === "dependencies") {
    const optional = entries.map(({ path }): TomlChange => [[...path, "optional"]]);
    return [...optional, ...dropFromExtras(file, name)];
  }
  if (!isRequired(file, name)) return [nameInExtra(file, target, name)];
  throw new UserError(`the project itself needs ${name}, so every extra has it`, {
    hint: `to make it optional, run \`envknit remove ${name}\` first`,
  });
}

/** Takes the package `name` out of the table, if only `extra` has a use for it. */
function dropOrphan(file: Pyproject, extra: WrittenList, name: string): TomlChange[] {
  const isShared = dropFromExtras(file, name).length > dropFromExtras(file, name, extra).length;
  return isShared || isRequired(file, name) ? [] : [[keyFor(file, POETRY_DEPENDENCIES, name)]];
}

export function removingExtra(file: Pyproject, extra: WrittenList): TomlChange[] {
  const names = entriesIn(file, extra).map(({ requirement }) => requirement.name);
  return [[extra.path], ...names.flatMap((name) => dropOrphan(file, extra, name))];
}

export function removeEntry(
  file: Pyproject,
  written: WrittenList,
  entry: WrittenEntry,
): TomlChange[] {
  const { path, requirement: { name } } = entry;
  const isAlternative = typeof path.at(-1) === "number";
  // An extra has all of a package's alternatives or none, and the first of them is removed last.
  if (written.kind === "extra") {
    if (isAlternative && path.at(-1) !== 0) return [];
    return [...dropFromExtras(file, name, written), ...dropOrphan(file, written, name)];
  }
  // To Poetry, a name with an empty list of alternatives is an error.
  if (isAlternative && list(valueAt(file, path.slice(0, -1))).length > 1) return [[path]];
  return [[isAlternative ? path.slice(0, -1) : path]];
}

/** Takes out what Poetry's tables add to the package `name` of the standard list `written`. */
export function dropRefinement(file: Pyproject, written: WrittenList, name: string): TomlChange[] {
  return poetryEntriesFor(file, written).filter(({ requirement }) => requirement.name === name)
    .map(({ path }) => [typeof path.at(-1) === "number" ? path.slice(0, -1) : path]);
}

/** Whether other entries share what Poetry's tables add to the package `name` of `written`. */
export function sharesRefinement(file: Pyproject, written: WrittenList, name: string): boolean {
  const groupOf = (each: WrittenList): string => each.kind === "group" ? each.name : "main";
  return listsIn(file).filter((each) => groupOf(each) === groupOf(written))
    .flatMap((each) => entriesIn(file, each))
    .filter(({ requirement }) => requirement.name === name).length > 1;
}

/** The table of dependencies for a group, or for `main`. It need not exist yet. */
export function tableFor(file: Pyproject, group: string): string[] {
  const found = poetryTables(file.tool?.poetry).find((each) => each.group === group)?.path;
  if (found || group === "main") return found ?? POETRY_DEPENDENCIES;
  return [...keyFor(file, ["tool", "poetry", "group"], group), "dependencies"];
}

/** Tells Poetry the path of a package that the standard list `written` only names. */
export function addLocation(
  file: Pyproject,
  written: WrittenList,
  added: Requirement,
): TomlChange[] {
  const path = tableFor(file, written.kind === "group" ? written.name : "main");
  const fields = fieldsOf({ ...added, extras: [], marker: undefined });
  return [...dropRefinement(file, written, added.name), [keyFor(file, path, added.name), fields]];
}
