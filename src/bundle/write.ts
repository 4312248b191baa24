// Writes a bundle: a virtualenv that stands alone. docs/store.md describes its layout.

import { lutimesSync } from "node:fs";
import { isMissing, UserError } from "../base/errors.ts";
import { makeFolder, realPath } from "../base/files.ts";
import { withProgress } from "../base/output.ts";
import { platform } from "../base/platform/current.ts";
import { LOCK_NAME } from "../project/file_names.ts";
import { formatLock } from "../project/lock/model.ts";
import { DamagedPackage } from "../store/view_layout.ts";
import type { ViewPackage } from "../store/view_packages.ts";
import { copyBuild } from "./builds.ts";
import { compileVirtualenv } from "./bytecode.ts";
import type { BundledEnvironment } from "./contents.ts";
import { fillFolder } from "./destination.ts";
import { writeVirtualenv } from "./virtualenv.ts";

/** The runtime knows a bundle by this folder. */
const STORE = "envknit-store";
/** 1980-01-02, in seconds. A zip file can hold no earlier date, in any time zone. */
const FIXED_TIME = 315_619_200;

/** Gives every file one date, and modes by which any user can run it. */
function normalize(path: string): void {
  const info = Deno.lstatSync(path);
  if (info.isDirectory) {
    for (const { name } of [...Deno.readDirSync(path)]) normalize(`${path}/${name}`);
  }
  const mode = info.isDirectory || info.mode! & 0o100 ? 0o755 : 0o644;
  if (!info.isSymlink && (info.mode! & 0o7777) !== mode) platform.setMode(path, mode);
  if (info.mtime?.getTime() !== FIXED_TIME * 1000) lutimesSync(path, FIXED_TIME, FIXED_TIME);
}

async function writeDraft(
  draft: string,
  contents: BundledEnvironment[],
  compile: boolean,
): Promise<void> {
  const store = `${draft}/${STORE}`;
  makeFolder(`${store}/packages`);
  const copies = new Map<string, string>();
  const inBundle = (pkg: ViewPackage): ViewPackage => {
    if (!copies.has(pkg.path)) copies.set(pkg.path, copyBuild(pkg, `${store}/packages`));
    return { ...pkg, path: copies.get(pkg.path)! };
  };
  for (const each of contents) {
    const { python, environment: { name } } = each.target;
    const folder = each === contents[0] ? draft : `${store}/views/v1/${name}`;
    const viewPackages = each.viewPackages.map(inBundle);
    const files = writeVirtualenv(folder, store, name, python, viewPackages);
    const builds = [...new Set(viewPackages.map(({ path }) => path))];
    if (compile) await compileVirtualenv(folder, python, builds, files);
  }
  const lock = new Map(contents.map(({ target, locked }) => [target.environment.name, locked]));
  Deno.writeTextFileSync(`${store}/${LOCK_NAME}`, formatLock(lock));
}

/** The first of `contents` is the virtualenv itself. The store must hold their builds. */
export async function writeBundle(
  folder: string,
  contents: BundledEnvironment[],
  compile: boolean,
): Promise<void> {
  platform.umask(0o022);
  try {
    await fillFolder(
      folder,
      (draft) => withProgress("Writing the bundle", () => writeDraft(draft, contents, compile)),
    );
  } catch (error) {
    if (!(error instanceof DamagedPackage) && !isMissing(error)) throw error;
    throw new UserError(`a file is missing: ${(error as Error).message}`, {
      hint: "if it is the store's, run `envknit verify --repair`",
    });
  }
  normalize(realPath(folder));
}
