import assert from "node:assert/strict";
import { release } from "../isolation/packages.ts";
import { BINARY, TOOLS, which } from "../support/machine.ts";
import { test } from "../support/sandbox.ts";
import { IS_WINDOWS, REPOSITORY } from "../support/system.ts";

const packages = [
  release("lib 1.0"),
  release("lib 2.0"),
  release("old 1.0", ["lib<2"], {
    files: { "old/__init__.py": "import lib\nassert lib.__version__ == '1.0'" },
  }),
];

test("the release's wheel and npm package each solve a conflict", {
  packages,
  skip: IS_WINDOWS ? "a release has neither for Windows" : !which("npm") && "needs npm",
}, async (box) => {
  const script = `${REPOSITORY}/scripts/packages.ts`;
  const { success } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", script, BINARY, Deno.build.target, box.path("dist")],
    cwd: REPOSITORY,
  }).output();
  assert.ok(success);
  Deno.removeSync(`${box.bin}/envknit`);
  const installs = {
    "from pip":
      `uv venv -q --allow-existing .; "${TOOLS}/pip" --python bin/python install -q --no-index ../dist/envknit_cli-*.whl`,
    "from npm": `PATH="${
      Deno.env.get("PATH")
    }" npm install --silent --offline --global --prefix . ../dist/envknit-cli-*.tgz`,
  };
  await Promise.all(
    Object.entries(installs).map(async ([cwd, install]) => {
      box.write(`${cwd}/project/keep`, "");
      const printed = await box.sh(
        `${install}; PATH=$PWD/bin:$PATH; cd project; envknit init; envknit add lib==2.0; envknit add --fix old
        envknit run -- python -c 'import lib, old; print(lib.__version__, old.lib.__version__)'`,
        { cwd },
      );
      assert.equal(printed, "2.0 1.0");
    }),
  );
});
