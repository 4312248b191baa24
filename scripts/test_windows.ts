// Runs, on Windows or under Wine, the tests that have been made to run there. It needs dist/envknit.exe.

import { absolute } from "../src/base/paths.ts";

const ROOT = absolute(`${import.meta.dirname}/..`);
const END_TO_END = [
  "tests/platforms/windows_test.ts",
  "tests/store/concurrency_test.ts",
  "tests/store/kills_test.ts",
];
const RUNTIME = ["interruptions", "proxies", "values", "callbacks", "errors"]
  .map((name) => `tests/runtime/worker/test_${name}.py`);

const found = new Deno.Command(`${ROOT}/dist/envknit.exe`, {
  args: ["env", "path", "--frozen"],
  cwd: ROOT,
  env: { ENVKNIT_HOME: `${ROOT}/.tools/windows-store` },
  stderr: "inherit",
}).outputSync();
if (!found.success) Deno.exit(found.code);
const tools = `${new TextDecoder().decode(found.stdout).trim()}/Scripts`;

const steps = [
  [Deno.execPath(), "test", "--allow-all", "--no-check", "--parallel", ...END_TO_END],
  [`${tools}/python.exe`, "-m", "pytest", "--quiet", ...RUNTIME],
];
for (const [program, ...args] of Deno.args.length > 0 ? [[Deno.execPath(), ...Deno.args]] : steps) {
  const env = { ENVKNIT_TEST_TOOLS: tools, UV_PYTHON_DOWNLOADS: "never", PYTHONUTF8: "1" };
  const { success } = await new Deno.Command(program!, { args, cwd: ROOT, env }).spawn().status;
  if (!success) Deno.exitCode = 1;
}
