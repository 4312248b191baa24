// The settings by which a team's project is resolved and built, and projects of other makes.

import assert from "node:assert/strict";
import { listFolder } from "../../src/base/files.ts";
import { type Sandbox, test, testBothBackends } from "../support/sandbox.ts";
import { SLOW } from "../support/system.ts";
import { sourceTree, wheel } from "../support/wheels.ts";

const HEAD = '[project]\nname = "mine"\nversion = "1"\nrequires-python = ">=3.10"\n';

/** A package whose module holds the value of `expression` at the time of its build. */
function writeNative(box: Sandbox, expression: string, buildsWith: string[] = []) {
  const tree = sourceTree({ name: "native", version: "1" });
  box.writeTree("native", {
    "pyproject.toml": tree["pyproject.toml"]!.replace("[]", JSON.stringify(buildsWith)),
    "backend.py": tree["backend.py"]!.replace(
      'open("src/native.py").read()',
      `"SEEN = %r" % (${expression})`,
    ),
  });
}

async function builtUnder(box: Sandbox, settings: string, dependencies: string[] = []) {
  const listed = JSON.stringify(["native", ...dependencies]);
  box.write(
    "pyproject.toml",
    `${HEAD}dependencies = ${listed}\n[tool.uv]\nsources.native.path = "native"\n${settings}\n`,
  );
  const { stdout, stderr } = await box.ok([
    "run",
    "python",
    "-c",
    "import native; print(native.SEEN)",
  ]);
  assert.doesNotMatch(stderr, /warning/);
  return stdout.trim();
}

const LIB = '__import__("lib").__version__';

test("a build gets its extra dependencies, and is made again when they change", {}, async (box) => {
  writeNative(box, LIB);
  assert.equal(await builtUnder(box, 'extra-build-dependencies.native = ["lib<2"]'), "1.0");
  assert.equal(await builtUnder(box, 'extra-build-dependencies.Native = ["lib"]'), "2.0");
  const matching =
    'extra-build-dependencies.native = [{ requirement = "lib", match-runtime = true }]';
  for (const version of ["1.0", "2.0"]) {
    assert.equal(await builtUnder(box, matching, [`lib==${version}`]), version);
  }
});

test("a build gets its constraints, variables and settings", {}, async (box) => {
  writeNative(box, `[${LIB}, os.environ.get("FLAVOUR"), config_settings]`, ["lib"]);
  const settings = 'build-constraint-dependencies = ["lib<2"]\n' +
    'extra-build-variables.native.FLAVOUR = "mint"\nconfig-settings-package.native.fast = "yes"';
  assert.equal(await builtUnder(box, settings), "['1.0', 'mint', {'fast': 'yes'}]");
});

test("a build without isolation sees the locked packages, and their tools", {}, async (box) => {
  writeNative(box, `[${LIB}, os.popen("run-tool").read()]`, ["absent"]);
  const seen = await builtUnder(box, 'no-build-isolation-package = ["native"]', ["lib<2", "tool"]);
  assert.equal(seen, "['1.0', 'tool 1.0\\n']");
  await box.ok("verify");
});

test("lowest versions are locked, and the lock follows the setting", {}, async (box) => {
  const lockWith = async (resolution: string) => {
    box.write(
      "pyproject.toml",
      `${HEAD}dependencies = ["app>=1"]\n[tool.uv]\nresolution = "${resolution}"\n`,
    );
    assert.equal((await box.run("check")).code, 1);
    assert.doesNotMatch((await box.ok("lock")).stderr, /warning/);
    return box.locked()[0];
  };
  assert.deepEqual([await lockWith("lowest-direct"), await lockWith("highest")], [
    "app==1.0",
    "app==2.0",
  ]);
});

testBothBackends("a package's own date replaces the project's", { packages: [] }, async (box) => {
  for (const name of ["a", "b", "c"]) {
    for (const year of ["2020", "2022", "2024"]) {
      const attributes = `data-upload-time="${year}-01-01T00:00:00Z"`;
      box.index.add({ ...wheel({ name, version: year }), attributes });
    }
  }
  const project =
    `${HEAD}dependencies = ["a", "b", "c"]\n[tool.uv]\nexclude-newer = "2023-01-01"\n`;
  box.write("pyproject.toml", `${project}exclude-newer-package = { B = 2021-01-01, c = false }\n`);
  await box.ok("lock");
  assert.deepEqual(box.locked(), ["a==2022", "b==2020", "c==2024"]);
  box.write("pyproject.toml", project);
  assert.match((await box.run("check")).stdout, /exclude-newer-package/);
});

