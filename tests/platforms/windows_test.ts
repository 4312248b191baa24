// What only Windows can show. `task windows` runs this under Wine, with the tests that are shared.

import assert from "node:assert/strict";
import { linkOrCopy, rename } from "../../src/base/files.ts";
import { parentOf } from "../../src/base/paths.ts";
import { platform } from "../../src/base/platform/current.ts";
import { fileHashes } from "../support/files.ts";
import { PYTHON } from "../support/machine.ts";
import { runPage } from "../support/manual.ts";
import { uvFolder } from "../support/programs.ts";
import { succeeded, test, testBothBackends, until } from "../support/sandbox.ts";
import { IS_WINDOWS } from "../support/system.ts";
import { wheel } from "../support/wheels.ts";

const skip = !IS_WINDOWS && "needs Windows";
const WORDS = ["a&b", "%PATH%", "100%", 'say "hi" & go', "^caret", "(x) | y", "é ø", "", "dir \\"];
const PRINT_WORDS = "import json, sys\nprint(json.dumps(sys.argv[1:]))\n";

test("the README", { skip, online: true }, async (box) => {
  assert.equal(await runPage(box, "README.md"), 3);
});

test("arguments stay text through `run`, a task and a .cmd file", { skip }, async (box) => {
  box.write("show.py", PRINT_WORDS);
  box.write("show.cmd", "@python show.py %*\r\n");
  box.write("envknit.yaml", "environments: {default: {}}\ntasks: {show: python show.py}\n");
  for (const start of [["run", "python", "show.py"], ["task", "show"], ["run", ".\\show"]]) {
    for (const _coldAndWarm of [1, 2]) {
      assert.deepEqual(JSON.parse(await box.out([...start, ...WORDS])), WORDS, start.join(" "));
    }
  }
});

test(
  "`run` hands on streams and the exit code, and its children end with it",
  { skip },
  async (box) => {
    box.configure({ default: {} });
    const echo = "import os, sys; print(input(), flush=True); os._exit(-1073741510)";
    const { code, stdout } = await box.run(["run", "python", "-c", echo], { stdin: "line\n" });
    assert.deepEqual([code >>> 0, stdout], [0xc000013a, "line\n"]);
    await box.fails("run no-such-tool", /command not found/, { code: 127 });

    const waiting = "import os, time; open('pid', 'w').write(f'{os.getpid()} '); time.sleep(120)";
    const child = box.start([box.envknit, "run", "python", "-c", waiting]);
    await until(() => box.has("pid") && box.read("pid").endsWith(" "));
    // Nothing is held while the command runs.
    assert.doesNotMatch((await box.ok("store cleanup")).stderr, /Waiting/);
    child.kill("SIGKILL");
    await child.output();
    await until(() => !platform.isAlive(Number(box.read("pid"))));
  },
);

testBothBackends("a bundle's scripts work after a move", { skip }, async (box) => {
  box.configure({ default: { packages: ["app"] }, old: { packages: ["app==1.0"] } });
  assert.equal(await box.out("run app"), "app 2.0");
  await box.ok("verify");
  await box.ok("bundle --compile made");
  rename(box.path("made"), box.path("moved é"));
  rename(box.store, `${box.root}/gone`);
  const output = async (...argv: string[]) => succeeded(await box.exec(argv), argv[0]!).stdout;
  assert.equal(await output(box.path("moved é/Scripts/app.exe")), "app 2.0\n");
  const code = "import envknit\nwith envknit.worker('app', '1.0') as app: print(app.__version__)";
  assert.equal(await output(box.path("moved é/Scripts/python.exe"), "-c", code), "1.0\n");
});

test("cmd activates an environment, and undoes that", { skip }, async (box) => {
  box.configure({ default: { packages: ["app"] } });
  const env = { VIEW: (await box.out("env path")).replaceAll("/", "\\") };
  box.write(
    "session.bat",
    '@echo off\r\ncall "%VIEW%\\Scripts\\activate.bat"\r\napp\r\ncall deactivate\r\necho [%VIRTUAL_ENV%]\r\n',
  );
  assert.equal((await box.exec(platform.shell("session.bat"), { env })).stdout, "app 2.0\n[]\n");
});

test(
  "Python is found in the registry, past the Store's stub, and pip.ini is followed",
  { skip },
  async (box) => {
    const key = "HKCU\\Software\\Python\\envknit-test\\3\\InstallPath";
    const folder = parentOf(PYTHON).replaceAll("/", "\\");
    succeeded(await box.exec(["reg", "add", key, "/ve", "/d", folder, "/f"]), "reg");
    box.defer(() => box.exec(["reg", "delete", "HKCU\\Software\\Python\\envknit-test", "/f"]));
    const stub = `${box.root}/Microsoft/WindowsApps`;
    box.write(`${stub}/python.exe`, Deno.readFileSync(box.envknit));
    box.write(`${box.env.APPDATA}/pip/pip.ini`, `[global]\nindex-url = ${box.index.url}\n`);
    const env = {
      PATH: `${stub};${uvFolder()}`,
      PIP_CONFIG_FILE: undefined,
      PIP_INDEX_URL: undefined,
    };
    box.configure({ default: { packages: ["speedup"] } });
    assert.equal(
      await box.python("import speedup; print(speedup.__version__)", "", { env }),
      "1.0",
    );
  },
);

