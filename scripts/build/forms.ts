// The two forms of the executable. Each has the content's key in the path of its main module, which
// is how src/launch/plan.ts tells one build's plans from another's.

import { runTool } from "./tools.ts";

/** The release form. It needs `denort`, which Deno downloads from its own site. */
export async function compile(
  app: string,
  key: string,
  output: string,
  target?: string,
): Promise<void> {
  const entry = `js/start-${key}.js`;
  Deno.renameSync(`${app}/js/start.js`, `${app}/${entry}`);
  const argv = [
    ...[Deno.execPath(), "compile", "--allow-all", "--no-config", "--no-lock", "--no-check"],
    // denort keeps that cache in the shared temporary folder, where anyone could plant one.
    "--no-code-cache",
    ...["--include", "js", "--include", "runtime_py", "--include", "src"],
    ...target ? ["--target", target] : [],
    ...["--output", output, entry],
  ];
  const hint = `set DENORT_BIN to a denort of Deno ${Deno.version.deno}, or use --self-extracting`;
  try {
    await runTool(argv, app, hint);
  } finally {
    Deno.renameSync(`${app}/${entry}`, `${app}/js/start.js`);
  }
}

/** The form that needs no download: a shell script, followed by Deno and the program. */
export async function selfExtracting(app: string, key: string, output: string): Promise<void> {
  const template = Deno.readTextFileSync(`${import.meta.dirname}/launcher.sh`);
  // The offset has a fixed width, so that filling it in does not move it.
  const script = template.replaceAll("@KEY@", key);
  const offset = String(new TextEncoder().encode(script).length + 1).padEnd("@OFFSET@".length);

  Deno.copyFileSync(Deno.execPath(), `${app}/deno`);
  await runTool(["chmod", "-R", "go-w,a+rX", "."], app);
  const names = Array.from(Deno.readDirSync(app), ({ name }) => name);
  await runTool(["tar", "-czf", "app.tgz", ...names], app);
  Deno.writeTextFileSync(output, script.replace("@OFFSET@", offset), { mode: 0o755 });
  Deno.writeFileSync(output, Deno.readFileSync(`${app}/app.tgz`), { append: true });
}
