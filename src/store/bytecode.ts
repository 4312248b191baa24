import { withProgress } from "../base/output.ts";
import { capture } from "../base/subprocess.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";

/** Caches a view's bytecode now, rather than at each module's first import. */
export async function compileBytecode(view: string, python: Interpreter): Promise<void> {
  // Its exit code is no verdict: packages ship templates and test data that are not valid Python.
  await withProgress(
    "Compiling bytecode",
    () =>
      capture([
        python.executable,
        "-I",
        "-m",
        "compileall",
        "-qq",
        "-j0",
        `${view}/${python.sitePackages}`,
      ]),
  );
}
