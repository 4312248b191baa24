// The embedded Python runtime, extracted on first use.

import { readAsset, runtimeFiles, runtimeKey, runtimeSources } from "../assets.ts";
import { exists, makeFoldersFor } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { area } from "../base/places.ts";
import { createStaging, discard, publish } from "../base/staging.ts";

const GUARD_ASSET = "src/store/other_virtualenvs.py";
const GUARD_FILE = "sitecustomize.py";

export function runtimeName(): string {
  return digest(runtimeKey() + readAsset(GUARD_ASSET));
}

/** The folder that holds the `envknit` package, for PYTHONPATH. */
export function runtimeFolder(): string {
  return `${area("runtime")}/${runtimeName()}`;
}

export function runtimeContent(): [path: string, text: string][] {
  return [...runtimeSources(), [GUARD_FILE, readAsset(GUARD_ASSET)]];
}

export function runtimeWitnesses(): string[] {
  return ["envknit/__init__.py", GUARD_FILE].map((file) => `${runtimeFolder()}/${file}`);
}

/** The runtime comes last, unless a package would then hide its `sitecustomize`. */
export function pythonPathOf(builds: string[]): string[] {
  const hides = (build: string): boolean =>
    exists(`${build}/${GUARD_FILE}`) || exists(`${build}/sitecustomize`);
  return builds.some(hides) ? [runtimeFolder(), ...builds] : [...builds, runtimeFolder()];
}

export function ensureRuntime(): void {
  const path = runtimeFolder();
  const files = [...runtimeFiles(), GUARD_FILE];
  const isWhole = (): boolean => files.every((file) => exists(`${path}/${file}`));
  if (isWhole()) return;
  using work = createStaging();
  const draft = `${work.path}/runtime`;
  makeFoldersFor(draft, files);
  for (const [file, text] of runtimeContent()) {
    Deno.writeTextFileSync(`${draft}/${file}`, text, { mode: 0o444 });
  }
  if (exists(path) && !isWhole()) discard(path);
  publish(draft, path);
}
