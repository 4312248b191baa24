// A plugin has to work on the program's copy of a package, which is what isolating takes from it.

import { readText } from "../../base/files.ts";
import { warn } from "../../base/output.ts";
import { listed } from "../../base/wording.ts";
import { normalizeName } from "../../packaging/names.ts";
import { readBuild } from "../../store/builds.ts";
import type { ViewPackage } from "../../store/view_packages.ts";

/** By custom, a group of entry points starts with the name of the package that loads them. */
function hostsOf({ path }: ViewPackage): string[] {
  const text = readText(`${path}/${readBuild(path)?.metadata}/entry_points.txt`) ?? "";
  return [...text.matchAll(/^\[([\w-]+)/gm)].map(([, first]) =>
    first === "pytest11" ? "pytest" : normalizeName(first!)
  );
}

export function warnOfIsolatedPlugins(viewPackages: ViewPackage[], isolated: string[]): void {
  for (const owner of viewPackages) {
    if (!isolated.includes(owner.name) || owner.routing?.privateTo) continue;
    const copies = viewPackages
      .filter(({ routing }) => routing?.privateTo === owner.name && routing.isOutside)
      .map(({ name }) => name);
    const hosts = copies.length > 0 ? hostsOf(owner) : [];
    const host = copies.find((name) => name !== "pytest" && hosts.includes(name));
    if (host === undefined && !hosts.includes("pytest")) continue;
    const names = host ?? listed(copies);
    warn(
      host
        ? `${owner.name} is a plugin for ${host}, but it extends only its own copy, and not yours`
        : `${owner.name} is a pytest plugin, but it acts on its own ${names}, and not on yours`,
      `to use it that way, choose a release of it that accepts your ${names}`,
    );
  }
}
