// Mends damaged builds, and the views that share their files. The caller holds the store alone.

import { linkOrCopy, lstat, remove } from "../base/files.ts";
import { area } from "../base/places.ts";
import { discard } from "../base/staging.ts";
import { placeInView } from "./builds.ts";
import { installBuilds, type Installer } from "./install.ts";
import { recoverBuilds } from "./recover.ts";
import { type Finding, verifyBuild } from "./verify.ts";
import type { ViewPackage } from "./view_packages.ts";
import { storedViews } from "./views.ts";

/**
 * The links that any project's views have to a changed file, each with the file's place in its
 * build.
 */
function linksToChanged(
  pkg: ViewPackage,
  findings: Finding[],
): [inView: string, inBuild: string][] {
  const changed = findings.filter(({ problem }) => problem === "changed");
  const views = changed.length > 0 ? storedViews() : [];
  return views.filter(({ packages }) => packages.some(({ path }) => path === pkg.path)).flatMap((
    view,
  ) =>
    changed.flatMap(({ path }): [string, string][] => {
      const inView = `${view.path}/${
        placeInView(path.slice(pkg.path.length + 1), view.site_packages)
      }`;
      return lstat(inView)?.ino === lstat(path)?.ino ? [[inView, path]] : [];
    })
  );
}

export async function repairBuilds(
  findings: Map<ViewPackage, Finding[]>,
  installer: Installer,
): Promise<void> {
  const links = [...findings].flatMap(([pkg, list]) => linksToChanged(pkg, list));
  for (const { problem, path } of [...findings.values()].flat()) {
    if (problem === "extra") remove(path);
  }
  const isDamaged = (pkg: ViewPackage): boolean =>
    findings.get(pkg)!.length > 0 && verifyBuild(pkg).length > 0;
  recoverBuilds([...findings.keys()].filter(isDamaged), isDamaged);
  const damaged = [...findings.keys()].filter(isDamaged);
  if (damaged.length > 0) {
    await installBuilds(damaged, installer, true);
    // uv's cache holds hard links to the same files, so it is as changed as they were.
    discard(`${area("cache")}/uv`);
  }
  for (const [inView, inBuild] of links) {
    remove(inView);
    linkOrCopy(inBuild, inView);
  }
}
