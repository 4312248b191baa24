// What one pyproject.toml declares, whichever tool it was written for.

import { UserError } from "../../../base/errors.ts";
import { exists, readText } from "../../../base/files.ts";
import { absolute } from "../../../base/paths.ts";
import { watch } from "../../../base/stamps.ts";
import { suggest } from "../../../base/wording.ts";
import { normalizeName } from "../../../packaging/names.ts";
import { table, valueAt } from "../../syntax/toml.ts";
import {
  type Listed,
  listedBy,
  poetryEntries,
  poetryPython,
  poetryTables,
  refined,
} from "../poetry/dependencies.ts";
import {
  type FoundProject,
  type LocalProject,
  lockingTools,
  type Pyproject,
  type Tool,
} from "./file.ts";
import {
  entriesIn,
  listsIn,
  poetryEntriesFor,
  poetryEntriesIn,
  type WrittenList,
} from "./lists.ts";
import { unreadLists } from "./unread_lists.ts";

/** Paths are absolute. */
export interface Declared extends LocalProject {
  /** Empty where only a build tells it. */
  name: string;
  /** It is built and installed, and is more than a list of dependencies. */
  isPackage: boolean;
  /** Only a build tells some of its dependencies or extras. */
  isDynamic: boolean;
  /** It may have extras besides `extras`. */
  hasUnlistedExtras: boolean;
  dependencies: Listed[];
  extras: Map<string, Listed[]>;
  /** Without the groups that they include. */
  groups: Map<string, Listed[]>;
  /** The groups that each group includes. */
  includes: Map<string, string[]>;
  /** The groups that its own tool installs unasked. */
  defaultGroups: string[];
  /** Every entry of Poetry's tables, whichever list it serves. */
  ofPoetry: Listed[];
  /** The ranges of Python that it asks for. */
  pythons: string[];
  unread: string[];
}

