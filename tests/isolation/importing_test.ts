// A program gets an isolated package with plain `import`, wherever the view's Python runs.

import assert from "node:assert/strict";
import { pythonIn } from "../../src/base/files.ts";
import { askPython, PYTHON } from "../support/machine.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { IS_WINDOWS, needsPosix } from "../support/system.ts";
import { sourceTree } from "../support/wheels.ts";
import { release } from "./packages.ts";

const OLD = `
import importlib.metadata, client, glue, lib
def versions():
    import lib as late
    return " ".join([lib.__version__, late.__version__, glue.lib.__version__, importlib.metadata.version("lib")])
def make():
    return lib.Thing()
def main():
    print(versions())
`;
const lib = (version: string) =>
  release(`lib ${version}`, [], {
    files: { "lib/__init__.py": `__version__ = "${version}"\nclass Thing: ...\n` },
  });
const packages = [
  ...["1.0", "1.5", "2.0"].map(lib),
  release("glue 1.0", ["lib"], { files: { "glue/__init__.py": "import lib" } }),
  release("client 1.0", [], { files: { "space/client/__init__.py": "" } }),
  release("old 1.0", ["lib>=1.5,<2", "glue", "client"], {
    scripts: { old: "old:main" },
    files: {
      "old/__init__.py": OLD,
      "space/old/__init__.py": "import lib",
      "old-1.0.data/scripts/raw": "#!python\nimport lib\nprint(lib.__version__)\n",
    },
  }),
  release("older 1.0", ["lib<1.5"], { files: { "older/__init__.py": "import lib" } }),
];
const PRIVATE = "1.5 1.5 1.5 1.5";

function configure(box: Sandbox, more = {}) {
  const listed = ["lib>=2", "client", "old", "older"];
  box.configure({ default: { packages: listed, isolate: ["old", "older"] }, ...more });
}

test("each side gets its own version, and the rest is shared", { packages }, async (box) => {
  configure(box);
  const program = `
import importlib.metadata, sys
import lib, client, space.client
assert type(sys.modules) is dict and "envknit._registry.registry" not in sys.modules
import old, older, glue, space.old
assert old.client is client and old.glue is glue and space.old.lib is old.lib
import lib as again
print(old.versions(), older.lib.__version__, again.__version__, importlib.metadata.version("lib"))`;
  // The later runs start from what the first has left in the store.
  for (let run = 0; run < 3; run++) {
    assert.equal(await box.python(program), `${PRIVATE} 1.0 2.0 2.0`);
  }
  assert.equal(await box.python("import space.old; print(space.old.lib.__version__)"), "1.5");
  assert.equal(await box.python("import glue; print(glue.lib.__version__)"), "1.5");
});

test("it works however the view's Python is started", { packages }, async (box) => {
  configure(box);
  box.write(
    "pool.py",
    `import multiprocessing
def versions(thing):
    import lib, old
    return type(thing) is old.lib.Thing, lib.__version__
if __name__ == "__main__":
    import old
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(*pool.apply(versions, [old.make()]), type(pool.apply(old.make)) is old.lib.Thing)`,
  );
  assert.equal(await box.out("run old"), PRIVATE);
  // Windows cannot start a file by its first line.
  if (!IS_WINDOWS) assert.equal(await box.out("run raw"), "1.5");
  assert.equal(await box.out("run python -m old"), PRIVATE);
  assert.equal(await box.out("run python pool.py"), "True 2.0 True");
  const other = await box.run(["run", PYTHON, "-c", "import lib, old"]);
  assert.match(other.stderr, /No module named 'old'/);
  // An editor starts it from anywhere, with none of envknit's variables and no lock in sight.
  const python = pythonIn(await box.out("env path"));
  const asEditor = await box.exec([python, "-I", "-c", "import old; old.main()"], {
    cwd: box.root,
    env: { ENVKNIT_HOME: undefined },
  });
  assert.deepEqual([asEditor.stdout.trim(), asEditor.stderr], [PRIVATE, ""]);
});

