// An error that passes through a cured library names the other cure.

import assert from "node:assert/strict";
import { test } from "../support/sandbox.ts";
import { release } from "./packages.ts";

const packages = [
  release("lib 1.0"),
  release("lib 2.0"),
  release("old 1.0", ["lib<2"], { files: { "old/__init__.py": "import lib\nlib.gone" } }),
];

test(
  "each cure's note leads to the other, and a plain view has none",
  { packages },
  async (box) => {
    box.configure({ web: { packages: ["lib>=2"] } });
    const failure = async () =>
      (await box.run(["run", "--env", "web", "python", "-c", "import old"])).stderr;
    const loaded =
      "import sys; print([name for name in sys.modules if name.startswith('envknit')])";
    assert.equal(await box.python(loaded, "--env web"), "[]");

    await box.ok("add --env web --relax old");
    assert.match(
      await failure(),
      /^hint: .* old, which asks for lib<2 but runs on lib 2\.0\..*`envknit add --env web --isolate old`/m,
    );
    await box.ok("verify");
    await box.ok("add --env web --isolate old");
    assert.match(
      await failure(),
      /^hint: .* its own lib 1\.0\..*`envknit add --env web --relax old`/m,
    );
  },
);
