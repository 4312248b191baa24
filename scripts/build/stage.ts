// The folder that both forms of the executable hold: the bundle, and the Python sources.

import { createHash } from "node:crypto";
import { join } from "node:path";
import { DEFAULT_INDEX_FILE, RUNTIME_KEY_FILE, runtimeKey } from "../../src/assets.ts";
import { makeFoldersFor, walkFiles } from "../../src/base/files.ts";
import { runTool } from "./tools.ts";

export const ROOT = join(import.meta.dirname!, "../..");

async function bundle(...args: string[]): Promise<void> {
  // Never with --minify, which drops a `using` whose variable is read once, and so never lets go of
  // it. The libraries' browser builds need no `require`, whose shim would load `node:module` for
  // all.
  const flags = ["--platform=browser", "--external=node:*"];
  await runTool([Deno.execPath(), "bundle", ...flags, ...args], ROOT);
}

const ASK_PIP = `
import os, sys
from probe import pip_candidates
for pip in pip_candidates()[:1]:
    sys.path.insert(0, os.path.dirname(pip.replace("/__pip-runner__.py", "")))
from pip._internal.models.index import PyPI
print(PyPI.simple_url, end="")
`;

/** A machine with neither uv nor pip has nothing else to tell it where packages come from. */
function defaultIndexOfPip(): Promise<string> {
  const hint = "the build needs a python3 with pip or venv (on Debian: `apt install python3-venv`)";
  return runTool(["python3", "-Bc", ASK_PIP], `${ROOT}/src/toolchains`, hint);
}

function contentKey(app: string): string {
  const hash = createHash("sha256").update(`${Deno.version.deno} ${Deno.build.target}`);
  for (const path of walkFiles(app)) {
    hash.update(`\0${path}\0`).update(Deno.readFileSync(`${app}/${path}`));
  }
  return hash.digest("hex").slice(0, 16);
}

/**
 * Lays out the program in `app`, with its Python sources where `src/assets.ts` looks for them.
 * Returns a name for that content, on this Deno.
 */
export async function stage(entry: string, app: string): Promise<string> {
  // The entry is a bundle of its own: split with the rest, it would be a dozen files to load.
  await bundle("--code-splitting", `--outdir=${app}/js`, "src/cli/main.ts");
  await bundle("--external=*/cli/main.ts", `--output=${app}/js/start.js`, entry);
  await bundle(`--output=${app}/js/file_thread.js`, "src/base/file_thread.ts");
  for (const file of walkFiles(`${app}/js`).map((name) => `${app}/js/${name}`)) {
    const code = Deno.readTextFileSync(file).replace(/"[^"]*\/cli\/main\.ts"/, '"./main.js"')
      .replace('"./file_thread.ts"', '"./file_thread.js"');
    // Deno reads every module that it can see a way to before it runs any. This hides the lazy
    // ones.
    Deno.writeTextFileSync(file, code.replace(/\bimport\(("\.\/[^"]+")\)/g, "import(String($1))"));
  }
  const assets = ["runtime_py/envknit", "src"].flatMap((folder) =>
    walkFiles(`${ROOT}/${folder}`).filter((path) => /\.(py|pyi|typed)$/.test(path)).map((path) =>
      `${folder}/${path}`
    )
  );
  makeFoldersFor(app, assets);
  for (const path of assets) Deno.copyFileSync(`${ROOT}/${path}`, `${app}/${path}`);
  Deno.writeTextFileSync(`${app}/${RUNTIME_KEY_FILE}`, runtimeKey());
  Deno.writeTextFileSync(`${app}/${DEFAULT_INDEX_FILE}`, await defaultIndexOfPip());
  return contentKey(app);
}
