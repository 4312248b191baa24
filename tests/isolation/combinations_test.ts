// A conflict that only a combination of environments has. A combination has no place in the config.

import assert from "node:assert/strict";
import { parse as parseYaml } from "yaml";
import { type Sandbox, test } from "../support/sandbox.ts";
import { release } from "./packages.ts";

const packages = [
  release("core 1.0", [], { files: { "core/__init__.py": "V = 1\nlegacy = None\n" } }),
  release("core 2.0", [], { files: { "core/__init__.py": "V = 2\n" } }),
  release("sound 1.0", ["core<2"], { files: { "sound/__init__.py": "import core\n" } }),
  release("dated 1.0", ["core<2"], {
    files: { "dated/__init__.py": "import core\nfrom core import legacy\n" },
  }),
  release("tool 1.0"),
];

/** The version of core that the program has, and the one that `library` has. */
function cores(box: Sandbox, environment: string, library: string) {
  const code = `import core, ${library}; print(core.V, ${library}.core.V)`;
  return box.python(code, `--frozen --env ${environment}`);
}

function configure(box: Sandbox, library: string) {
  box.configure({ app: { packages: ["core==2.0"] }, docs: { packages: [`${library}==1.0`] } });
}

const environmentsIn = (box: Sandbox) => parseYaml(box.read("envknit.yaml")).environments;

test("a combination's cure goes to the part that lists the library", { packages }, async (box) => {
  const cases = [
    ["sound", { relax: { sound: ["core"] } }, "2 2"],
    ["dated", { isolate: ["dated"] }, "2 1"],
  ] as const;
  for (const [library, cure, versions] of cases) {
    configure(box, library);
    await box.fails("run --env app+docs -- python -V", /envknit lock --env app\+docs --fix/);
    await box.ok("lock --env app+docs --fix");
    assert.deepEqual(environmentsIn(box), {
      app: { packages: ["core==2.0"] },
      docs: { packages: [`${library}==1.0`], ...cure },
    });
    assert.equal(await cores(box, "app+docs", library), versions);
    await box.ok("check");
    await box.ok("env remove app+docs");
  }
});

test("a pyproject.toml keeps a combination's cure for all its lists", { packages }, async (box) => {
  const cases = [["sound", "", "2 2"], ["sound", "[tool.uv]\n", "2 2"], ["dated", "", "2 1"]];
  for (const [library, table, versions] of cases) {
    box.write(
      "pyproject.toml",
      `[project]\nname = "mine"\nversion = "1"\n` +
        `[project.optional-dependencies]\ndocs = ["${library}==1.0"]\n` +
        `[dependency-groups]\ndev = ["core==2.0"]\n${table}`,
    );
    await box.ok("lock");
    await box.fails("run --extra docs -- python -V", /envknit lock --env default\+docs --fix/);
    await box.ok("lock --env default+docs --fix");
    assert.doesNotMatch(box.read("pyproject.toml"), /environments/);
    assert.equal(await cores(box, "default+docs", library!), versions);
    await box.ok("check");
    await box.ok("env remove default+docs");
  }
});

test("the `add` that a hint gives for a combination works", { packages }, async (box) => {
  configure(box, "sound");
  await box.fails("lock --env app+docs", /`envknit add --env app\+docs --isolate sound`/);
  await box.ok("add --env app+docs --isolate sound");
  assert.equal(await cores(box, "app+docs", "sound"), "2 1");
  await box.ok("add --env app+docs --relax sound");
  assert.equal(await cores(box, "app+docs", "sound"), "2 2");
  await box.ok("add --env app+docs --isolate sound");

  box.index.add(release("sound 2.0", ["core"]));
  await box.ok("add --env app+docs sound==2.0");
  await box.fails("run --env app+docs -- tool", /`envknit add --env app\+docs --dev tool`/, {
    code: 127,
  });
  await box.ok("add --env app+docs --dev tool");
  const expected = {
    app: { packages: ["core==2.0"], dev_packages: ["tool"] },
    docs: { packages: ["sound==2.0"], isolate: ["sound"] },
  };
  assert.deepEqual(environmentsIn(box), expected);

  // Nothing says to which part these belong.
  box.write("more.txt", "tool\n");
  for (const words of ["dated", "--backend pip sound", "-r more.txt"]) {
    await box.fails(`add --env app+docs ${words}`, /only combines[^]*such as `app`/);
  }
  assert.deepEqual(environmentsIn(box), expected);
});
