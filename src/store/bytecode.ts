import type { FileBatch } from "../base/file_batch.ts";
import { listFolder } from "../base/files.ts";
import { whichExist } from "../base/libc.ts";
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
  // Its exit code is no verdict: packages ship templates and test data that are not valid Python.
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
 * The paths that `donor` may have had from a package that is not in `viewPackages`. Python trusts
 * bytecode by its source's size and second, which another package's file of that path can share.
 */
function departedPaths(donor: View, viewPackages: ViewPackage[]): Set<string> | undefined {
  const staying = new Set(viewPackages.map(({ path }) => path));
  const lists = donor.packages.filter(({ path }) => !staying.has(path))
    .map(({ name }) => readFileList(`${donor.path}/${keptCopyOf(name, BUILD_FILES)}`));
  if (lists.includes(undefined)) return undefined;
  return new Set(lists.flatMap((list) => list!.files.map(([path]) => path)));
}

/**
 * Gives a new view the bytecode that `donor` has of the builds that both hold, so that adding one
 * package does not make the next run compile all the others again.
 */
export function inheritBytecode(
  batch: FileBatch,
  site: string,
  { files }: ViewLayout,
  viewPackages: ViewPackage[],
  donor: View,
): void {
  const departed = departedPaths(donor, viewPackages);
  if (departed === undefined) return;
  const shared = new Set(donor.packages.map(({ path }) => path));
  const donorSite = `${donor.path}/${donor.site_packages}`;
  const folders = new Set<string>();
  for (const path of files.keys()) {
    if (path.endsWith(".py")) folders.add(path.slice(0, path.lastIndexOf("/") + 1));
  }
  const isCached = whichExist([...folders].map((folder) => `${donorSite}/${folder}__pycache__`));
  const inherited = [...folders].filter((_, index) => isCached[index]).flatMap((folder) =>
    listFolder(`${donorSite}/${folder}__pycache__`).filter((name) => {
      // Only Python's own files, whose recorded path it corrects on import; pytest's keep theirs.
      const path = `${folder}${/^([^.]+)\.[a-z]+-\d+\.pyc$/.exec(name)?.[1]}.py`;
      return shared.has(files.get(path)?.pkg?.path ?? "") && !departed.has(path);
    }).map((name) => `${folder}__pycache__/${name}`)
  );
  // What cannot be linked is compiled again.
  batch.link(donorSite, site, inherited);
}
