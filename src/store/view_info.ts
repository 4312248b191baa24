// The files in which a view describes itself, and the hold that keeps it from changing.
// docs/store.md gives their format.

import { bestEffort } from "../base/errors.ts";
import { exists, listFolder, makeFolder, remove, replaceFile } from "../base/files.ts";
import { takeHold } from "../base/holds.ts";
import { area } from "../base/places.ts";

export const VIEW_INFO = "envknit-view.json";
/**
 * This file marks a view that a command has used by its own path, and not through a project's link.
 * Such a view is never changed in place.
 */
export const PIN_MARK = ".envknit/pinned";
const KEY_MARK = ".envknit/key-";

export interface PackageRecord {
  name: string;
  version: string;
  path: string;
  listed?: boolean;
  private_to?: string;
  dependencies?: string[];
  relaxed?: string[];
}

export interface ViewInfo {
  format: 1;
  /** A digest of all that the view holds. Releases whose views never changed wrote none. */
  key?: string;
  /** A digest of all but the packages. Absent where the view cannot be changed in place. */
  layout?: string;
  /** The store's folder. The format fixes this key's name. */
  home: string;
  packages_dir: string;
  python: { executable: string; version: string };
  site_packages: string;
  runtime: string;
  packages: PackageRecord[];
  /** The private copies that stay outside the view. */
  private?: PackageRecord[];
  /** What `bin` and `site-packages` held when the view was finished. */
  entries: string[];
}

export interface View extends ViewInfo {
  path: string;
}

/** An empty file that exists only while the view is finished, and holds what `key` stands for. */
export function keyMark(view: string, key: string): string {
  return `${view}/${KEY_MARK}${key}`;
}

export function markFinished(view: string, info: ViewInfo): void {
  replaceFile(`${view}/${VIEW_INFO}`, `${JSON.stringify(info, null, 1)}\n`, 0o444);
  Deno.writeTextFileSync(keyMark(view, info.key!), "", { mode: 0o444 });
}

/** From here on no command takes the view for whole, and neither does an earlier release. */
export function markUnfinished(view: string): void {
  for (const name of listFolder(`${view}/.envknit`)) {
    if (/^key-[0-9a-f]{16}$/.test(name)) remove(`${view}/.envknit/${name}`);
  }
  remove(`${view}/${VIEW_INFO}`);
}

export function isPinned(view: string): boolean {
  return exists(`${view}/${PIN_MARK}`);
}

/** A read-only store refuses the mark, and changes no view either. */
export function pinView(view: string): void {
  if (isPinned(view)) return;
  bestEffort(() => Deno.writeTextFileSync(`${view}/${PIN_MARK}`, "", { mode: 0o444 }));
}

/** A change in place holds the views alone. Whoever checks a view, or begins to use one, shares. */
export async function holdViews(mode: "shared" | "exclusive"): Promise<Disposable | undefined> {
  const folder = area("views");
  if (!exists(folder)) bestEffort(() => makeFolder(folder));
  if (!exists(folder)) return undefined;
  return await takeHold(folder, mode, "another envknit that is updating an environment");
}