test("hatch's environments are ours", {}, async (box) => {
  box.writeTree(
    ".",
    sourceTree({ name: "mine", version: "1", requires: ["lib"], extras: ["fast"] }),
  );
  const other = box.serve([wheel({ name: "helper", version: "0.5" })]);
  box.write(
    "pyproject.toml",
    `${box.read("pyproject.toml")}optional-dependencies.fast = ["speedup"]
[tool.hatch.envs]
default = { dependencies = ["helper"], scripts.test = "pytest" }
types = { extra-dependencies = ["other-thing"], post-install-commands = ["true"] }
lint = { detached = true, dependencies = ["helper"], env-vars.PIP_INDEX_URL = "${other.url}" }
fast = { features = ["fast"] }
`,
  );
  const expected = {
    "": "helper==1.0 lib==2.0 mine==1",
    "--no-dev": "lib==2.0 mine==1",
    "--env types": "helper==1.0 lib==2.0 mine==1 other-thing==1.10",
    "--env lint": "helper==0.5",
    "--env fast": "lib==2.0 mine==1 speedup==1.0",
    "--env hatch.fast": "helper==1.0 lib==2.0 mine==1 speedup==1.0",
  };
  assert.match(
    (await box.ok("lock --env types")).stderr,
    /tool.hatch.envs.types.post-install-commands/,
  );
  for (const [flags, packages] of Object.entries(expected)) {
    assert.equal((await box.visible(flags)).join(" "), packages, flags);
  }
  const names = (await box.json("env list")).environments.map(({ name }: { name: string }) => name);
  assert.deepEqual(names, ["default", "fast", "types", "lint", "hatch.fast"]);
  await box.fails("remove helper", /hatch/);
  await box.ok("add --env types tool");
  assert.ok((await box.visible("--env types")).includes("other-thing==1.10"));
  // Under uv, hatch's `default` is not installed.
  box.write("uv.lock", "");
  assert.deepEqual(await box.visible(), ["lib==2.0", "mine==1"]);
});

test("a list that we do not read is named", {}, async (box) => {
  box.write(
    "pyproject.toml",
    `${HEAD}[tool.rye]\ndev-dependencies = ["lib"]
[tool.pixi.feature.test.pypi-dependencies]\nhelper = "*"\n[tool.tox.env_run_base]\ndeps = ["tool"]
[tool.poe.tasks.all]\ndeps = ["lint"]\n[tool.hatch.build.hooks.custom]\ndependencies = ["lib"]\n`,
  );
  assert.deepEqual((await box.ok("run true")).stderr.match(/(?<=the packages in ).*/g), [
    "tool.rye.dev-dependencies",
    "tool.pixi.feature.test.pypi-dependencies",
    "tool.tox.env_run_base.deps",
  ]);
});

const SETUP_CFG = "[metadata]\nname = mine\nversion = 1\n[options]\npy_modules = mine\n" +
  "install_requires = six\n[options.extras_require]\nmore = idna\nnone =\n";

test(
  "a project with only a setup.py or a setup.cfg runs, with its extras",
  { skip: SLOW, online: true },
  async (box) => {
    const script =
      "import setuptools\nsetuptools.setup(name='mine', version='1', py_modules=['mine'], " +
      "install_requires=['six'], extras_require={'more': ['idna']})\n";
    box.writeTree("script", { "setup.py": script, "mine.py": "", "docs/.keep": "" });
    box.writeTree("config", { "setup.cfg": SETUP_CFG, "mine.py": "" });
    const names = async (flags: string, cwd: string) =>
      (await box.visible(flags, { cwd })).map((pin) => pin.split("=")[0]).join(" ");
    assert.equal(await names("--all-extras", "script/docs"), "idna mine six");
    assert.equal(await names("--extra more", "config"), "idna mine six");
    await box.fails(
      "run --extra mroe true",
      /no extra or group `mroe`\nhint: did you mean `more`/,
      {
        cwd: "config",
      },
    );
    await box.ok("check --env default+more", { cwd: "config" });
    assert.deepEqual(listFolder(box.path("config")), ["envknit.lock.yaml", "mine.py", "setup.cfg"]);
    await box.ok("add --dev iniconfig", { cwd: "script" });
    assert.equal(await names("", "script"), "iniconfig mine six");
    box.write("unrelated/setup.py", "print('Setting up your shell')\n");
    await box.fails("run true", /there is no envknit.yaml/, { cwd: "unrelated" });
  },
);
