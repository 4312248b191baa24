import { bestEffort } from "../base/errors.ts";
import { exists, listFolder, makeFolder } from "../base/files.ts";
import { withProgress } from "../base/output.ts";
import { parentOf } from "../base/paths.ts";
import { capture } from "../base/subprocess.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import type { Part } from "./parts.ts";
import type { ViewFile } from "./view_layout.ts";
import type { View } from "./views.ts";

/** Caches a view's bytecode now, rather than at each module's first import. */
export async function compileBytecode(
  view: string,
  python: Interpreter,
  parts: Part[],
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
        ...parts.filter(({ routing }) => routing?.isOutside).map(({ path }) => path),
      ]),
  );
}

/**
 * Gives a new view the bytecode that `donor` has of the builds that both hold, so that adding one
 * package does not make the next run compile all the others again.
 */
export function inheritBytecode(draft: string, layout: Map<string, ViewFile>, donor: View): void {
  const shared = new Set(donor.packages.map(({ path }) => path));
  const folders = new Set([...layout.keys()].map(parentOf));
  for (const folder of folders) {
    const cache = `${folder}/__pycache__`;
    if (!exists(`${donor.path}/${cache}`)) continue;
    makeFolder(`${draft}/${cache}`);
    for (const name of listFolder(`${donor.path}/${cache}`)) {
      // Only Python's own files, whose recorded path it corrects on import; pytest's keep theirs.
      const source = layout.get(`${folder}/${/^([^.]+)\.[a-z]+-\d+\.pyc$/.exec(name)?.[1]}.py`);
      if (!source || !("part" in source) || !shared.has(source.part.path)) continue;
      bestEffort(() =>
        Deno.linkSync(`${donor.path}/${cache}/${name}`, `${draft}/${cache}/${name}`)
      );
    }
  }
}
