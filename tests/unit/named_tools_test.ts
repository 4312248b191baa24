import assert from "node:assert/strict";
import { namedTools } from "../../src/launch/arguments.ts";

Deno.test("the tools that a command names", () => {
  const modules = (line: string) => namedTools(line.split(" ")).modules;
  assert.deepEqual(modules("python3.12 -W error -umpytest.x -m slow"), ["pytest"]);
  assert.deepEqual(modules("python -m coverage run --source src -m pytest"), [
    "coverage",
    "pytest",
  ]);
  assert.deepEqual([
    modules("pytest -m slow"),
    modules("python app.py -m x"),
    modules("python -c -m x"),
  ], [[], [], []]);
});
