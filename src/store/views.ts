// A view: a real virtualenv, linked from builds. Projects with the same packages can share one.
// It is linked file by file, since links to whole folders break wheels that share a folder, or that
// find a sibling's library by a relative path.

import { exists, listFolder, readJson, stat, whichExist } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { nameOf } from "../base/paths.ts";
import { area, storeFolder } from "../base/places.ts";
import { platform } from "../base/platform/current.ts";
import { discard, publish } from "../base/staging.ts";
import { settings } from "../project/config/settings.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { inView } from "./private_copies.ts";
import { projectRecords } from "./projects.ts";
import { runtimeName } from "./runtime.ts";
import { ViewDraft } from "./view_draft.ts";
import {
  isPinned,
  keyMark,
  markFinished,
  type PackageRecord,
  pinView,
  type View,
  VIEW_INFO,
  type ViewInfo,
} from "./view_info.ts";
import { layoutSignature } from "./view_layout.ts";
import type { ViewPackage } from "./view_packages.ts";

function layoutOn({ executable, version }: Interpreter): string {
  // Scripts hold the view's absolute path, so a moved store needs new views.
  const places = [storeFolder(), settings().packagesDir];
  return digest(JSON.stringify([places, executable, version, layoutSignature()]));
}

/** Views with one such key differ only in their builds. A folder of EnvKnit 0.x is no build. */
export function layoutKey(python: Interpreter, viewPackages: ViewPackage[]): string | undefined {
  return viewPackages.some(({ unmanaged }) => unmanaged) ? undefined : layoutOn(python);
}

/** Views with one key hold the same. */
export function viewKey(python: Interpreter, viewPackages: ViewPackage[]): string {
  const packages = viewPackages.map(({ path, unmanaged, routing, relaxed }) =>
    unmanaged ? [path, stat(path)?.mtime] : [path, routing, relaxed]
  );
  return digest(JSON.stringify([layoutOn(python), packages]));
}

/**
 * A view keeps its folder through every change, since running programs hold paths into it. So the
 * name says nothing of the content. Earlier releases seek a view by content, and never find this.
 */
export function newViewPath(): string {
  return `${area("views")}/${crypto.getRandomValues(new Uint8Array(8)).toHex()}`;
}

function sharedViewFolders(): string[] {
  return listFolder(area("views")).map((name) => `${area("views")}/${name}`);
}

/** A finished view with `key`: `preferred` if that is one. */
export function findView(key: string, preferred?: string): string | undefined {
  if (preferred !== undefined && exists(keyMark(preferred, key))) return preferred;
  const views = sharedViewFolders();
  return views[whichExist(views.map((view) => keyMark(view, key))).indexOf(true)];
}

export function readView(path: string): View | undefined {
  const info = readJson<ViewInfo>(`${path}/${VIEW_INFO}`);
  return info?.format === 1 ? { ...info, path } : undefined;
}

/** Every package that a view needs from the store, inside it or not. */
export function packagesOf(view: View): PackageRecord[] {
  return [...view.packages, ...view.private ?? []];
}

function recordOf({ name, version, path, routing, relaxed }: ViewPackage): PackageRecord {
  return {
    name,
    version,
    path,
    listed: routing?.isListed,
    private_to: routing?.privateTo,
    dependencies: routing?.dependencies,
    relaxed,
  };
}

export function packageRecords(
  viewPackages: ViewPackage[],
): Pick<ViewInfo, "packages" | "private"> {
  const outside = viewPackages.filter(({ routing }) => routing?.isOutside);
  return {
    packages: inView(viewPackages).map(recordOf),
    private: outside.length > 0 ? outside.map(recordOf) : undefined,
  };
}

export function storedViews(): View[] {
  const unshared = projectRecords().flatMap(({ links }) => links)
    .filter(({ path, target }) => path === target).map(({ path }) => path);
  return [...sharedViewFolders(), ...unshared].flatMap((folder) => readView(folder) ?? []);
}

/** The folders whose entries change when something is installed into a view or removed from it. */
export function tellingFolders(sitePackages: string): string[] {
  return [platform.scriptsFolder, sitePackages];
}

function entriesOf(view: string, sitePackages: string): string[] {
  return tellingFolders(sitePackages).flatMap((folder) =>
    listFolder(`${view}/${folder}`).filter((name) => name !== "__pycache__").map((name) =>
      `${folder}/${name}`
    )
  );
}

/**
 * What was added to or removed from a view's top level; undefined where there is no view at all.
 */
export function outsideChanges(path: string): string[] | undefined {
  const view = readView(path);
  if (view === undefined || !exists(`${path}/pyvenv.cfg`)) return undefined;
  const changed = new Set(entriesOf(path, view.site_packages)).symmetricDifference(
    new Set(view.entries),
  );
  return [...changed].map(nameOf).sort();
}

export function isIntact(path: string): boolean {
  return outsideChanges(path)?.length === 0;
}

/** Describes the view in `folder`, whose files are all in place, and marks it as finished. */
export function finishView(folder: string, python: Interpreter, viewPackages: ViewPackage[]): void {
  const key = viewKey(python, viewPackages);
  const info: ViewInfo = {
    format: 1,
    key,
    layout: layoutKey(python, viewPackages),
    home: storeFolder(),
    packages_dir: settings().packagesDir,
    python: { executable: python.executable, version: python.version },
    site_packages: python.sitePackages,
    runtime: runtimeName(),
    ...packageRecords(viewPackages),
    entries: entriesOf(folder, python.sitePackages),
  };
  markFinished(folder, info);
}

/** Puts a complete draft in place of any view that is there. */
export function publishView({ view, folder, python, viewPackages }: ViewDraft): void {
  finishView(folder, python, viewPackages);
  if (isPinned(view)) pinView(folder);
  discard(view);
  publish(folder, view);
}

export function createView(path: string, python: Interpreter, viewPackages: ViewPackage[]): void {
  using draft = new ViewDraft(path, python, viewPackages);
  draft.complete();
  publishView(draft);
}
