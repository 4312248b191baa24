// Finds the uv workspace around a project, and its members.

import { listFolder } from "../../base/files.ts";
import { absolute, ancestors, parentOf } from "../../base/paths.ts";
import { watch } from "../../base/stamps.ts";
import { readTextFile, shown } from "../../base/text_file.ts";
import { normalizeName } from "../../packaging/names.ts";
import { pyprojectPath } from "../file_names.ts";
import { list, parseFile, type Table, table, text } from "../syntax/toml.ts";
import { type LocalProject, type Surroundings, uvTableOf } from "./uv.ts";

type Reader = Surroundings["projectAt"];

function tableAt(path: string): Table {
  return parseFile(shown(path), readTextFile(path)?.text ?? "");
}

export function projectAt(folder: string): LocalProject {
  return { folder, file: tableAt(pyprojectPath(folder)) };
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

/** Without the root itself. */
function memberFolders(root: LocalProject): string[] {
  const matching = (key: string): string[] =>
    list(table(uvTableOf(root).workspace)[key]).flatMap((glob) =>
      String(glob).split("/").reduce(
        (parents, pattern) => parents.flatMap((parent) => matchesIn(parent, pattern)),
        [root.folder],
      )
    );
  const excluded = [root.folder, ...matching("exclude")];
  return [...new Set(matching("members"))].filter((folder) => !excluded.includes(folder)).sort();
}

/** The root of the workspace that `project` is a member of, or else the project itself. */
export function workspaceRootOf(project: LocalProject): LocalProject {
  // As for uv, the nearest project above decides whether this one is part of a workspace.
  const above = ancestors(parentOf(project.folder)).find((folder) => watch(pyprojectPath(folder)));
  const parent = above === undefined || uvTableOf(project).workspace ? undefined : projectAt(above);
  return parent && memberFolders(parent).includes(project.folder) ? parent : project;
}

/** uv takes its settings from a uv.toml beside the project, where there is one. */
function withUvToml({ file, folder }: LocalProject): LocalProject {
  const tool = table(file.tool);
  const [inline, apart] = [table(tool.uv), tableAt(`${folder}/uv.toml`)];
  const index = [...list(apart.index), ...list(inline.index)];
  return { folder, file: { ...file, tool: { ...tool, uv: { ...inline, ...apart, index } } } };
}

/** What lies around each project of the workspace whose root is `top`, or around `top` alone. */
export function surroundingsOf(top: LocalProject, read: Reader = projectAt): Surroundings {
  const root = withUvToml(top);
  const members = (uvTableOf(root).workspace ? [root, ...memberFolders(root).map(read)] : [])
    .map((member) => [normalizeName(text(table(member.file.project).name) ?? ""), member] as const);
  return { root, members: new Map(members.filter(([name]) => name !== "")), projectAt: read };
}
