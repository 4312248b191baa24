import { listFolder, whichExist } from "../base/files.ts";
import { withProgress } from "../base/output.ts";
import { capture } from "../base/subprocess.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { BUILD_FILES, readFileList } from "./builds.ts";
import type { View } from "./view_info.ts";
import { keptCopyOf, type ViewLayout } from "./view_layout.ts";
import type { ViewPackage } from "./view_packages.ts";

/** Caches a view's bytecode now, rather than at each module's first import. */
export async function compileBytecode(
  view: string,
  python: Interpreter,
  viewPackages: ViewPackage[],
): Promise<void> {
  // compileall's exit code is no verdict: packages ship templates and test data that are not valid
  // Python.
  await withProgress(
    "Compiling bytecode",
    () =>
      capture([
        python.executable,
        "-I",
        "-m",
        "compileall",
        "-qq",
        "-j0",
        `${view}/${python.sitePackages}`,
        ...viewPackages.filter(({ routing }) => routing?.isOutside).map(({ path }) => path),
      ]),
  );
}

/**
 * The paths whose file may differ between `donor` and the new view. Python trusts bytecode by its
 * source's size and second, which another package's file of that path can share.
 */
function changedPaths(donor: View, layout: ViewLayout): Set<string> | undefined {
  const [before, after] = [donor.packages, layout.packages]
    .map((packages) => new Set(packages.map(({ path }) => path)));
  const departed = donor.packages.filter(({ path }) => !after!.has(path))
    .map(({ name }) => readFileList(`${donor.path}/${keptCopyOf(name, BUILD_FILES)}`));
  if (departed.includes(undefined)) return undefined;
  const paths = new Set(departed.flatMap((list) => list!.files.map(([path]) => path)));
  for (const pkg of layout.packages.filter(({ path }) => !before!.has(path))) {
    layout.eachFileOf(pkg, (path) => paths.add(path));
  }
  return paths.union(layout.own);
}

/**
 * The bytecode that `donor` has in `folders` of its `site-packages`, for the builds that stay. With
 * it, adding one package does not make the next run compile all the others again.
 */
export function bytecodeToInherit(donor: View, layout: ViewLayout, folders: string[]): string[] {
  const cacheOf = (folder: string): string =>
    `${donor.path}/${donor.site_packages}/${folder}__pycache__`;
  const isCached = whichExist(folders.map(cacheOf));
  const cached = folders.filter((_, index) => isCached[index]);
  const changed = cached.length > 0 && changedPaths(donor, layout);
  if (!changed) return [];
  return cached.flatMap((folder) =>
    listFolder(cacheOf(folder)).filter((name) => {
      // Only Python's own files, whose recorded path it corrects on import; pytest's keep theirs.
      const module = /^([^.]+)\.[a-z]+-\d+\.pyc$/.exec(name)?.[1];
      return module !== undefined && !changed.has(`${folder}${module}.py`);
    }).map((name) => `${folder}__pycache__/${name}`)
  );
}
