// Reads a Pipfile, and the versions in its lock. To pipenv, the first source supplies every package
// that names no other.

import { locate, UserError } from "../../base/errors.ts";
import { absolute, parentOf } from "../../base/paths.ts";
import { expandTilde } from "../../base/places.ts";
import { readTextFile, requireTextFile } from "../../base/text_file.ts";
import { isValidName, normalizeName } from "../../packaging/names.ts";
import {
  formatRequirement,
  hasSource,
  parseRequirement,
  type Requirement,
  type Source,
} from "../../packaging/requirements.ts";
import { isValidVersion } from "../../packaging/versions.ts";
import { LOCK_SIZE_LIMIT } from "../lock/reader.ts";
import { list, parseFile, type Table, table, text } from "../syntax/toml.ts";
import {
  cannotKeep,
  claim,
  emptyImport,
  type Imported,
  locatedIn,
  nameUnread,
} from "./imported.ts";
import { sourceFrom } from "./spellings.ts";

/** Any other table is a category of packages. */
const SETTINGS = ["source", "requires", "pipenv", "scripts"];
const MARKER_KEY = /^(os_name|sys_platform|(platform|python|implementation)_\w+)$/;
const PACKAGE_KEYS = [
  ...["version", "extras", "markers", "index"],
  ...["git", "ref", "subdirectory", "path", "file", "editable"],
];

/** pipenv reads a variable with or without braces, and we only with them. */
function withBraces(url: string): string {
  return url.replace(/\$([A-Za-z_]\w*)/g, "${$1}");
}

function sourceOf(name: string, spec: Table, folder: string): Source | undefined {
  const system = ["hg", "svn", "bzr"].find((key) => key in spec);
  if (system) throw cannotKeep(`the ${system} repository of ${name}`, "use git, a URL or a path");
  const location = text(spec.file ?? spec.path);
  const isUrl = location?.includes("://");
  const source = sourceFrom({
    git: spec.git,
    rev: spec.ref,
    subdirectory: spec.subdirectory,
    editable: spec.editable,
    url: isUrl ? location : undefined,
    path: location && absolute(expandTilde(location), folder),
  });
  if (source) return { ...source, url: source.url && withBraces(source.url) };
  if (["git", "file", "path"].some((key) => key in spec)) {
    throw cannotKeep(`the source of ${name}`, "write it as text in quotes");
  }
  return undefined;
}

function requirementOf(name: string, spec: Table, folder: string): Requirement {
  const source = sourceOf(name, spec, folder);
  const version = (text(spec.version) ?? "").trim().replace(/^\*$/, "").replace(/^\d/, "==$&");
  const markers = [
    text(spec.markers),
    ...Object.keys(spec).filter((key) => MARKER_KEY.test(key)).map((key) => `${key} ${spec[key]}`),
  ].filter(Boolean).map((marker) => `(${marker})`);
  const head = formatRequirement({
    name,
    extras: list(spec.extras).map(String),
    specifiers: source ? "" : version,
  });
  const requirement = parseRequirement(
    markers.length > 0 ? `${head} ; ${markers.join(" and ")}` : head,
  );
  // Older pipenv named a folder or a file by a digest, and the real name is learnt from the source.
  return { ...requirement, ...source, ...source && /^[0-9a-f]{7}$/.test(name) && { name: "" } };
}

/** A package's entry as a table. Its short form is a version or a location. */
function specOf(value: unknown): Table {
  if (typeof value === "string") {
    return value.includes("://") ? { file: value } : { version: value };
  }
  const spec = table(value);
  if (spec === value && typeof (spec.version ?? "") === "string") return spec;
  throw new UserError("its version must be text", { hint: 'write it as "*" or "==1.2"' });
}

