// The Python sources that ship inside the executable. Both of its forms keep them at the same place
// relative to this module as the checkout does.

import { parentOf, walkFiles } from "./base/files.ts";

const ROOT = parentOf(import.meta.dirname!);
const RUNTIME = "runtime_py/envknit";

/** The text of an embedded file, by its path in the checkout. */
export function readAsset(path: string): string {
  return Deno.readTextFileSync(`${ROOT}/${path}`);
}

/** The files of the `envknit` package, by their paths below `site-packages`. */
export function runtimeSources(): [path: string, text: string][] {
  return walkFiles(`${ROOT}/${RUNTIME}`, (name) => name === "__pycache__")
    .map((path) => [`envknit/${path}`, readAsset(`${RUNTIME}/${path}`)]);
}

/** The one version number of the CLI and the runtime. */
export function version(): string {
  return /^__version__ = "(.+)"$/m.exec(readAsset(`${RUNTIME}/__init__.py`))![1]!;
}
