// A plugin has to work on the program's copy of a package, which is what isolating takes from it.

import { warn } from "../base/output.ts";
import { commandFor, commandLine } from "../base/wording.ts";
import { normalizeName } from "../packaging/names.ts";
import { metadataFields, readMetadataFile } from "../store/builds.ts";
import type { ViewPackage } from "../store/view_packages.ts";

export interface EntryPoint {
  group: string;
  /** A module, and perhaps `:` and a name in it. */
  target: string;
}

export function entryPointsOf({ path }: ViewPackage): EntryPoint[] {
  const [, ...sections] = readMetadataFile(path, "entry_points.txt").split(/^\[/m);
  return sections.flatMap((section) =>
    [...section.matchAll(/^[^=\n]+= *([\w.]+(?: *: *[\w.]+)?)/gm)]
      .map(([, target]) => ({ group: section.split("]")[0]!, target: target!.replaceAll(" ", "") }))
  );
}

/** The private copies of `owner` whose names the program has other versions of. */
export function copiesOutside(viewPackages: ViewPackage[], owner: string): ViewPackage[] {
  return viewPackages.filter(({ routing }) => routing?.privateTo === owner && routing.isOutside);
}

/** How `library` plugs into the package `framework`, in words; undefined if it does not. */
export function describePlugin(library: ViewPackage, framework: string): string | undefined {
  const isAboutFramework = (text: string): boolean =>
    `-${normalizeName(text)}-`.includes(`-${framework}-`);
  // By custom, a group of entry points starts with the name of the package that loads them.
  const hasEntry = entryPointsOf(library)
    .some(({ group }) =>
      `${normalizeName(group.replace("pytest11", "pytest"))}-`.startsWith(`${framework}-`)
    );
  // A Django app has no entry point, and only its classifier and its name tell.
  const isClassified = metadataFields(library.path, "Classifier")
    .some((text) => normalizeName(/^Framework :: (\S+)/.exec(text)?.[1] ?? "") === framework);
  const isNamed = isAboutFramework(library.name);
  if (isNamed && (hasEntry || isClassified)) return `${library.name} is a plugin for ${framework}`;
  if (hasEntry) return `${library.name} has a plugin for ${framework}`;
  return isClassified || isNamed ? `${library.name} extends ${framework}` : undefined;
}

export function warnOfIsolatedPlugins(
  viewPackages: ViewPackage[],
  isolated: string[],
  environment: string,
): void {
  for (const owner of viewPackages) {
    if (!isolated.includes(owner.name) || owner.routing?.privateTo) continue;
    for (const { name: framework } of copiesOutside(viewPackages, owner.name)) {
      const role = describePlugin(owner, framework);
      const relax = commandLine(commandFor("add", environment, "--relax", owner.name));
      if (role === undefined) continue;
      warn(
        `${role}, but now works only with its own copy`,
        `to use it with your ${framework}, run \`${relax}\``,
      );
    }
  }
}
