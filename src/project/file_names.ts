// Where a project's two files are.

import { usageError } from "../base/errors.ts";
import { realPath, stat } from "../base/files.ts";
import { absolute, ancestors, currentFolder, nameOf, parentOf } from "../base/paths.ts";
import { watch } from "../base/stamps.ts";

export const CONFIG_NAME = "envknit.yaml";
export const PYPROJECT_NAME = "pyproject.toml";
export const LOCK_NAME = "envknit.lock.yaml";

export function configPath(root: string): string {
  return `${root}/${CONFIG_NAME}`;
}

export function pyprojectPath(folder: string): string {
  return `${folder}/${PYPROJECT_NAME}`;
}

export function lockPath(root: string): string {
  return `${root}/${LOCK_NAME}`;
}

let chosenStart: string | undefined;

/** The folder from which a project is sought: that of `--project`, or else the current one. */
export function searchStart(): string {
  return chosenStart ?? currentFolder();
}

/** `path` may also be the config in such a folder. */
export function startSearchAt(path: string): void {
  const given = absolute(path);
  const folder = [CONFIG_NAME, PYPROJECT_NAME].includes(nameOf(given)) ? parentOf(given) : given;
  if (path === "" || !watch(folder) || !stat(folder)?.isDirectory) {
    throw usageError(`${JSON.stringify(path)} is no folder`, "give --project the project's folder");
  }
  chosenStart = realPath(folder);
}

/** The nearest folder with an envknit.yaml. */
export function findRoot(): string | undefined {
  return ancestors(searchStart()).find((folder) => watch(configPath(folder)));
}