/** Returns the function that ties a package to the source that it names. */
function readSources(
  file: Table,
  folder: string,
  result: Imported,
): (name: string, index: unknown) => void {
  const sources = [file.source ?? []].flat().map(table).map((source) => {
    const url = text(source.url)?.trim();
    if (!url) throw cannotKeep("a source without a `url`", "give it one");
    if (source.verify_ssl === false && url.startsWith("https:")) {
      result.dropped.push(
        `verify_ssl = false of the source \`${source.name}\`; pip's trusted-host does that`,
      );
    }
    return { name: text(source.name), url: locatedIn(folder, withBraces(url)) };
  });
  result.indexes.indexUrl = sources[0]?.url;
  if (table(file.pipenv).install_search_all_sources === true && sources.length > 1) {
    throw cannotKeep(
      "install_search_all_sources",
      "take it out, and give an `index` to each package that the first source lacks",
    );
  }
  const claimed = new Map<string, string>();
  return (name, index) => {
    if (index === undefined) return;
    const source = sources.find((each) => [each.name, each.url].includes(String(index)));
    // Without sources of its own, a Pipfile has the default index under this name.
    if (sources.length === 0 && index === "pypi") return;
    if (source === undefined) {
      throw new UserError(
        `${name} comes from the source \`${index}\`, which the Pipfile does not define`,
        {
          hint: "add it under [[source]]",
        },
      );
    }
    const chosen = claimed.get(name) ?? source.url;
    if (chosen !== source.url) {
      throw cannotKeep(`that ${name} comes from two sources`, "give it one");
    }
    claimed.set(name, source.url);
    if (source.url !== result.indexes.indexUrl) claim(result, { url: source.url }, name);
  };
}

/** The entries of Pipfile.lock, from all of its categories. */
function lockedEntries(path: string): [name: string, entry: Table][] {
  const content = readTextFile(absolute(path), LOCK_SIZE_LIMIT)?.text ?? "{}";
  let lock: Table;
  try {
    lock = table(JSON.parse(content));
  } catch (error) {
    throw new UserError(`${path} is not JSON: ${(error as Error).message}`, {
      hint: "mend it, or move it away to start from the newest versions",
    });
  }
  return Object.entries(lock).filter(([category]) => category !== "_meta")
    .flatMap(([, entries]) => Object.entries(table(entries)))
    .filter(([name]) => isValidName(name))
    .map(([name, entry]) => [normalizeName(name), table(entry)]);
}

export function readPipfile(path: string): Imported {
  const folder = parentOf(absolute(path));
  const file = parseFile(path, requireTextFile(absolute(path)).text);
  const result = emptyImport();
  const tie = locate(path, () => readSources(file, folder, result));
  for (
    const [category, packages] of Object.entries(file).filter(([key]) => !SETTINGS.includes(key))
  ) {
    for (const [name, value] of Object.entries(table(packages))) {
      locate(`${path}: ${category}.${name}`, () => {
        const spec = specOf(value);
        const requirement = requirementOf(name, spec, folder);
        (category === "packages" ? result.packages : result.devPackages).push(requirement);
        if (!hasSource(requirement)) tie(requirement.name, spec.index);
        const known = [...PACKAGE_KEYS, ...Object.keys(spec).filter((key) => MARKER_KEY.test(key))];
        nameUnread(spec, known, `${category}.${name}.`, result);
      });
    }
  }
  const requires = table(file.requires);
  const python = requires.python_full_version ?? requires.python_version;
  if (typeof (python ?? "") !== "string") {
    throw new UserError(`${path}: the version of Python must be text`, {
      hint: "put it in quotes",
    });
  }
  result.pythonVersion = text(python) || undefined;
  nameUnread(requires, ["python_version", "python_full_version"], "requires.", result);
  nameUnread(table(file.pipenv), ["install_search_all_sources", "sort_pipfile"], "pipenv.", result);
  const scripts = Object.keys(table(file.scripts));
  if (scripts.length > 0) {
    result.dropped.push(`the scripts (${scripts.join(", ")}); write them under \`tasks\``);
  }

  const listed = [...result.packages, ...result.devPackages].map(({ name }) => name);
  for (const [name, entry] of lockedEntries(`${path}.lock`)) {
    // The Pipfile is the newer of the two, so it decides for the packages that it lists.
    if (!listed.includes(name)) locate(`${path}.lock`, () => tie(name, entry.index));
    const version = text(entry.version)?.replace(/^=+/, "") ?? "";
    if (entry.git) result.dropped.push(`the commit of ${name} in the lock, ${entry.ref}`);
    else if (isValidVersion(version)) {
      result.pins.push({ name, version, dependencies: [], artifacts: {} });
    }
  }
  return result;
}
