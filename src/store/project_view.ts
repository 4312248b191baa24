// Puts a set of packages at the path that a project's environment has for good. That path is a link
// to a view, or the view itself in a store without symbolic links.

import { lstat, trySymlink } from "../base/files.ts";
import { createStaging } from "../base/staging.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { canWriteStore, ensureBuilds, type Installer } from "./install.ts";
import { type InstalledView, installView } from "./install_view.ts";
import { requireIsolation } from "./private_copies.ts";
import { folderAt, linksTo, pointLink } from "./projects.ts";
import { ensureRuntime } from "./runtime.ts";
import { ViewChange } from "./view_change.ts";
import { holdViews, isPinned, type View } from "./view_info.ts";
import { DamagedPackage } from "./view_layout.ts";
import type { ViewPackage } from "./view_packages.ts";
import { isIntact, layoutKey, readView, viewKey } from "./views.ts";

function canBeLink(path: string): boolean {
  const found = lstat(path);
  if (found || !canWriteStore()) return found?.isSymlink ?? true;
  using work = createStaging();
  return trySymlink(".", `${work.path}/link`);
}

/** Whether the view at `path` is whole, and nothing else uses it. */
function isOwn(path: string, view: View): boolean {
  return !isPinned(view.path) && isIntact(view.path) &&
    (view.path === path || linksTo(view.path).every((link) => link === path));
}

function viewAt(path: string): View | undefined {
  const folder = folderAt(path);
  return folder === undefined ? undefined : readView(folder);
}

/** Whether `view` now has the packages. `commit` is called before anything is touched. */
async function changeInPlace(
  path: string,
  view: View,
  python: Interpreter,
  viewPackages: ViewPackage[],
  commit: () => Promise<void>,
): Promise<boolean> {
  try {
    const change = ViewChange.plan(view, python, viewPackages);
    if (change === undefined) return false;
    await commit();
    using _hold = await holdViews("exclusive");
    // Another command may have changed the view, or begun to use it, since the change was planned.
    const now = viewAt(path);
    if (now?.path !== view.path || now.key !== view.key || !isOwn(path, now)) return false;
    change.apply();
    return true;
  } catch (error) {
    // Linking afresh makes a damaged build again.
    if (error instanceof DamagedPackage) return false;
    throw error;
  }
}

/**
 * `commit` is called once, when the packages are known to install and `path` is still as it was. In
 * a read-only store `path` stays as it is, and only the returned view is sure to have the packages.
 */
export async function installAt(
  path: string,
  viewPackages: ViewPackage[],
  installer: Installer,
  commit: () => void | Promise<void> = () => {},
): Promise<InstalledView> {
  const { python } = installer;
  requireIsolation(viewPackages, python);
  let committed: Promise<void> | undefined;
  const commitOnce = (): Promise<void> => committed ??= Promise.resolve(commit());
  const key = viewKey(python, viewPackages);
  const view = viewAt(path);
  const installed: ViewPackage[] = [];
  const differsInPackages = view?.layout !== undefined && view.key !== key &&
    view.layout === layoutKey(python, viewPackages);
  if (differsInPackages && canWriteStore() && isOwn(path, view)) {
    installed.push(...await ensureBuilds(viewPackages, installer));
    ensureRuntime();
    if (await changeInPlace(path, view, python, viewPackages, commitOnce)) {
      return { view: view.path, key, installed };
    }
  }
  const isLink = canBeLink(path);
  const result = await installView(viewPackages, installer, {
    previous: folderAt(path),
    at: isLink ? undefined : path,
    commit: commitOnce,
    keep: (view) => isLink && pointLink(path, view),
  });
  return { ...result, installed: [...installed, ...result.installed] };
}
