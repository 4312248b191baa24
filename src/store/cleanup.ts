// Deletes what is proven unused. The caller holds the store alone.

import { asUserError, bestEffort } from "../base/errors.ts";
import { listFolder, realPath, remove, stat } from "../base/files.ts";
import { nameOf, parentOf } from "../base/paths.ts";
import { area } from "../base/places.ts";
import { discard } from "../base/staging.ts";
import { type Config, environmentNamed, hasEnvironment } from "../project/config/model.ts";
import { settings } from "../project/config/settings.ts";
import { configPath, lockPath } from "../project/file_names.ts";
import { label, type Lock } from "../project/lock/model.ts";
import { loadLock, loadProject } from "../project/project.ts";
import { bestNode } from "../toolchains/node.ts";
import { buildStagingFolder } from "./access.ts";
import { type Build, buildsOf, storedVersions, versionFolder } from "./builds.ts";
import { diskUsage } from "./disk_usage.ts";
import { storedNodes } from "./node.ts";
import { earlierLeftovers, isRealFolder, ownEntries } from "./ownership.ts";
import { type ProjectLink, type ProjectRecord, projectRecords } from "./projects.ts";
import { foldersInUse } from "./running.ts";
import { runtimeFolder } from "./runtime.ts";
import { isLeftByScript } from "./script_folders.ts";
import { originsOf } from "./view_packages.ts";
import { packagesOf, readView } from "./views.ts";

export interface Cleanup {
  builds: Build[];
  views: string[];
  /** Node installs, old runtimes and executables, caches, and records of deleted projects. */
  others: string[];
  /** Projects whose packages stay because their files could not be read. */
  unreadable: { path: string; reason: string }[];
  freedBytes: number;
}

/** What must stay. */
class Needs {
  readonly folders = new Set<string>();
  private readonly versions = new Set<string>();

  keepFolder(folder: string): void {
    const view = readView(folder);
    this.folders.add(folder);
    if (view === undefined) return;
    this.folders.add(`${area("runtime")}/${view.runtime}`);
    // Builds are known by name, since their paths are out of date in a store that was moved.
    for (const { name, version, path } of packagesOf(view)) {
      this.folders.add(`${versionFolder(name, version)}/${nameOf(path)}`);
    }
  }

  keepLock(lock: Lock, root: string): void {
    for (const entry of [...lock.values()].flatMap(({ packages }) => packages)) {
      const origins = originsOf(entry, root);
      if (origins.length === 0) this.versions.add(label(entry));
      // A local folder gets a new build at each edit; the linked view names the one in use.
      else if (/^(path|editable):/.test(origins[0]!)) continue;
      for (const origin of origins) this.versions.add(`${label(entry)} ${origin}`);
    }
  }

  has(build: Build): boolean {
    return this.folders.has(build.path) || this.versions.has(label(build)) ||
      this.versions.has(`${label(build)} ${build.origin}`);
  }
}

function isCurrent(
  { kind, environment, target }: ProjectLink,
  config: Config,
  lock: Lock | undefined,
): boolean {
  if (!hasEnvironment(config, environment)) return false;
  if (kind === "node") return environmentNamed(config, environment).nodeVersion !== undefined;
  const locked = lock?.get(environment);
  // Editors and kernels have saved the path with dev packages, so it stays until the next install.
  // Without a lock of ours, the link is the only account of what the project needs.
  if (kind === "envs" || !locked?.inputs) return true;
  const labels = new Set(locked.packages.map(label));
  const view = readView(target);
  return view !== undefined && packagesOf(view).every((entry) => labels.has(label(entry)));
}

/** Notes what a project needs, and returns the parts of its record that can go. */
function examine(
  { folder, root, links }: ProjectRecord,
  needs: Needs,
  running: Set<string>,
): string[] {
  if (root === undefined) throw new Deno.errors.InvalidData("its record is damaged");
  const inUse = links.filter(({ path }) => running.has(path));
  for (const { target } of inUse) needs.keepFolder(target);
  const isGone = (!stat(configPath(root)) && !stat(lockPath(root))) || isLeftByScript(root);
  if (isGone) return inUse.length > 0 ? [] : [folder];
  const { config } = loadProject(root);
  const lock = loadLock(root);
  if (lock) needs.keepLock(lock, root);
  for (const { nodeVersion } of config.environments.values()) {
    const node = nodeVersion && bestNode(storedNodes(), nodeVersion);
    if (node) needs.keepFolder(parentOf(node.bin));
  }
  const current = links.filter((link) => inUse.includes(link) || isCurrent(link, config, lock));
  for (const { target } of current) needs.keepFolder(target);
  return links.filter((link) => !current.includes(link)).map(({ path }) => path);
}

/**
 * Other envknit versions' extracted files, once they are too old to belong to a starting command.
 */
function oldExecutables(): string[] {
  const own = bestEffort(() => realPath(parentOf(Deno.execPath())));
  return ownEntries("app").filter((path) =>
    realPath(path) !== own &&
    Date.now() - stat(path)!.mtime!.getTime() > 7 * 24 * 60 * 60 * 1000
  );
}

export function findCleanup(): Cleanup {
  const needs = new Needs();
  const unreadable: Cleanup["unreadable"] = [];
  const running = new Set(foldersInUse());
  const records = projectRecords().flatMap((record) => {
    try {
      return examine(record, needs, running);
    } catch (error) {
      unreadable.push({
        path: record.root ?? record.folder,
        reason: (asUserError(error) ?? error as Error).message,
      });
      for (const { target } of record.links) needs.keepFolder(target);
      return [];
    }
  });
  for (const folder of [...running, runtimeFolder()]) needs.keepFolder(folder);
  const unneeded = (paths: string[]): string[] => paths.filter((path) => !needs.folders.has(path));

  const builds = storedVersions().filter(({ name, version }) =>
    isRealFolder(versionFolder(name, version)) &&
    isRealFolder(parentOf(versionFolder(name, version)))
  ).flatMap(({ name, version }) => buildsOf(name, version)).filter((build) => !needs.has(build));
  const views = unneeded(ownEntries("views"));
  const others = [
    ...ownEntries("projects").length > 0 ? records : [],
    ...unneeded((["node", "runtime", "locks"] as const).flatMap(ownEntries)),
    ...ownEntries("scripts").filter(isLeftByScript),
    ...oldExecutables(),
    // The backends' downloads are links to builds, and would keep their space. What lets a project
    // run offline, its resolutions and its interpreters' facts, stays.
    ...(["cache", "plans", "runtimeCache"] as const).flatMap(ownEntries),
    ...earlierLeftovers(),
  ];
  const freedBytes =
    diskUsage([...builds.map(({ path }) => path), ...views, ...others]).exclusiveBytes;
  return { builds, views, others, unreadable, freedBytes };
}

export function applyCleanup({ builds, views, others }: Cleanup): void {
  // Views go before their builds, so that a kill leaves no view with a build missing.
  for (const path of [...others, ...views]) (isRealFolder(path) ? discard : remove)(path);
  for (const { path } of builds) {
    discard(path, buildStagingFolder());
    for (const folder of [parentOf(path), parentOf(parentOf(path))]) {
      if (folder !== settings().packagesDir && listFolder(folder).length === 0) {
        remove(folder);
      }
    }
  }
}
