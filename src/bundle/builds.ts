// Copies builds into a bundle, without what would tell of this machine or this moment.

import { makeFolder, makeFoldersFor, remove } from "../base/files.ts";
import { digest, hashFile } from "../base/hash.ts";
import { nameOf } from "../base/paths.ts";
import { publish } from "../base/staging.ts";
import {
  BUILD_FILES,
  BUILD_INFO,
  type FileList,
  readBuild,
  readFileList,
} from "../store/builds.ts";
import { linkScripts } from "../store/split.ts";
import { DamagedPackage } from "../store/view_layout.ts";
import type { ViewPackage } from "../store/view_packages.ts";

/** An installer notes here where it got a package, perhaps with a login, and when it built it. */
const INSTALLER_NOTE = /^[^/]+\.dist-info\/(direct_url|uv_cache|uv_build)\.json\b/;

/** A script's hash is of a first line that named a scratch folder, so it is left out. */
function portableRecord(text: string): string {
  const lines = text.split(/\r?\n/).filter((line) => line && !INSTALLER_NOTE.test(line))
    .map((line) => /^"?\.\.\//.test(line) ? line.replace(/,[^,]*,[^,]*$/, ",,") : line);
  return `${lines.sort().join("\n")}\n`;
}

/**
 * The build is copied and not linked, so that no edit or `chown` of the bundle reaches the store.
 */
function copyFiles(pkg: ViewPackage, folder: string, metadata: string | undefined): FileList {
  const list = readFileList(`${pkg.path}/${BUILD_FILES}`);
  if (list === undefined) throw new DamagedPackage(pkg);
  const kept = list.files.filter(([path]) => !INSTALLER_NOTE.test(path))
    .sort(([a], [b]) => a < b ? -1 : 1);
  makeFoldersFor(folder, [BUILD_INFO, ...kept.map(([path]) => path)]);
  const files = kept.map(([path, hash]): [string, string] => {
    const [from, to] = [`${pkg.path}/${path}`, `${folder}/${path}`];
    if (path !== `${metadata}/RECORD`) {
      Deno.copyFileSync(from, to);
      return [path, hash];
    }
    Deno.writeTextFileSync(to, portableRecord(Deno.readTextFileSync(from)));
    return [path, hashFile(to)];
  });
  return { files, scripts: list.scripts.toSorted() };
}

/** Copies the build of `pkg` into the folder `packages`, and returns its place there. */
export function copyBuild(pkg: ViewPackage, packages: string): string {
  const build = readBuild(pkg.path);
  if (build === undefined) throw new DamagedPackage(pkg);
  const { path: _, origin, ...facts } = build;
  const versions = `${packages}/${pkg.name}/${pkg.version}`;
  const draft = `${versions}/draft`;
  makeFolder(draft);
  const list = JSON.stringify(copyFiles(pkg, draft, build.metadata));
  Deno.writeTextFileSync(`${draft}/${BUILD_FILES}`, list);
  // Any origin but a hash is a folder of this machine or a repository's URL.
  const info = { ...facts, origin: origin.startsWith("sha256:") ? origin : "bundled" };
  Deno.writeTextFileSync(`${draft}/${BUILD_INFO}`, `${JSON.stringify(info, null, 2)}\n`);
  linkScripts(draft);
  // The store's name for a local build depends on its folder, and this one on its files alone.
  const folder = `${versions}/${nameOf(pkg.path).slice(0, -12)}${digest(list).slice(0, 12)}`;
  publish(draft, folder);
  remove(draft);
  return folder;
}
