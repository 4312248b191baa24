// Finds the dev packages that a `run --no-dev` command names as its tool.

import { exists, listFolder } from "../base/files.ts";
import { currentFolder, isPath } from "../base/paths.ts";
import { platform } from "../base/platform/current.ts";
import { normalizeName } from "../packaging/names.ts";
import { selectPackages } from "../project/lock/graph.ts";
import type { LockedEnvironment } from "../project/lock/model.ts";
import type { Target } from "../resolve/target.ts";
import { PREFIX } from "../store/builds.ts";
import { ensureBuilds } from "../store/install.ts";
import { isStored, packageFinder, type ViewPackage } from "../store/view_packages.ts";
import { isShimFolder, machinePath } from "../toolchains/managers.ts";
import type { NamedTools } from "./arguments.ts";
import { commandFile } from "./compose.ts";

function hasModule(folder: string, module: string): boolean {
  return listFolder(folder).some((name) =>
    name.split(".")[0] === module && !name.endsWith("-info")
  );
}

export async function provideDevTools(
  tools: NamedTools,
  target: Target,
  locked: LockedEnvironment,
): Promise<string[]> {
  const { python, offline } = target;
  const wanted = [
    ...tools.script && !isPath(tools.script) ? [{ word: tools.script, isScript: true }] : [],
    ...tools.modules.map((word) => ({ word, isScript: false })),
  ];
  if (wanted.length === 0) return [];
  const viewPackageOf = packageFinder(target, locked.packages);
  const production = new Set(selectPackages(locked, python.markers, false));
  const dev = selectPackages(locked, python.markers, true).filter((entry) =>
    !production.has(entry) && !entry.privateTo
  );
  const productionPackages = [...production].map(viewPackageOf);
  await ensureBuilds(productionPackages, target);

  const names: string[] = [];
  for (const { word, isScript } of wanted) {
    const provides = ({ path }: ViewPackage): boolean =>
      isScript
        ? ["bin", PREFIX + platform.scriptsFolder].some((bin) =>
          platform.filesNamed(word).some((name) => exists(`${path}/${bin}/${name}`))
        )
        : hasModule(path, word);
    if (productionPackages.some(provides)) continue;
    const namesake = dev.find(({ name }) => name === normalizeName(word));
    const viewPackages = namesake ? [] : dev.map(viewPackageOf);
    let provider = namesake ?? viewPackages.filter(isStored).find(provides);
    // Only a build tells what a package provides. Dev packages are not fetched merely to look,
    // where the command is plainly something else: a production image should not get them.
    const isElsewhere = isScript
      ? commandFile(word, machinePath().filter((folder) => !isShimFolder(folder))) !== undefined
      : [python.stdlib, currentFolder()].some((folder) => hasModule(folder, word)) ||
        locked.packages.some(({ editable }) => editable);
    if (!provider && !isElsewhere && !offline) {
      await ensureBuilds(viewPackages, target);
      provider = viewPackages.find(provides);
    }
    if (provider) names.push(provider.name);
  }
  return names;
}
