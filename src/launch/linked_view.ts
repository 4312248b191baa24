// An environment by a path that outlasts changes to the lock, for editors and activated shells.

import { requireRoot } from "../project/root.ts";
import { currentLock } from "../resolve/refresh.ts";
import { openStore } from "../store/access.ts";
import { linkedFolder, linkPath } from "../store/projects.ts";
import type { Launch } from "./compose.ts";
import { launchOf, prepareEnvironment, withNode } from "./prepare.ts";

/**
 * Installs the environment. Its `view` is the project's link, except in a store too read-only for
 * one.
 */
export async function prepareLinkedView(
  name: string,
  options: { frozen?: boolean; offline?: boolean; node: boolean },
): Promise<Launch> {
  const root = requireRoot();
  await openStore();
  const locked = await currentLock(root, () => [name], options);
  const prepared = await prepareEnvironment(locked, name, { ...options, dev: true });
  const launch = launchOf(options.node ? await withNode(prepared, locked) : prepared, locked);
  const isLinked = linkedFolder(root, "envs", name) === prepared.view;
  return {
    ...launch,
    view: isLinked ? linkPath(root, "envs", name) : prepared.view,
    pythonPath: undefined,
  };
}
