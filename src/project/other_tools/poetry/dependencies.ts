// Reads the entries of Poetry's tables of dependencies.

import { locate, UserError } from "../../../base/errors.ts";
import { everyOf, implies, onlyWhere } from "../../../packaging/conditions.ts";
import { assuming, joinMarkers, parseMarker } from "../../../packaging/markers.ts";
import { isValidName, normalizeName } from "../../../packaging/names.ts";
import {
  formatRequirement,
  hasSource,
  isArchive,
  parseRequirement,
  type Requirement,
  type Source,
} from "../../../packaging/requirements.ts";
import { allowsNothing } from "../../../packaging/version_sets.ts";
import { clausesOf, PRERELEASES_TOO } from "../../../packaging/versions.ts";
import { table, valueAt } from "../../syntax/toml.ts";
import { cannotKeep } from "../imported.ts";
import { sourceFrom } from "../spellings.ts";
import { platformMarker, poetryVersions, pythonMarker } from "./constraints.ts";
import type { PoetryDependency, PoetryTable } from "./schema.ts";

export interface PoetryEntry {
  path: (string | number)[];
  /** What an edit may change: it says nothing of pre-releases. */
  requirement: Requirement;
  spec: PoetryDependency;
}

function locationOf(spec: PoetryDependency): Source | undefined {
  const given = (["git", "file", "path", "url"] as const).filter((key) => spec[key] !== undefined);
  const others = [...given.slice(1), ...spec.source === undefined ? [] : ["source"]];
  if (given[0] === undefined) return undefined;
  if (others.length > 0) {
    throw cannotKeep(`both \`${given[0]}\` and \`${others[0]}\``, "take one of them out");
  }
  if (!spec[given[0]]) throw cannotKeep(`an empty \`${given[0]}\``, "fill it in");
  const path = spec.file ?? spec.path;
  if (path === undefined) return sourceFrom(spec);
  if (!isArchive(path)) {
    return sourceFrom({
      ...spec,
      path: [path, ...spec.subdirectory ? [spec.subdirectory] : []].join("/"),
    });
  }
  if (spec.subdirectory) throw cannotKeep("a `subdirectory` of an archive", "unpack the archive");
  return { path };
}

function requirementOf(name: string, spec: PoetryDependency): Requirement {
  if (!isValidName(name)) {
    throw new UserError("this is no package's name", { hint: "put extras under `extras`" });
  }
  const location = locationOf(spec);
  const { specifiers, alternatives } = poetryVersions(!location && spec.version || "*");
  const markers = [
    spec.markers && parseMarker(spec.markers),
    spec.python && pythonMarker(spec.python),
    spec.platform && platformMarker(spec.platform),
  ].flatMap((marker) => marker || []);
  const text = formatRequirement({ name, extras: spec.extras ?? [], specifiers, ...location });
  return {
    ...parseRequirement(text),
    ...markers.length > 0 && { marker: joinMarkers("and", markers) },
    ...alternatives && { alternatives },
  };
}

/** The entries of the table at `path`. A list of alternatives gives one for each. */
export function poetryEntries(file: object, path: string[]): PoetryEntry[] {
  const written = table(valueAt(file, path)) as NonNullable<PoetryTable["dependencies"]>;
  return Object.entries(written).filter(([name]) => name.toLowerCase() !== "python")
    .flatMap(([name, specs]) =>
      [specs].flat().map((each, at) => {
        const spec = typeof each === "string" ? { version: each } : each;
        return {
          path: [...path, name, ...Array.isArray(specs) ? [at] : []],
          requirement: locate([...path, name].join("."), () => requirementOf(name, spec)),
          spec,
        };
      })
    );
}

/** Each table of dependencies, with the group that it belongs to. The project's own is `main`. */
export function poetryTables(poetry: PoetryTable = {}): { group: string; path: string[] }[] {
  const at = (group: string, ...path: string[]): { group: string; path: string[] } => ({
    group: normalizeName(group),
    path: ["tool", "poetry", ...path],
  });
  return [
    ...poetry.dependencies ? [at("main", "dependencies")] : [],
    ...Object.entries(poetry.group ?? {}).filter(([, { dependencies }]) => dependencies)
      .map(([name]) => at(name, "group", name, "dependencies")),
    ...poetry["dev-dependencies"] ? [at("dev", "dev-dependencies")] : [],
  ];
}

/** A requirement, with the name of the source that Poetry's table gives it. */
export interface Listed extends Requirement {
  poetrySource?: string;
}

export function listedBy({ requirement, spec }: PoetryEntry): Listed {
  const isOpen = spec["allow-prereleases"] && !hasSource(requirement);
  return {
    ...requirement,
    specifiers: [...clausesOf(requirement.specifiers), ...isOpen ? [PRERELEASES_TOO] : []].join(),
    poetrySource: spec.source,
  };
}

function refinedBy(standard: Requirement, entry: PoetryEntry): Listed {
  const { url, path, editable, alternatives, poetrySource, ...own } = listedBy(entry);
  if (hasSource(standard)) {
    const isFolder = standard.path !== undefined && !isArchive(standard.path);
    return {
      ...standard,
      editable: standard.editable || (isFolder && entry.spec.develop) || undefined,
    };
  }
  if (hasSource({ url, path })) return { ...standard, url, path, editable, specifiers: "" };
  const specifiers = [...new Set(clausesOf(`${standard.specifiers},${own.specifiers}`))].join();
  if (!(alternatives ?? [""]).every((each) => allowsNothing(`${specifiers},${each}`))) {
    return { ...standard, specifiers, alternatives, poetrySource };
  }
  throw new UserError(
    `${entry.path.join(".")} allows no version that \`${formatRequirement(standard)}\` does`,
    { hint: "make the two agree; Poetry's table can only narrow the standard list" },
  );
}

/**
 * Beside a standard list, Poetry's table narrows the versions and machines of its requirements,
 * and says where they come from. `extra` is the one whose list has `standard`.
 */
export function refine(standard: Requirement, entries: PoetryEntry[], extra?: string): Listed[] {
  const results = entries.filter(({ requirement }) => requirement.name === standard.name)
    .flatMap((entry) => {
      const { marker } = entry.requirement;
      const own = extra === undefined ? marker : assuming(marker, { extra });
      const where = everyOf(standard.marker, own);
      return implies(where, false) ? [] : onlyWhere(refinedBy(standard, entry), where);
    });
  return results.length > 0 ? results : [standard];
}

/** The project's range of Python. `unread` gains what a range cannot say. */
export function poetryPython(poetry: PoetryTable, unread: string[]): string | undefined {
  const written = poetry.dependencies?.python;
  if (typeof written !== "string") return undefined;
  const { specifiers, alternatives = [specifiers] } = locate(
    "tool.poetry.dependencies.python",
    () => poetryVersions(written),
  );
  const last = alternatives.at(-1)!;
  // Nothing here runs on Python 2, so leaving that out is no news.
  if (alternatives.slice(0, -1).some((each) => !allowsNothing(`${each},>=3`))) {
    unread.push(`tool.poetry.dependencies.python: of \`${written}\`, only ${last} counts`);
  }
  return last || undefined;
}
