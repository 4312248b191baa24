// Rebuilds a deleted build from a view, which holds hard links to all of its files. Needs no
// network.

import { bestEffort } from "../base/errors.ts";
import { linkOrCopy, makeFoldersFor, readJson } from "../base/files.ts";
import { hashFile } from "../base/hash.ts";
import { createStaging, discard, publish } from "../base/staging.ts";
import { buildStagingFolder } from "./access.ts";
import { BUILD_FILES, BUILD_INFO, type BuildInfo, placeInView, readFileList } from "./builds.ts";
import { scriptFor } from "./shebang.ts";
import { linkScripts } from "./split.ts";
import type { View } from "./view_info.ts";
import { keptCopyOf } from "./view_layout.ts";
import { isStored, type ViewPackage } from "./view_packages.ts";
import { storedViews } from "./views.ts";

/** The end of a build's path, which stays the same when the store moves. */
function tailOf(path: string): string {
  return path.split("/").slice(-3).join("/");
}

function recoverFrom(view: View, pkg: ViewPackage, isWanted: (pkg: ViewPackage) => boolean): void {
  const kept = (file: string): string => `${view.path}/${keptCopyOf(pkg.name, file)}`;
  const list = readFileList(kept(BUILD_FILES));
  if (!list || readJson<BuildInfo>(kept(BUILD_INFO))?.origin !== pkg.recipe!.origin) return;
  using work = createStaging(buildStagingFolder());
  const build = `${work.path}/build`;
  makeFoldersFor(build, [BUILD_INFO, ...list.files.map(([path]) => path)]);
  for (const [path, hash] of list.files) {
    const [from, to] = [
      `${view.path}/${placeInView(path, view.site_packages)}`,
      `${build}/${path}`,
    ];
    if (list.scripts.includes(path)) {
      Deno.writeFileSync(to, scriptFor(from, "python"), { mode: 0o555 });
    } else linkOrCopy(from, to);
    if (hashFile(to) !== hash) return;
  }
  for (const file of [BUILD_FILES, BUILD_INFO]) linkOrCopy(kept(file), `${build}/${file}`);
  linkScripts(build);
  if (isWanted(pkg)) discard(pkg.path, buildStagingFolder());
  publish(build, pkg.path);
}

/** Restores those of `viewPackages` that some view still holds whole. */
export function recoverBuilds(
  viewPackages: ViewPackage[],
  isWanted = (pkg: ViewPackage): boolean => !isStored(pkg),
): void {
  const wanted = new Map(viewPackages.map((pkg) => [tailOf(pkg.path), pkg]));
  for (const view of viewPackages.length > 0 ? storedViews() : []) {
    for (const { path } of view.packages) {
      const pkg = wanted.get(tailOf(path));
      if (pkg?.recipe && isWanted(pkg)) bestEffort(() => recoverFrom(view, pkg, isWanted));
    }
  }
}
