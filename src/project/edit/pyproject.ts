// Where in pyproject.toml an environment's entries stand, and how they are changed there.

import { UserError } from "../../base/errors.ts";
import { absolute, relative } from "../../base/paths.ts";
import { shown } from "../../base/text_file.ts";
import { formatMarker } from "../../packaging/markers.ts";
import { isValidName, normalizeName } from "../../packaging/names.ts";
import {
  formatRequirement,
  isVersionControl,
  type Requirement,
} from "../../packaging/requirements.ts";
import { environmentNamed, rebase } from "../config/model.ts";
import { pyprojectPath } from "../file_names.ts";
import { type Project, projectOfPyprojects, pyprojectIn } from "../project.ts";
import { environmentNameOf } from "../pyproject/config.ts";
import { declaredBy } from "../pyproject/declared.ts";
import { entriesIn, listsIn, type WrittenEntry, type WrittenList } from "../pyproject/lists.ts";
import { nearestPyproject } from "../root.ts";
import { list, parseFile, type Table, table, valueAt } from "../syntax/toml.ts";
import { editToml, type TomlPath } from "../syntax/toml_edit.ts";
import type { YamlValue } from "../syntax/yaml.ts";

/** The lists of one pyproject.toml that make up an environment's packages, or its dev packages. */
export interface Home {
  folder: string;
  lists: WrittenList[];
  /** The one that takes new entries, which need not exist yet. */
  target: WrittenList;
}

/** Its path is relative to the root of the workspace. */
export interface HomeEntry extends WrittenEntry {
  isPoetry?: boolean;
}

function fileOf(project: Project, folder: string): Table {
  return parseFile(shown(pyprojectPath(folder)), pyprojectIn(project, folder)!.text);
}

type Change = [path: TomlPath, value?: YamlValue];

/** The project is read again only after all of `changes`, so no step between has to be valid. */
export function changed(project: Project, folder: string, ...changes: Change[]): Project {
  const file = pyprojectIn(project, folder)!;
  const name = shown(pyprojectPath(folder));
  const text = changes.reduce((old, [path, value]) => editToml(old, name, path, value), file.text);
  return projectOfPyprojects(
    project.root,
    new Map(project.pyprojects).set(folder, { ...file, text }),
  );
}

function memberFolder(project: Project, name: string): string | undefined {
  const { projects = [] } = environmentNamed(project.config, "default").pyproject ?? {};
  const path = projects.find(({ requirement }) => requirement.name === name)?.requirement.path;
  return path && absolute(path, project.root);
}

/** A project that keeps its groups in Poetry's or PDM's table gets the new one there too. */
function newGroup(file: Table, name: string): WrittenList {
  const lists = listsIn(file);
  const group = { kind: "group", name } as const;
  if (file["dependency-groups"] === undefined) {
    if (lists.some(({ isPoetry }) => isPoetry)) {
      return { ...group, path: ["tool", "poetry", "group", name, "dependencies"], isPoetry: true };
    }
    const pdm = ["tool", "pdm", "dev-dependencies"];
    if (valueAt(file, pdm)) return { ...group, path: [...pdm, name] };
  }
  return { ...group, path: ["dependency-groups", name] };
}

/**
 * Undefined where only `[tool.envknit]` has the list. Of a workspace, the nearest member counts.
 */
export function homeOf(project: Project, name: string, dev: boolean): Home | undefined {
  if (!project.pyprojects) return undefined;
  const written = [...project.config.additions!.keys()].find((each) =>
    environmentNameOf(each) === name
  );
  const isMember = written === undefined && environmentNamed(project.config, name).isLazy;
  const member = isMember ? memberFolder(project, name) : undefined;
  const folder = member ?? nearestPyproject() ?? project.root;
  const file = fileOf(project, folder);
  const all = listsIn(file);
  const groups = (names: string[]): WrittenList[] =>
    all.filter((each) => each.kind === "group" && names.includes(each.name));
  if (written !== undefined) {
    const lists = [
      ...groups([written]),
      ...all.filter((each) => each.kind === "extra" && each.name === written),
    ];
    return dev ? undefined : { folder, lists, target: lists[0] ?? newGroup(file, written) };
  }
  if (name !== "default" && member === undefined) return undefined;
  if (dev) {
    const { defaultGroups } = declaredBy({ folder, file });
    const main = defaultGroups.includes("dev") ? "dev" : uvDefault(file, defaultGroups);
    return {
      folder,
      lists: groups(defaultGroups),
      target: groups([main])[0] ?? newGroup(file, main),
    };
  }
  // Beside the standard list, Poetry's only says where some packages come from.
  const lists = all.filter(({ kind }) => kind === "dependencies").slice(0, 1);
  const isPoetry = !file.project && table(file.tool).poetry !== undefined;
  const path = [...isPoetry ? ["tool", "poetry"] : ["project"], "dependencies"];
  return { folder, lists, target: lists[0] ?? { kind: "dependencies", name: "", path, isPoetry } };
}

