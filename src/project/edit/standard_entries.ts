// The changes to a list of PEP 508 strings. Those have no relative paths, so a folder is written
// where the project's own tool looks for it.

import { fileUrl } from "../../base/paths.ts";
import { formatRequirement, type Requirement } from "../../packaging/requirements.ts";
import { isOwnedBy, type LocalProject, type Pyproject } from "../other_tools/pyproject/file.ts";
import {
  entriesIn,
  listsIn,
  type WrittenEntry,
  type WrittenList,
} from "../other_tools/pyproject/lists.ts";
import type { TomlChange, TomlPath } from "../syntax/toml_edit.ts";
import { addLocation, dropRefinement, keyFor, sharesRefinement } from "./poetry_entries.ts";

export function uvSourcePath(file: Pyproject, name: string): string[] {
  return keyFor(file, ["tool", "uv", "sources"], name);
}

/** `requirement`, whose path is relative to the project, as the item `at` of the list `written`. */
export function writeEntry(
  project: LocalProject,
  written: WrittenList,
  at: TomlPath,
  requirement: Requirement,
  spelled = requirement.name,
): TomlChange[] {
  const { file } = project;
  const { name, path, editable } = requirement;
  const item = (url?: string, prefix = ""): TomlChange => {
    const text = formatRequirement({
      ...requirement,
      name: spelled,
      url,
      path: undefined,
      editable: false,
    });
    return [at, prefix + (text.includes("'") ? text : text.replaceAll('"', "'"))];
  };
  const source = uvSourcePath(file, name);
  if (requirement.url) {
    return [item(requirement.url), [source], ...dropRefinement(file, written, name)];
  }
  if (path === undefined) return [item()];
  const forUv: TomlChange = [source, { path, ...editable && { editable } }];
  if (isOwnedBy("poetry", project) && written.path[0] !== "tool") {
    return [
      item(),
      ...addLocation(file, written, requirement),
      ...isOwnedBy("uv", project) ? [forUv] : [],
    ];
  }
  if (!isOwnedBy("pdm", project) || isOwnedBy("uv", project)) return [item(), forUv];
  const isHatch = file["build-system"]?.["build-backend"]?.startsWith("hatchling");
  const url = (isHatch ? "{root:uri}" : "file:///${PROJECT_ROOT}") + fileUrl(`/${path}`).slice(7);
  // PDM takes `-e` only in a group, and elsewhere uv's table says it to us.
  if (!editable) return [item(url), [source]];
  return written.path[1] === "pdm" ? [item(url, "-e "), [source]] : [item(url), forUv];
}

/** What the tools' tables say of the package goes with its last entry. */
export function eraseEntry(
  file: Pyproject,
  written: WrittenList,
  entry: WrittenEntry,
): TomlChange[] {
  const { name } = entry.requirement;
  const all = listsIn(file).flatMap((each) => entriesIn(file, each));
  // The sources of a workspace's root serve its members too.
  const isLast = all.filter(({ requirement }) => requirement.name === name).length === 1 &&
    !file.tool?.uv?.workspace;
  return [
    [entry.path],
    ...isLast ? [[uvSourcePath(file, name)] as TomlChange] : [],
    ...sharesRefinement(file, written, name) ? [] : dropRefinement(file, written, name),
  ];
}
