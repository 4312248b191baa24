// The embedded Python runtime, extracted on first use.

import { runtimeFiles, runtimeKey, runtimeSources } from "../assets.ts";
import { exists, makeFoldersFor } from "../base/files.ts";
import { area } from "../base/home.ts";
import { createStaging, discard, publish } from "../base/staging.ts";

/** The folder that holds the `envknit` package. */
export function runtimeFolder(): string {
  return `${area("runtime")}/${runtimeKey()}`;
}

export function ensureRuntime(): void {
  const path = runtimeFolder();
  const files = runtimeFiles();
  const isWhole = (): boolean => files.every((file) => exists(`${path}/${file}`));
  if (isWhole()) return;
  using work = createStaging();
  const draft = `${work.path}/runtime`;
  makeFoldersFor(draft, files);
  for (const [file, text] of runtimeSources()) {
    Deno.writeTextFileSync(`${draft}/${file}`, text, { mode: 0o444 });
  }
  if (exists(path) && !isWhole()) discard(path);
  publish(draft, path);
}
