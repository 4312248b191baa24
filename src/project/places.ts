// Where a project's two files are.

import { UserError } from "../base/errors.ts";
import { ancestors } from "../base/paths.ts";
import { watch } from "../base/stamps.ts";

export const CONFIG_NAME = "envknit.yaml";
export const LOCK_NAME = "envknit.lock.yaml";

export function configPath(root: string): string {
  return `${root}/${CONFIG_NAME}`;
}

export function lockPath(root: string): string {
  return `${root}/${LOCK_NAME}`;
}

/** The nearest folder with a config, from the current one up. */
export function findRoot(): string | undefined {
  return ancestors(Deno.cwd()).find((folder) => watch(configPath(folder)));
}

export function requireRoot(): string {
  const root = findRoot();
  if (root !== undefined) return root;
  throw new UserError(`there is no ${CONFIG_NAME} in ${Deno.cwd()} or above it`, {
    hint: "run `envknit init` to start a project here",
  });
}
