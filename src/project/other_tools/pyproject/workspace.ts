// Finds the workspace of uv or PDM around a project, and reads its members.

import { locate } from "../../../base/errors.ts";
import { listFolder } from "../../../base/files.ts";
import { absolute, ancestors, parentOf } from "../../../base/paths.ts";
import { watch } from "../../../base/stamps.ts";
import { shown } from "../../../base/text_file.ts";
import { pyprojectPath } from "../../file_names.ts";
import { valueAt } from "../../syntax/toml.ts";
import { withUvToml } from "../uv/settings.ts";
import { type Declared, declaredBy } from "./declared.ts";
import { checkPyproject, type FoundProject, type LocalProject, projectAt } from "./file.ts";

/** Gives the pyproject.toml of a folder. */
export type Reader = (folder: string) => FoundProject;

/** A lone project is a workspace of one. */
export interface Workspace {
  /** The root's settings hold for all members. */
  root: Declared;
  /** The projects by folder. The root comes first. */
  projects: Map<string, Declared>;
  /** The members by name. A lone project has none. */
  members: Map<string, Declared>;
  /** The workspace of the project in any folder. */
  around(folder: string): Workspace;
}

/** The folders in `parent` that one step of a glob matches. */
function matchesIn(parent: string, pattern: string): string[] {
  if (!/[*?[]/.test(pattern)) return [absolute(pattern, parent)];
  const source = pattern.split(/(\[[^\]]+]|[*?])/).map((piece, at) =>
    at % 2 === 0
      ? RegExp.escape(piece)
      : { "*": ".*", "?": "." }[piece] ?? piece.replace("[!", "[^")
  ).join("");
  // A new member changes the stamp of the folder that it appears in.
  const names = watch(parent) ? listFolder(parent) : [];
  const folders = names.filter((name) => new RegExp(`^${source}$`).test(name))
    .map((name) => absolute(name, parent));
  if (pattern !== "**") return folders;
  const below = folders.filter((path) =>
    !/\/(\.[^/]*|node_modules|__pycache__)$/.test(path) && Deno.lstatSync(path).isDirectory
  );
  return [parent, ...below.flatMap((folder) => matchesIn(folder, pattern))];
}

function hasMembers({ file }: FoundProject): boolean {
  return ["uv", "pdm"].some((tool) => valueAt(file, ["tool", tool, "workspace"]) !== undefined);
}

/** The folders of the members, without the root's own. */
function memberFolders({ folder, file: { tool } }: LocalProject): string[] {
  const matching = (globs: string[] = []): string[] =>
    globs.flatMap((glob) =>
      glob.split("/").reduce(
        (parents, pattern) => parents.flatMap((parent) => matchesIn(parent, pattern)),
        [glob.startsWith("/") ? "/" : folder],
      )
    );
  const members = [tool?.uv, tool?.pdm].flatMap((each) => matching(each?.workspace?.members));
  const excluded = new Set([folder, ...matching(tool?.uv?.workspace?.exclude)]);
  return [...new Set(members).difference(excluded)].filter((each) => watch(pyprojectPath(each)))
    .sort();
}

/** The root of the workspace that `project` is a member of, or else its own folder. */
export function workspaceRootOf(project: FoundProject): string {
  const { folder } = project;
  // As for uv, the nearest project above decides whether this one is part of a workspace.
  const above = ancestors(parentOf(folder)).find((each) => watch(pyprojectPath(each)));
  const parent = above === undefined || hasMembers(project) ? undefined : projectAt(above);
  const isMember = parent && hasMembers(parent) &&
    memberFolders(checkPyproject(parent)).includes(folder);
  return isMember ? parent.folder : folder;
}

function declaredIn(project: LocalProject, root?: string): Declared {
  return locate(shown(pyprojectPath(project.folder)), () => declaredBy(project, root));
}

/** `known` has the workspaces that were read before, by the folder of each of their projects. */
export function workspaceOf(
  top: LocalProject,
  read: Reader = projectAt,
  known = new Map<string, Workspace>(),
): Workspace {
  const root = declaredIn(withUvToml(top));
  const all = [
    root,
    ...memberFolders(top).map((folder) => declaredIn(checkPyproject(read(folder)), top.folder)),
  ];
  const named = hasMembers(top) ? all.filter(({ name }) => name !== "") : [];
  const workspace: Workspace = {
    root,
    projects: new Map(all.map((each) => [each.folder, each])),
    members: new Map(named.map((each) => [each.name, each])),
    around: (folder) =>
      known.get(folder) ??
        workspaceOf(checkPyproject(read(workspaceRootOf(read(folder)))), read, known),
  };
  for (const { folder } of all) known.set(folder, workspace);
  return workspace;
}
