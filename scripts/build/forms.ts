// The two forms of the executable. Both hold the same folder: the bundle, and the Python sources.

import { createHash } from "node:crypto";
import { join } from "node:path";
import { RUNTIME_KEY_FILE, runtimeKey } from "../../src/assets.ts";
import { makeFoldersFor, walkFiles } from "../../src/base/files.ts";

export const ROOT = join(import.meta.dirname!, "../..");

async function run(argv: string[], cwd: string): Promise<{ ok: boolean; output: string }> {
  const [program = "", ...args] = argv;
  const { success, stdout, stderr } = await new Deno.Command(program, {
    args,
    cwd,
    env: { NO_COLOR: "1" },
  }).output();
  const decoder = new TextDecoder();
  return { ok: success, output: decoder.decode(stdout) + decoder.decode(stderr) };
}

async function mustRun(argv: string[], cwd: string): Promise<void> {
  const { ok, output } = await run(argv, cwd);
  if (!ok) throw new Error(`${argv.join(" ")} failed:\n${output}`);
}

function bundle(...args: string[]): Promise<void> {
  // Never with --minify, which drops a `using` whose variable is read once, and so never lets go of
  // it. The libraries' browser builds need no `require`, whose shim would load `node:module` for
  // all.
  return mustRun([
    Deno.execPath(),
    "bundle",

    "--platform=browser",
    "--external=node:*",
    ...args,
  ], ROOT);
}

/** Lays out the program in `app`, with its Python sources where `src/assets.ts` looks for them. */
export async function stage(entry: string, app: string): Promise<void> {
  // The entry is a bundle of its own: split with the rest, it would be a dozen files to load.
  await bundle("--code-splitting", `--outdir=${app}/js`, "src/cli/main.ts");
  await bundle("--external=*/cli/main.ts", `--output=${app}/js/start.js`, entry);
  for (const file of walkFiles(`${app}/js`).map((name) => `${app}/js/${name}`)) {
    const code = Deno.readTextFileSync(file).replace(/"[^"]*\/cli\/main\.ts"/, '"./main.js"');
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
}

/** The release form. It needs `denort`, which Deno downloads from its own site. */
export function compile(
  app: string,
  output: string,
  target?: string,
): Promise<{ ok: boolean; output: string }> {
  return run([
    ...[Deno.execPath(), "compile", "--allow-all", "--no-config", "--no-lock", "--no-check"],
    ...["--include", "js", "--include", "runtime_py", "--include", "src"],
    ...target ? ["--target", target] : [],
    ...["--output", output, "js/start.js"],
  ], app);
}

/** The form that needs no download: a shell script, followed by Deno and the program. */
export async function selfExtracting(app: string, output: string): Promise<void> {
  const template = Deno.readTextFileSync(`${import.meta.dirname}/launcher.sh`);
  const hash = createHash("sha256").update(`${Deno.version.deno} ${Deno.build.target}`);
  for (const path of walkFiles(app)) {
    hash.update(`\0${path}\0`).update(Deno.readFileSync(`${app}/${path}`));
  }
  // The offset has a fixed width, so that filling it in does not move it.
  const script = template.replaceAll("@KEY@", hash.digest("hex").slice(0, 16));
  const offset = String(new TextEncoder().encode(script).length + 1).padEnd("@OFFSET@".length);

  Deno.copyFileSync(Deno.execPath(), `${app}/deno`);
  await mustRun(["chmod", "-R", "go-w,a+rX", "."], app);
  await mustRun([
    "tar",
    "-czf",
    `${output}.tgz`,
    ...Array.from(Deno.readDirSync(app), ({ name }) => name),
  ], app);
  Deno.writeTextFileSync(output, script.replace("@OFFSET@", offset), { mode: 0o755 });
  Deno.writeFileSync(output, Deno.readFileSync(`${output}.tgz`), { append: true });
  Deno.removeSync(`${output}.tgz`);
}