test("a package that a running program has open is not half replaced", { skip }, async (box) => {
  // Wine lets a folder with an open file be moved, so the open file lies beside the folders.
  box.index.add(wheel({ name: "lib", version: "1.0", files: { "lib_state.py": "" } }));
  box.configure({ default: { packages: ["helper", "lib==1.0"] } });
  const view = await box.out("env path");
  const holding =
    "import lib_state, time; file = open(lib_state.__file__); open('ready', 'w'); time.sleep(120)";
  const child = box.start([box.envknit, "run", "python", "-c", holding]);
  await until(() => box.has("ready"));
  const before = fileHashes(view);
  box.configure({ default: { packages: ["lib==2.0"] } });
  await box.fails("install", /a running program is using .*lib_state/);
  assert.deepEqual(fileHashes(view), before);
  child.kill("SIGKILL");
  await child.output();
  assert.deepEqual(await box.visible(), ["lib==2.0"]);
  await box.ok("verify");
});

test(
  "two numpys and two pandas, in process and in a worker",
  { skip, online: true },
  async (box) => {
    // The old versions have no wheels for a later Python.
    box.offerOnPath("3.12");
    box.configure({
      default: { python_version: "3.12", packages: ["numpy==2.2.4", "pandas==2.2.3"] },
      old: { python_version: "3.12", packages: ["numpy==1.26.4", "pandas==2.1.4"] },
    });
    const code = `
import envknit, numpy, pandas
with envknit.use(env="old", native=True):
    import numpy as old_numpy, pandas as old_pandas
    array, day = old_numpy.arange(3.0), old_pandas.Timestamp("2020-01-31")
print(repr(array.mean()), repr(numpy.arange(3.0).mean()), array, type(day.to_period("M")) is old_pandas.Period)
with envknit.worker("numpy", "1.26.4") as remote:
    print(remote.__version__, int(remote.add(numpy.ones(5_000_000), 1).sum()))`;
    const { stdout } = await box.ok(["run", "python", "-W", "error::UserWarning", "-c", code]);
    assert.equal(stdout, "1.0 np.float64(1.0) [0. 1. 2.] True\n1.26.4 10000000\n");
  },
);

test(
  "two DLLs of one name are refused, and a worker runs the second",
  { skip, online: true },
  async (box) => {
    box.configure({ default: { packages: ["h5py==3.13.0"] }, old: { packages: ["h5py==3.12.1"] } });
    const code = `import envknit, h5py
try:
    with envknit.use("h5py", "3.12.1", native=True): import h5py as old
except envknit.CExtensionError as error:
    print(error)
with envknit.worker("h5py", "3.12.1") as old:
    print(h5py.version.hdf5_version != old.version.hdf5_version)`;
    assert.match(
      await box.python(code),
      /share the library hdf5\S*dll[^]*envknit.worker\([^]*\nTrue$/,
    );
  },
);

test("paths past 260 characters, and a file past its limit of links", { skip }, async (box) => {
  const deep = `deep/${"folder_with_a_long_name/".repeat(12)}data.txt`;
  box.index.add(wheel({ name: "long", version: "1.0", files: { [deep]: "found" } }));
  box.configure({ default: { packages: ["long"] } });
  assert.equal(box.read(`${await box.out("env path")}/Lib/site-packages/${deep}`), "found");
  await box.ok("verify");
  await box.ok("bundle made");
  assert.equal(box.read(`made/Lib/site-packages/${deep}`), "found");
  // Wine has no such limit, so the error is injected.
  const link = Deno.linkSync;
  box.defer(() => Deno.linkSync = link);
  Deno.linkSync = () => {
    throw new Error("An attempt was made to create more links on a file. (os error 1142)");
  };
  linkOrCopy(box.write("one", "text"), box.path("other"));
  assert.equal(box.read("other"), "text");
});

test(
  "Node is installed, and npm gets its arguments as text",
  { skip, online: true },
  async (box) => {
    box.configure({ default: { node_version: "22" } });
    assert.match(await box.out("run node --version"), /^v22\./);
    box.write("package.json", "{}");
    await box.ok(["run", "npm", "pkg", "set", 'description=a&b %PATH% ^ "c"']);
    assert.equal(JSON.parse(box.read("package.json")).description, 'a&b %PATH% ^ "c"');
  },
);
