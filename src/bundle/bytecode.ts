// Compiles a bundle's bytecode so that the same sources give the same bytes, wherever they lie.

import { UserError } from "../base/errors.ts";
import { exists, linkOrCopy, makeFolder } from "../base/files.ts";
import { parentOf } from "../base/paths.ts";
import { capture, mapLimited } from "../base/subprocess.ts";
import { placeInView } from "../store/builds.ts";
import { sourceOf, type ViewFile } from "../store/view_layout.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";

/**
 * A file is checked by its hash, since a copy may lose its date. Python corrects the recorded path
 * on import. Files that are no valid Python are passed over: packages ship templates and test data.
 */
const COMPILE = `import compileall, py_compile, sys
compileall.compile_dir(sys.argv[1], ddir="", quiet=2, invalidation_mode=py_compile.PycInvalidationMode.CHECKED_HASH)
print(sys.implementation.cache_tag)`;

/**
 * Each folder gets a process, since what one has compiled before shows in the bytes. Gives the tag.
 */
async function compileFolders(python: Interpreter, folders: string[]): Promise<string> {
  const tags = await mapLimited(folders, navigator.hardwareConcurrency, async (folder) => {
    const argv = [python.executable, "-SsB", "-Wignore", "-c", COMPILE, folder];
    const env = { SYSTEMROOT: Deno.env.get("SYSTEMROOT"), PYTHONHASHSEED: "0", PYTHONUTF8: "1" };
    const { ok, stdout, stderr } = await capture(argv, { cwd: python.stdlib, env });
    if (ok) return stdout.trim();
    throw new UserError(`${python.executable} could not compile the bundle`, {
      detail: stderr,
      hint: "mend what it names, or leave out --compile",
    });
  });
  return tags[0]!;
}

/**
 * Compiles `builds`, and links their bytecode into the virtualenv in `folder`, which has `files`.
 */
export async function compileVirtualenv(
  folder: string,
  python: Interpreter,
  builds: string[],
  files: Map<string, ViewFile>,
): Promise<void> {
  const tag = await compileFolders(python, [`${folder}/${python.sitePackages}/envknit`, ...builds]);
  const cacheOf = (source: string): string =>
    source.replace(/([^/]+)\.py$/, `__pycache__/$1.${tag}.pyc`);
  for (const [path, file] of files) {
    if (!path.endsWith(".py") || !("link" in file)) continue;
    const from = cacheOf(sourceOf(path, file));
    const to = cacheOf(`${folder}/${placeInView(path, python.sitePackages)}`);
    if (!exists(from)) continue;
    makeFolder(parentOf(to));
    linkOrCopy(from, to);
  }
}
