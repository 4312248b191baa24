// Where a project's two files are.

import { ancestors } from "../base/paths.ts";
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

/** The nearest folder with an envknit.yaml, from the current one up. */
export function findRoot(): string | undefined {
  return ancestors(Deno.cwd()).find((folder) => watch(configPath(folder)));
}