/** Whether the folder's setup.cfg describes a package, and does not just configure linters. */
export function hasSetupConfig(folder: string): boolean {
  const path = `${folder}/setup.cfg`;
  return watch(path) && /^\[options]|^\[metadata][^[]*^name *[=:]/m.test(readText(path) ?? "");
}

function hasSetupScript({ folder, file }: FoundProject): boolean {
  return watch(`${folder}/setup.py`) || (file.project === undefined && hasSetupConfig(folder));
}

/** Whether the file does more than configure linters and the like. */
export function declaresProject(project: FoundProject): boolean {
  return [
    ...["project", "build-system", "dependency-groups", "tool.poetry", "tool.envknit"],
    ...["uv", "pdm"].flatMap((tool) => [`tool.${tool}.workspace`, `tool.${tool}.dev-dependencies`]),
  ].some((path) => valueAt(project.file, path.split(".")) !== undefined) || hasSetupScript(project);
}

const awaitingCode = new Set<string>();

/** The first layer of an image has a project's pyproject.toml, and its code comes later. */
export function expectCodeIn(folder: string): void {
  awaitingCode.add(folder);
}

function isPackage(project: LocalProject, name: string): boolean {
  const { file, folder } = project;
  const { uv, poetry, pdm } = file.tool ?? {};
  const said = uv?.package ?? poetry?.["package-mode"] ?? pdm?.distribution;
  if (said !== undefined) return said;
  if (!file["build-system"]) return hasSetupScript(project);
  if (poetry?.packages || !file["build-system"]["build-backend"]?.startsWith("poetry")) return true;
  // `poetry init` writes a build system for an application too, which then has nothing to build.
  const module = name.replaceAll("-", "_");
  const places = [module, `${module}.py`, `src/${module}`, `src/${module}.py`]
    .map((path) => `${folder}/${path}`);
  // Code that is there is not watched, or each edit of it would cost a warm run.
  return awaitingCode.has(folder) || places.some(exists) || places.some(watch);
}

function includesIn(file: Pyproject): Map<string, string[]> {
  const standard = Object.entries(file["dependency-groups"] ?? {}).flatMap(([group, items]) =>
    items.flatMap((item) => typeof item === "string" ? [] : [[group, item["include-group"]]])
  );
  const poetry = Object.entries(file.tool?.poetry?.group ?? {})
    .flatMap(([group, keys]) => (keys["include-groups"] ?? []).map((name) => [group, name]));
  const byGroup = Map.groupBy([...standard, ...poetry], ([group]) => normalizeName(group!));
  return new Map(
    [...byGroup].map(([group, pairs]) => [group, pairs.map(([, name]) => normalizeName(name!))]),
  );
}

/** `names` and all that they include, each once. The walk keeps its own stack, for any depth. */
export function withIncluded({ groups, includes }: Declared, names: string[]): string[] {
  const found = new Set<string>();
  const chain = new Set<string>();
  const pending: [name: string, isLeaving?: boolean][] = names.filter((name) => groups.has(name))
    .reverse().map((name) => [name]);
  for (let step; (step = pending.pop());) {
    const [name, isLeaving] = step;
    if (isLeaving) {
      chain.delete(name);
    } else if (chain.has(name)) {
      throw new UserError(`the groups include each other: ${[...chain, name].join(" -> ")}`, {
        hint: "take one `include-group` out",
      });
    } else if (!groups.has(name)) {
      throw new UserError(
        `the group \`${[...chain].at(-1)}\` includes \`${name}\`, which is not a group`,
        { hint: suggest(name, [...groups.keys()]) },
      );
    } else if (!found.has(name)) {
      found.add(name);
      chain.add(name);
      pending.push([name, true]);
      for (const included of includes.get(name)?.toReversed() ?? []) pending.push([included]);
    }
  }
  return [...found];
}

/** uv installs `dev`, PDM every group, and Poetry those that are not optional. */
function defaultGroups(file: Pyproject, groups: string[], locking: Tool[]): string[] {
  const { uv, poetry = {}, pdm = {} } = file.tool ?? {};
  const said = uv?.["default-groups"];
  if (said !== undefined) return said === "all" ? groups : said.map(normalizeName);
  // Without a lock, only these keys show that a tool does more for the project than build it.
  const isManaged = (tool: Tool, settings: object, keys: string[]): boolean =>
    locking.length > 0 ? locking[0] === tool : keys.some((key) => key in settings);
  if (isManaged("poetry", poetry, ["dependencies", "group", "package-mode", "source"])) {
    const optional = Object.entries(poetry.group ?? {})
      .flatMap(([name, group]) => group.optional ? [normalizeName(name)] : []);
    return groups.filter((name) => !optional.includes(name));
  }
  const pdmKeys = ["dev-dependencies", "scripts", "source", "resolution", "distribution"];
  return isManaged("pdm", pdm, pdmKeys) ? groups : ["dev"];
}

function requirementsOf(file: Pyproject, written: WrittenList): Listed[] {
  if (written.isPoetry) return poetryEntriesIn(file, written).map(listedBy);
  const standard = entriesIn(file, written).map(({ requirement }) => requirement);
  // The lists under [tool.uv] and [tool.pdm] are unknown to Poetry.
  const refining = written.path[0] === "tool" ? [] : poetryEntriesFor(file, written);
  const extra = written.kind === "extra" ? written.name : undefined;
  return standard.flatMap((each) => refined(each, refining, extra));
}

/** The entries of Poetry's tables that are optional, or stand beside a standard list, in vain. */
function unlistedIn(project: Declared): string[] {
  const { file, dependencies, extras, groups } = project;
  return poetryTables(file.tool?.poetry).flatMap(({ group, path }) => {
    const listed = group === "main"
      ? [dependencies, ...extras.values()].flat()
      : groups.get(group)!;
    return poetryEntries(file, path)
      .filter(({ requirement }) => !listed.some(({ name }) => name === requirement.name))
      .map((entry) => `${entry.path.join(".")}, since no standard list and no extra names it`);
  });
}

/** `root` is that of the workspace, where the lock lies. */
export function declaredBy(project: LocalProject, root = project.folder): Declared {
  const { file, folder } = project;
  const { project: standard, tool: { poetry = {} } = {} } = file;
  const lists = listsIn(file);
  const anchored = (each: Listed): Listed => ({
    ...each,
    path: each.path && absolute(each.path, folder),
  });
  const byName = (kind: WrittenList["kind"]): [string, Listed[]][] =>
    [...Map.groupBy(lists.filter((each) => each.kind === kind), ({ name }) => name)]
      .map((
        [name, all],
      ) => [name, all.flatMap((each) => requirementsOf(file, each)).map(anchored)]);
  const empty = (...path: string[]): [string, Listed[]][] =>
    Object.keys(table(valueAt(file, path))).map((name) => [normalizeName(name), []]);
  const groups = new Map([
    ...empty("tool", "poetry", "group").filter(([name]) => name !== "main"),
    ...byName("group"),
  ]);
  const name = normalizeName(standard?.name ?? poetry.name ?? "");
  const isDynamic = !poetry.dependencies &&
    (standard ? /dependencies/.test(String(standard.dynamic)) : isPackage(project, name));
  const unread: string[] = [];
  const declared: Declared = {
    ...project,
    name,
    isPackage: isDynamic || isPackage(project, name),
    isDynamic,
    hasUnlistedExtras: isDynamic &&
      (standard?.dynamic?.includes("optional-dependencies") ?? true) &&
      !valueAt(file, ["tool", "setuptools", "dynamic", "optional-dependencies"]),
    dependencies: byName("dependencies")[0]?.[1] ?? [],
    extras: new Map([
      ...empty("tool", "setuptools", "dynamic", "optional-dependencies"),
      ...byName("extra"),
    ]),
    groups,
    includes: includesIn(file),
    defaultGroups: defaultGroups(file, [...groups.keys()], lockingTools(root)).filter((each) =>
      groups.has(each)
    ),
    ofPoetry: poetryTables(poetry).flatMap(({ path }) => poetryEntries(file, path))
      .map(listedBy).map(anchored),
    pythons: [standard?.["requires-python"], poetryPython(poetry, unread)]
      .flatMap((range) => range || []),
    unread,
  };
  unread.push(...unlistedIn(declared), ...unreadLists(file));
  if (valueAt(file, ["tool", "rye", "sources"])) unread.push("tool.rye.sources");
  // This walk finds a circle, or a group that is missing.
  withIncluded(declared, [...groups.keys()]);
  return declared;
}
