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
  refine,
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
  /** The project is built and installed, and is more than a list of dependencies. */
  isPackage: boolean;
  /** Only a build tells some of its dependencies or extras. */
  isDynamic: boolean;
  /** The project may have extras besides `extras`. */
  hasUnlistedExtras: boolean;
  dependencies: Listed[];
  extras: Map<string, Listed[]>;
  /** Each group's own requirements, without those of the groups that it includes. */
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
  return standard.flatMap((each) => refine(each, refining, extra));
}

/**
 * The entries of Poetry's tables that have no effect, since no extra or standard list names them.
 */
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

function withAbsolutePath(requirement: Listed, folder: string): Listed {
  return { ...requirement, path: requirement.path && absolute(requirement.path, folder) };
}

type ListsByName = Map<string, Listed[]>;

/** The requirements of each list, by its kind. Several tools may each have a part of one list. */
function readLists({ file, folder }: LocalProject): Record<WrittenList["kind"], ListsByName> {
  const found = { dependencies: new Map(), extra: new Map(), group: new Map() };
  for (const written of listsIn(file)) {
    const listed = requirementsOf(file, written).map((each) => withAbsolutePath(each, folder));
    const lists: ListsByName = found[written.kind];
    lists.set(written.name, [...lists.get(written.name) ?? [], ...listed]);
  }
  return found;
}

/** An empty list for each key of the table at `path`. */
function emptyLists(file: Pyproject, path: string[]): [string, Listed[]][] {
  return Object.keys(table(valueAt(file, path))).map((name) => [normalizeName(name), []]);
}

/** A group of Poetry's exists even without dependencies, and its `main` is no group. */
function emptyGroups(file: Pyproject): [string, Listed[]][] {
  return emptyLists(file, ["tool", "poetry", "group"]).filter(([name]) => name !== "main");
}

/** Here setuptools names extras whose requirements it reads from other files. */
const EXTRAS_FROM_FILES = ["tool", "setuptools", "dynamic", "optional-dependencies"];

function hasDynamicLists(project: LocalProject, name: string): boolean {
  const { project: standard, tool } = project.file;
  if (tool?.poetry?.dependencies) return false;
  // Without a [project] table, a package has its lists in setup.py or setup.cfg.
  if (standard === undefined) return isPackage(project, name);
  return standard.dynamic?.some((key) => key.endsWith("dependencies")) ?? false;
}

/** For a project with dynamic lists: whether not even the names of its extras are in the file. */
function hidesExtras(file: Pyproject): boolean {
  const isDynamic = file.project?.dynamic?.includes("optional-dependencies") ?? true;
  return isDynamic && !valueAt(file, EXTRAS_FROM_FILES);
}

function allPoetryEntries({ file, folder }: LocalProject): Listed[] {
  return poetryTables(file.tool?.poetry).flatMap(({ path }) => poetryEntries(file, path))
    .map((entry) => withAbsolutePath(listedBy(entry), folder));
}

/** `root` is that of the workspace, where the lock lies. */
export function declaredBy(project: LocalProject, root = project.folder): Declared {
  const { file } = project;
  const poetry = file.tool?.poetry ?? {};
  const name = normalizeName(file.project?.name ?? poetry.name ?? "");
  const isDynamic = hasDynamicLists(project, name);
  const lists = readLists(project);
  const groups = new Map([...emptyGroups(file), ...lists.group]);
  const unread: string[] = [];
  const declared: Declared = {
    ...project,
    name,
    isPackage: isDynamic || isPackage(project, name),
    isDynamic,
    hasUnlistedExtras: isDynamic && hidesExtras(file),
    dependencies: lists.dependencies.get("") ?? [],
    extras: new Map([...emptyLists(file, EXTRAS_FROM_FILES), ...lists.extra]),
    groups,
    includes: includesIn(file),
    defaultGroups: defaultGroups(file, [...groups.keys()], lockingTools(root))
      .filter((each) => groups.has(each)),
    ofPoetry: allPoetryEntries(project),
    pythons: [file.project?.["requires-python"], poetryPython(poetry, unread)]
      .flatMap((range) => range || []),
    unread,
  };
  unread.push(...unlistedIn(declared), ...unreadLists(file));
  if (valueAt(file, ["tool", "rye", "sources"])) unread.push("tool.rye.sources");
  // This walk finds a circle, or a group that is missing.
  withIncluded(declared, [...groups.keys()]);
  return declared;
}
