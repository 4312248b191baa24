// Runs the tests on Windows, or under Wine. It needs dist/envknit.exe. The arguments name folders or
// files of tests, or are `conflicts [NAME...]` for the reported conflicts. With none it runs all.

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

const python = `${tools}/python.exe`;

const testCommands = (paths: string[]): Promise<void> =>
  run(Deno.execPath(), "test", "--allow-all", "--no-check", "--parallel", ...paths);

const testRuntime = (paths: string[]): Promise<void> =>
  run(python, "-m", "pytest", "--numprocesses=2", "--quiet", ...paths);

function testConflicts(names: string[]): Promise<void> {
  const home = `--home=${ROOT}/.tools/windows conflicts é`;
  return run(python, "scripts/compat/run.py", "--only=conflicts", "--python=3.10", home, ...names);
}

const [first, ...rest] = Deno.args;
if (first === undefined) {
  await testCommands(["tests"]);
  await testRuntime([]);
  await testConflicts([]);
} else if (first === "conflicts") await testConflicts(rest);
else if (first.startsWith("tests/runtime")) await testRuntime(Deno.args);
else await testCommands(Deno.args);
