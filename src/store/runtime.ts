// The embedded Python runtime, extracted on first use.

import { runtimeSources } from "../assets.ts";
import { exists, makeFoldersFor } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { area } from "../base/home.ts";
import { createStaging, discard, publish } from "../base/staging.ts";

export interface Runtime {
  key: string;
  /** The folder that holds the `envknit` package. */
  path: string;
  sources: [path: string, text: string][];
}

let embedded: Runtime | undefined;

export function runtime(): Runtime {
  if (embedded) return embedded;
  const sources = runtimeSources();
  const key = digest(JSON.stringify(sources));
  return embedded = { key, path: `${area("runtime")}/${key}`, sources };
}

export function ensureRuntime(): void {
  const { path, sources } = runtime();
  const isWhole = (): boolean => sources.every(([file]) => exists(`${path}/${file}`));
  if (isWhole()) return;
  using work = createStaging();
  const draft = `${work.path}/runtime`;
  makeFoldersFor(draft, sources.map(([file]) => file));
  for (const [file, text] of sources) {
    Deno.writeTextFileSync(`${draft}/${file}`, text, { mode: 0o444 });
  }
  if (exists(path) && !isWhole()) discard(path);
  publish(draft, path);
}
