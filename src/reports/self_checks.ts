// Runs the runtime's checks of the CPython internals that it leans on.

import { bestEffort } from "../base/errors.ts";
import { exists } from "../base/files.ts";
import { capture } from "../base/subprocess.ts";
import { ensureRuntime, runtimeFolder } from "../store/runtime.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";

const RUN_CHECKS =
  "import sys; sys.path.append(sys.argv[1]); from envknit._for_cli.self_check import main; main()";

/** A sentence for each check that fails on `python`. */
export async function failedSelfChecks(python: Interpreter): Promise<string[]> {
  bestEffort(ensureRuntime);
  if (!exists(runtimeFolder())) return [];
  const { ok, stdout, stderr } = await capture(
    [python.executable, "-ISBc", RUN_CHECKS, runtimeFolder()],
    { timeoutSeconds: 60 },
  );
  const crash = stderr.split("\n").findLast((line) => /^\w+Error: /.test(line));
  return [...stdout.split("\n").filter(Boolean), ...ok ? [] : [crash ?? "the self-checks crashed"]];
}