test("a finder ahead of all others, as pytest's is, changes nothing", { packages }, async (box) => {
  configure(box);
  box.write("test_it.py", `def test():\n    import lib, old\n    assert lib is not old.lib\n`);
  const tools = await askPython("import sysconfig; result = sysconfig.get_path('purelib')", null);
  const pytest = `import sys; sys.path.append(${JSON.stringify(tools)}); import pytest; ` +
    `sys.exit(pytest.main(["-q", "-p", "old", "-p", "no:cacheprovider"]))`;
  const env = { PYTEST_DISABLE_PLUGIN_AUTOLOAD: "1" };
  assert.match(await box.python(pytest, "", { env }), /1 passed/);
});

test("blocks and workers know the private copies", { packages }, async (box) => {
  configure(box, { legacy: { packages: ["lib==1.0"] } });
  box.write("task.py", "import lib, old\ndef versions(): return lib.__version__, old.versions()");
  for (const first of ["import old", "pass"]) {
    const program = `${first}
import envknit
with envknit.use(env="legacy"):
    import lib, old, older
assert lib is older.lib and envknit.import_version("lib", "1.5") is old.lib
with envknit.use(env="default"):
    import lib, old as again
assert again is old and lib.__version__ == "2.0"
envknit.disable()
with envknit.worker("old", "1.0") as there:
    assert there.versions() == old.versions()
print(*envknit.load("task.py", env="default", worker=True).versions())`;
    assert.equal(await box.python(program), `2.0 ${PRIVATE}`);
  }
});

test("an editable project can be isolated", { packages }, async (box) => {
  box.writeTree("mine", sourceTree({ name: "mine", version: "1", requires: ["lib<2"] }));
  box.write("mine/src/mine.py", "import lib");
  box.configure({ default: { packages: ["lib>=2", "-e ./mine"], isolate: ["mine"] } });
  const program = "import lib, mine; print(lib.__version__, mine.lib.__version__)";
  assert.equal(await box.python(program), "2.0 1.5");
  box.write("mine/src/mine.py", "raise OSError");
  const { stderr } = await box.run(["run", "python", "-c", "import mine"]);
  assert.match(stderr, /^hint: .*`envknit add --relax mine`/m);
});

const helped = [
  ...["1.0", "2.0"].map(lib),
  release("signer 1.0", ['lib; extra == "full"'], {
    extras: ["full"],
    files: { "signer/__init__.py": "import lib" },
  }),
  release("login 1.0", ["lib<2", "signer"], { files: { "login/__init__.py": "import signer" } }),
];

test("a helper's optional dependency is the private copy, unless the config lists the helper", {
  packages: helped,
}, async (box) => {
  const report = "print(login.signer.lib.__version__, signer.lib.__version__)";
  const cases = [[[], "1.0 2.0"], [["signer"], "2.0 2.0"]] as const;
  for (const [more, versions] of cases) {
    box.configure({ default: { packages: ["lib>=2", "login", ...more], isolate: ["login"] } });
    for (const order of ["login, signer", "signer, login"]) {
      assert.equal(await box.python(`import ${order}; ${report}`), versions);
    }
    const inBlock = `import envknit\nwith envknit.use(env="default"): import login, signer`;
    assert.equal(await box.python(`${inBlock}\n${report}`), versions);
  }
});

const huge = (version: string) =>
  release(`heavy ${version}`, [], {
    files: {
      "heavy/core.so": "",
      "heavy/libframework.so": version.repeat(6 << 20),
    },
  });

test("a copy that cannot be parted is refused, and nothing is saved", {
  packages: [huge("1.0"), huge("2.0"), release("model 1.0", ["heavy<2"])],
  skip: needsPosix("ELF"),
}, async (box) => {
  box.configure({ default: { packages: ["heavy>=2"] } });
  const config = box.read("envknit.yaml");
  await box.fails(
    "add --isolate model",
    /model cannot keep its own heavy 1.0[^]*envknit add --env model model[^]*envknit.worker\(/,
  );
  assert.equal(box.read("envknit.yaml"), config);
});
