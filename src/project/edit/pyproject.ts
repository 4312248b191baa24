// Where in pyproject.toml an environment's entries stand, and how they are changed there.

import { UserError } from "../../base/errors.ts";
import { absolute, relative } from "../../base/paths.ts";
import { shown } from "../../base/text_file.ts";
import { isValidName, normalizeName } from "../../packaging/names.ts";
import type { Requirement } from "../../packaging/requirements.ts";
import { environmentNamed, rebase } from "../config/model.ts";
import { pyprojectPath } from "../file_names.ts";
import { settingsHiddenByUvTable } from "../other_tools/machine.ts";
import { poetryTables } from "../other_tools/poetry/dependencies.ts";
import { environmentNameOf } from "../other_tools/pyproject/config.ts";
import { declaredBy } from "../other_tools/pyproject/declared.ts";
import { checkPyproject, type Pyproject } from "../other_tools/pyproject/file.ts";
import {
  entriesIn,
  listsIn,
  POETRY_DEPENDENCIES,
  type WrittenEntry,
  type WrittenList,
} from "../other_tools/pyproject/lists.ts";
import { type Project, projectOfPyprojects, pyprojectIn } from "../project.ts";
import { nearestPyproject } from "../root.ts";
import { list, parseFile, valueAt } from "../syntax/toml.ts";
import { editToml, type TomlChange, type TomlPath } from "../syntax/toml_edit.ts";
import * as poetry from "./poetry_entries.ts";
import { eraseEntry, uvSourcePath, writeEntry } from "./standard_entries.ts";

/** The lists of one pyproject.toml that make up an environment's packages, or its dev packages. */
export interface ListGroup {
  folder: string;
  lists: WrittenList[];
  /** The one that takes new entries, which need not exist yet. */
  target: WrittenList;
}

/** The requirement's path is relative to the root of the workspace. */
export interface GroupEntry extends WrittenEntry {
  list: WrittenList;
}

function fileOf(project: Project, folder: string): Pyproject {
  const file = parseFile(shown(pyprojectPath(folder)), pyprojectIn(project, folder)!.text);
  return checkPyproject({ folder, file }).file;
}

/** The project is read again only after all of `changes`, so no step between has to be valid. */
export function applyChanges(project: Project, folder: string, ...changes: TomlChange[]): Project {
  if (changes.length === 0) return project;
  const file = pyprojectIn(project, folder)!;
  const name = shown(pyprojectPath(folder));
  const text = changes.reduce((old, [path, value]) => editToml(old, name, path, value), file.text);
  const hidden = folder === project.root &&
    changes.some(([path, value]) =>
      value !== undefined && String(path.slice(0, 2)) === "tool,uv"
    ) && settingsHiddenByUvTable(folder);
  if (hidden) {
    throw new UserError(
      `this needs a [tool.uv] table, with which ${shown(hidden)} would stop counting`,
      {
        hint: "copy that file's index settings into [tool.uv] first",
      },
    );
  }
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
function newGroup(file: Pyproject, name: string): WrittenList {
  const group = { kind: "group", name } as const;
  if (file["dependency-groups"] === undefined) {
    if (poetryTables(file.tool?.poetry).length > 0) {
      return { ...group, path: poetry.tableFor(file, name), isPoetry: true };
    }
    const pdm = ["tool", "pdm", "dev-dependencies"];
    if (valueAt(file, pdm)) return { ...group, path: [...pdm, name] };
  }
  return { ...group, path: ["dependency-groups", name] };
}

/** A first entry in an empty standard list would make Poetry pass over its own table. */
function targetAmong(file: Pyproject, lists: WrittenList[]): WrittenList | undefined {
  const isInUse = ({ isPoetry, path }: WrittenList): boolean =>
    Boolean(isPoetry) && Object.keys(valueAt(file, path)!).some((key) => key !== "python");
  return lists.find((each) => each.kind === lists[0]!.kind && isInUse(each)) ?? lists[0];
}

/**
 * Undefined where only `[tool.envknit]` has the list. Of a workspace, the nearest member counts.
 */
export function listGroupOf(project: Project, name: string, dev: boolean): ListGroup | undefined {
  if (!project.pyprojects) return undefined;
  const written = [...project.config.additions!.keys()].find((each) =>
    environmentNameOf(each) === name
  );
  const isMember = written === undefined && environmentNamed(project.config, name).isLockedOnUse;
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
    return dev
      ? undefined
      : { folder, lists, target: targetAmong(file, lists) ?? newGroup(file, written) };
  }
  if (name !== "default" && member === undefined) return undefined;
  if (dev) {
    const { defaultGroups } = declaredBy({ folder, file }, project.root);
    const main = defaultGroups.includes("dev") ? "dev" : uvDefault(file, defaultGroups);
    return {
      folder,
      lists: groups(defaultGroups),
      target: targetAmong(file, groups([main])) ?? newGroup(file, main),
    };
  }
  const lists = all.filter(({ kind }) => kind === "dependencies");
  const isPoetry = !file.project && file.tool?.poetry !== undefined;
  const path = isPoetry ? POETRY_DEPENDENCIES : ["project", "dependencies"];
  const target = targetAmong(file, lists) ?? { kind: "dependencies", name: "", path, isPoetry };
  return { folder, lists, target };
}

/** Where uv's `default-groups` leaves out `dev`, a package in that would not be installed. */
function uvDefault(file: Pyproject, defaultGroups: string[]): string {
  return Array.isArray(file.tool?.uv?.["default-groups"]) && defaultGroups[0] || "dev";
}