/** Where uv's `default-groups` leaves out `dev`, a package in that would not be installed. */
function uvDefault(file: Table, defaultGroups: string[]): string {
  return Array.isArray(valueAt(file, ["tool", "uv", "default-groups"])) && defaultGroups[0] ||
    "dev";
}

export function entriesAt(project: Project, home: Home | undefined): HomeEntry[] {
  if (home === undefined) return [];
  const file = fileOf(project, home.folder);
  return home.lists.flatMap((written) =>
    entriesIn(file, written).map(({ path, requirement }) => ({
      path,
      requirement: rebase(requirement, home.folder, project.root),
      isPoetry: written.isPoetry,
    }))
  );
}

function pathFrom(folder: string, { root }: Project, path: string): string {
  return relative(folder, absolute(path, root));
}

/** The keys of Poetry's table for one requirement. */
function poetryFields(
  project: Project,
  folder: string,
  requirement: Requirement,
): Record<string, YamlValue> {
  const { specifiers, extras, marker, url, path, editable } = requirement;
  const [, git, rev, subdirectory] = isVersionControl(url) &&
      /^git\+(.*?\/\/[^/]*\/[^@#]*)(?:@([^#]+))?(?:#subdirectory=(.*))?$/.exec(url!) || [];
  const fields = {
    version: !url && !path && (specifiers.replace(/^==(?=[^,=]*$)/, "") || "*"),
    ...git ? { git, rev, subdirectory } : { url },
    path: path && pathFrom(folder, project, path),
    develop: editable,
    extras: extras.length > 0 && extras,
    markers: marker && formatMarker(marker),
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value)) as Record<
    string,
    YamlValue
  >;
}

function shortest(fields: Record<string, YamlValue>): YamlValue {
  return Object.keys(fields).join() === "version" ? fields.version! : fields;
}

function sourcePath(file: Table, name: string): string[] {
  const sources = ["tool", "uv", "sources"];
  const key = Object.keys(table(valueAt(file, sources))).find((each) =>
    normalizeName(each) === name
  );
  return [...sources, key ?? name];
}

/** PEP 508 has no relative paths, so a folder goes into uv's `sources`. */
function standardEntry(
  project: Project,
  folder: string,
  at: TomlPath,
  { path, editable, ...requirement }: Requirement,
  spelled = requirement.name,
): Change[] {
  const text = formatRequirement({ ...requirement, name: spelled });
  const entry: Change = [at, text.includes("'") ? text : text.replaceAll('"', "'")];
  const file = fileOf(project, folder);
  const source = sourcePath(file, requirement.name);
  const member = memberFolder(project, requirement.name);
  if (member === folder) return [entry];
  if (member !== undefined) {
    const isKnown = [file, fileOf(project, project.root)]
      .some((each) => valueAt(each, sourcePath(each, requirement.name)));
    return isKnown ? [entry] : [entry, [source, { workspace: true }]];
  }
  if (path === undefined) return [entry];
  return [entry, [source, { path: pathFrom(folder, project, path), ...editable && { editable } }]];
}

export function replaceAt(
  project: Project,
  { folder }: Home,
  old: HomeEntry,
  requirement: Requirement,
): Project {
  const written = valueAt(fileOf(project, folder), old.path);
  if (!old.isPoetry) {
    const spelled = /^[\w.-]+/.exec(String(written))?.[0] ?? "";
    const name = normalizeName(spelled) === requirement.name ? spelled : undefined;
    return changed(project, folder, ...standardEntry(project, folder, old.path, requirement, name));
  }
  const [before, after] = [old.requirement, requirement].map((each) =>
    poetryFields(project, folder, each)
  );
  if (typeof written === "string") {
    // `^1.2` keeps its spelling where only an extra is added.
    if (before!.version === after!.version) after!.version = written;
    return changed(project, folder, [old.path, shortest(after!)]);
  }
  const keys = Object.keys({ ...before, ...after })
    .filter((key) => JSON.stringify(before![key]) !== JSON.stringify(after![key]));
  return changed(project, folder, ...keys.map((key): Change => [[...old.path, key], after![key]]));
}

export function removeAt(
  project: Project,
  { folder }: Home,
  { path, requirement, isPoetry }: HomeEntry,
): Project {
  const file = fileOf(project, folder);
  // To Poetry, a name with an empty list of constraints is an error.
  const takesName = isPoetry && list(valueAt(file, path.slice(0, -1))).length === 1;
  const uses = listsIn(file).flatMap((written) => entriesIn(file, written))
    .filter((entry) => entry.requirement.name === requirement.name);
  // The sources of a workspace's root serve its members too.
  const isLast = uses.length === 1 && !valueAt(file, ["tool", "uv", "workspace"]);
  return changed(
    project,
    folder,
    [takesName ? path.slice(0, -1) : path],
    ...isLast ? [[sourcePath(file, requirement.name)] as Change] : [],
  );
}

function refuseUnlisted(file: Table, { folder, target }: Home): void {
  if (target.kind !== "dependencies" || target.isPoetry) return;
  if (file.project && !list(table(file.project).dynamic).includes("dependencies")) return;
  throw new UserError(`${shown(pyprojectPath(folder))} does not list the project's dependencies`, {
    hint: valueAt(file, ["tool", "uv", "workspace"]) && !file.project
      ? "run this in the member that needs the package, or add it with --dev"
      : "add the package where the build reads them from, or add it with --dev",
  });
}

export function appendAt(project: Project, home: Home, requirement: Requirement): Project {
  const { folder, target: { path, isPoetry, kind } } = home;
  // The project itself is in each of its environments already.
  if (kind === "dependencies" && requirement.path === relative(project.root, folder)) {
    if (memberFolder(project, requirement.name) === folder) return project;
  }
  const file = fileOf(project, folder);
  refuseUnlisted(file, home);
  if (isPoetry) {
    const key = Object.keys(table(valueAt(file, path))).find((each) =>
      normalizeName(each) === requirement.name
    );
    if (key !== undefined) {
      throw new UserError(`${path.join(".")} has ${key} already, under other conditions`, {
        hint: "add the second constraint by hand, then run `envknit install`",
      });
    }
    const entry = shortest(poetryFields(project, folder, requirement));
    return changed(project, folder, [[...path, requirement.name], entry]);
  }
  const old = valueAt(file, path);
  const entry = standardEntry(project, folder, [...path, list(old).length], requirement);
  return changed(project, folder, ...old ? [] : [[path, []] as Change], ...entry);
}

/** Gives the nearest pyproject.toml the dependency group `name`, unless it has that. */
export function withGroup(project: Project, name: string): Project {
  if (!project.pyprojects) {
    throw new UserError("only a pyproject.toml has groups, and this project has an envknit.yaml", {
      hint: "use --env instead",
    });
  }
  if (!isValidName(name) || name === "default") {
    throw new UserError(`${JSON.stringify(name)} cannot name a group`, {
      hint: "choose a name such as `docs`",
    });
  }
  const folder = nearestPyproject() ?? project.root;
  const file = fileOf(project, folder);
  if (listsIn(file).some((each) => each.kind === "group" && each.name === name)) return project;
  const { path, isPoetry } = newGroup(file, name);
  return changed(
    project,
    folder,
    isPoetry ? [[...path.slice(0, -1), "optional"], true] : [path, []],
  );
}

/** Takes out the extra or group behind an environment, and what `[tool.envknit]` says of it. */
export function withoutEnvironment(project: Project, name: string): Project {
  const home = name === "default" ? undefined : homeOf(project, name, false);
  const paths = (home?.lists ?? []).filter(({ kind }) => kind !== "dependencies")
    .map(({ path, isPoetry }): Change => [isPoetry ? path.slice(0, 4) : path]);
  project = changed(project, project.root, [["tool", "envknit", "environments", name]]);
  if (home) project = changed(project, home.folder, ...paths);
  if (!project.config.environments.has(name)) return project;
  throw new UserError(`environment \`${name}\` cannot be removed from here`, {
    hint: name === "default"
      ? "it is the project itself; `envknit remove PACKAGE` takes packages out of it"
      : "take its extra or group out of each pyproject.toml that has it",
  });
}
