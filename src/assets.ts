// The Python sources that ship inside the executable. Both of its forms keep them at the same place
// relative to this module as the checkout does.

import { readText, walkFiles } from "./base/files.ts";
import { digest } from "./base/hash.ts";
import { absolute, parentOf } from "./base/paths.ts";

const ROOT = parentOf(absolute(import.meta.dirname!));
const RUNTIME = "runtime_py/envknit";

/** The text of an embedded file, by its path in the checkout. */
export function readAsset(path: string): string {
  return Deno.readTextFileSync(`${ROOT}/${path}`);
}

/** The files of the `envknit` package, by their paths below `site-packages`. */
export function runtimeFiles(): string[] {
  return walkFiles(`${ROOT}/${RUNTIME}`, (name) => name === "__pycache__").map((path) =>
    `envknit/${path}`
  );
}

export function runtimeSources(): [path: string, text: string][] {
  return runtimeFiles().map((path) => [path, readAsset(`runtime_py/${path}`)]);
}

/** The build writes the runtime's key here, so that no command has to hash the sources. */
export const RUNTIME_KEY_FILE = "runtime_py/KEY";

/** A name for the runtime's content. */
export function runtimeKey(): string {
  return readText(`${ROOT}/${RUNTIME_KEY_FILE}`) ?? digest(JSON.stringify(runtimeSources()));
}

/** The build asks pip for its default index, and writes the address here. */
export const DEFAULT_INDEX_FILE = "src/DEFAULT_INDEX";

export function defaultIndexUrl(): string | undefined {
  return readText(`${ROOT}/${DEFAULT_INDEX_FILE}`);
}

/** The one version number of the CLI and the runtime. */
export function version(): string {
  return /^__version__ = "(.+)"$/m.exec(readAsset(`${RUNTIME}/__init__.py`))![1]!;
}