export function entriesAt(project: Project, listGroup: ListGroup | undefined): GroupEntry[] {
  if (listGroup === undefined) return [];
  const file = fileOf(project, listGroup.folder);
  return listGroup.lists.flatMap((list) =>
    entriesIn(file, list).map(({ path, requirement }) => ({
      path,
      requirement: rebase(requirement, listGroup.folder, project.root),
      list,
    }))
  );
}

/** A member of the workspace is only named, and uv's `sources` say that it is one. */
function standardEntry(
  project: Project,
  folder: string,
  written: WrittenList,
  at: TomlPath,
  requirement: Requirement,
  spelled?: string,
): TomlChange[] {
  const { name } = requirement;
  const file = fileOf(project, folder);
  const member = memberFolder(project, name);
  const own = member
    ? { ...requirement, path: undefined }
    : rebase(requirement, project.root, folder);
  const changes = writeEntry({ folder, file }, written, at, own, spelled);
  const root = fileOf(project, project.root);
  const needsSource = member !== undefined && member !== folder && root.tool?.uv?.workspace &&
    [file, root].every((each) => !valueAt(each, uvSourcePath(each, name)));
  return needsSource ? [...changes, [uvSourcePath(file, name), { workspace: true }]] : changes;
}

export function replaceAt(
  project: Project,
  { folder }: ListGroup,
  old: GroupEntry,
  requirement: Requirement,
): Project {
  const file = fileOf(project, folder);
  if (old.list.isPoetry) {
    const [before, after] = [old.requirement, requirement]
      .map((each) => rebase(each, project.root, folder));
    return applyChanges(
      project,
      folder,
      ...poetry.replaceEntry(file, { ...old, requirement: before! }, after!),
    );
  }
  const spelled = /^[\w.-]+/.exec(String(valueAt(file, old.path)))?.[0] ?? "";
  const name = normalizeName(spelled) === requirement.name ? spelled : undefined;
  return applyChanges(
    project,
    folder,
    ...standardEntry(project, folder, old.list, old.path, requirement, name),
  );
}

export function removeAt(project: Project, { folder }: ListGroup, entry: GroupEntry): Project {
  const remove = entry.list.isPoetry ? poetry.removeEntry : eraseEntry;
  return applyChanges(project, folder, ...remove(fileOf(project, folder), entry.list, entry));
}

function refuseUnlisted(file: Pyproject, { folder, target }: ListGroup): void {
  if (target.kind !== "dependencies" || target.isPoetry) return;
  if (file.project && !file.project.dynamic?.includes("dependencies")) return;
  throw new UserError(`${shown(pyprojectPath(folder))} does not list the project's dependencies`, {
    hint: file.tool?.uv?.workspace && !file.project
      ? "run this in the member that needs the package, or add it with --dev"
      : "add the package where the build reads them from, or add it with --dev",
  });
}

/**
 * Poetry has one entry for a package and all extras. This gives `listGroup` a share in that entry.
 */
export function adoptAt(project: Project, { folder, target }: ListGroup, name: string): Project {
  if (!target.isPoetry) return project;
  return applyChanges(project, folder, ...poetry.adoptEntry(fileOf(project, folder), target, name));
}

export function appendAt(
  project: Project,
  listGroup: ListGroup,
  requirement: Requirement,
): Project {
  const { folder, target } = listGroup;
  // The project itself is in each of its environments already.
  if (target.kind === "dependencies" && requirement.path === relative(project.root, folder)) {
    if (memberFolder(project, requirement.name) === folder) return project;
  }
  const file = fileOf(project, folder);
  refuseUnlisted(file, listGroup);
  if (target.isPoetry) {
    const added = rebase(requirement, project.root, folder);
    return applyChanges(project, folder, ...poetry.appendEntry(file, target, added));
  }
  const old = valueAt(file, target.path);
  const at = [...target.path, list(old).length];
  const entry = standardEntry(project, folder, target, at, requirement);
  return applyChanges(project, folder, ...old ? [] : [[target.path, []] as TomlChange], ...entry);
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
  return applyChanges(
    project,
    folder,
    isPoetry ? [[...path.slice(0, -1), "optional"], true] : [path, []],
  );
}

function withoutLists(project: Project, { folder, lists, target }: ListGroup): TomlChange[] {
  const file = fileOf(project, folder);
  if (target.kind === "dependencies") return [];
  const { includes } = declaredBy({ folder, file });
  const user = includes.keys().find((group) => includes.get(group)!.includes(target.name));
  if (user !== undefined) {
    throw new UserError(`the group \`${user}\` includes \`${target.name}\``, {
      hint: `take that out of ${shown(pyprojectPath(folder))} first`,
    });
  }
  return [
    ...lists.flatMap((each) =>
      each.isPoetry && each.kind === "extra"
        ? poetry.removingExtra(file, each)
        : [[each.path] as TomlChange]
    ),
    [poetry.keyFor(file, ["tool", "poetry", "group"], target.name)],
  ];
}

/** Takes out the extra or group behind an environment, and what `[tool.envknit]` says of it. */
export function withoutEnvironment(project: Project, name: string): Project {
  const listGroup = name === "default" ? undefined : listGroupOf(project, name, false);
  project = applyChanges(project, project.root, [["tool", "envknit", "environments", name]]);
  if (listGroup) {
    project = applyChanges(project, listGroup.folder, ...withoutLists(project, listGroup));
  }
  if (!project.config.environments.has(name)) return project;
  throw new UserError(`environment \`${name}\` cannot be removed from here`, {
    hint: name === "default"
      ? "it is the project itself; `envknit remove PACKAGE` takes packages out of it"
      : "take its extra or group out of each pyproject.toml that has it",
  });
}
