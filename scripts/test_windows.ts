// Runs the tests on Windows, or under Wine. It needs dist/envknit.exe. The arguments name folders or
// files of tests; with none it runs them all.

import { absolute } from "../src/base/paths.ts";

const ROOT = absolute(`${import.meta.dirname}/..`);

const found = new Deno.Command(`${ROOT}/dist/envknit.exe`, {
  args: ["env", "path", "--frozen"],
  cwd: ROOT,
  env: { ENVKNIT_HOME: `${ROOT}/.tools/windows-store` },
  stderr: "inherit",
}).outputSync();
if (!found.success) Deno.exit(found.code);
const tools = `${new TextDecoder().decode(found.stdout).trim()}/Scripts`;

async function run(program: string, ...args: string[]): Promise<void> {
  const env = { ENVKNIT_TEST_TOOLS: tools, UV_PYTHON_DOWNLOADS: "never", DENO_JOBS: "2" };
  const { success } = await new Deno.Command(program, { args, cwd: ROOT, env }).spawn().status;
  if (!success) Deno.exitCode = 1;
}

const chosen = Deno.args.length > 0 ? Deno.args : undefined;
const isRuntime = chosen?.some((word) => word.startsWith("tests/runtime"));
if (!isRuntime) {
  await run(
    Deno.execPath(),
    "test",
    "--allow-all",
    "--no-check",
    "--parallel",
    ...chosen ?? ["tests"],
  );
}
if (isRuntime ?? true) {
  await run(`${tools}/python.exe`, "-m", "pytest", "--numprocesses=2", "--quiet", ...Deno.args);
}
