// Projects whose only config is their pyproject.toml.

import assert from "node:assert/strict";
import { parse as parseYaml } from "yaml";
import { listFolder, realPath, remove } from "../../src/base/files.ts";
import { fileUrl } from "../../src/base/paths.ts";
import { which } from "../support/machine.ts";
import { type Sandbox, test, testBothBackends } from "../support/sandbox.ts";
import { IS_WINDOWS, SLOW } from "../support/system.ts";
import { sourceTree, wheel } from "../support/wheels.ts";

const HEAD = '[project]\nname = "mine"\nversion = "1"\n';

/** A package that builds without an index, and litters as setuptools does. */
function writePackage(box: Sandbox, folder: string, name: string, requires: string[], more = "") {
  const files = sourceTree({ name, version: "1.0", requires });
  files["pyproject.toml"] += more;
  files["backend.py"] += `os.makedirs("src/${name}.egg-info", exist_ok=True)\n`;
  box.writeTree(folder, files);
}

function lockedNames(box: Sandbox) {
  return Object.keys(parseYaml(box.lockText()).environments);
}

test("run locks only what it needs, from the other tool's versions", {}, async (box) => {
  const groups = '[dependency-groups]\ndev = ["helper"]\nold = ["lib<2"]\nnew = ["lib>=2"]\n';
  writePackage(box, ".", "mine", ["lib"], groups);
  box.write("uv.lock", '[[package]]\nname = "lib"\nversion = "1.0"\n');
  box.write("src/pyproject.toml", "[tool.ruff]\n");
  const before = [".", "src"].map((folder) => listFolder(box.path(folder)));
  assert.deepEqual(await box.visible("", { cwd: "src" }), ["helper==1.0", "lib==1.0", "mine==1.0"]);
  assert.deepEqual(lockedNames(box), ["default"]);
  assert.deepEqual(
    [".", "src"].map((folder) =>
      listFolder(box.path(folder)).filter((name) => !/^(envknit.lock|__pycache__)/.test(name))
    ),
    before,
  );
  await box.fails("run --frozen --group new -- true", /envknit lock --env default\+new/);
  assert.deepEqual(await box.visible("--group new"), ["helper==1.0", "lib==2.0", "mine==1.0"]);
  await box.ok("lock");
  assert.deepEqual(lockedNames(box), ["default", "default+new", "new", "old"]);
  await box.ok("check");
  await box.ok("run --frozen -- true");
  box.write("pyproject.toml", box.read("pyproject.toml").replace('"helper"', '"speedup"'));
  assert.deepEqual(await box.visible(), ["lib==1.0", "mine==1.0", "speedup==1.0"]);
  await box.ok("remove --no-install lib");
  assert.deepEqual(box.locked(), ["mine==1.0", "speedup==1.0 dev"]);
  assert.deepEqual(await box.visible("--with helper"), [
    "helper==1.0",
    "mine==1.0",
    "speedup==1.0",
  ]);
});

test("a dependency of the project itself can be isolated", {}, async (box) => {
  writePackage(box, ".", "mine", ["lib>=2"]);
  await box.fails("add app==1.0", /envknit add --fix app==1.0/);
  await box.ok("add --isolate app==1.0");
  assert.match(box.read("pyproject.toml"), /"app==1.0"]\n\n\[tool.envknit]\nisolate = \["app"]\n$/);
  assert.deepEqual(box.locked(), ["app==1.0", "lib==1.0", "lib==2.0", "mine==1.0", "zosonly==1.0"]);
  box.write("src/mine.py", "import app, lib\nprint(app.__version__, lib.__version__)");
  assert.equal(await box.python("import mine"), "1.0 2.0");
  await box.ok("remove --no-install app");
  assert.doesNotMatch(box.read("pyproject.toml"), /app|isolate|tool.envknit/);
});

test("a workspace has one lock, and no member comes from an index", {}, async (box) => {
  box.write("pyproject.toml", '[tool.uv.workspace]\nmembers = ["libs/*"]\n');
  // The index has a `helper` too, which its `tool` needs.
  writePackage(box, "libs/web", "web", ["tool"]);
  writePackage(box, "libs/helper", "helper", []);
  const inWeb = { cwd: "libs/web" };
  const origin = "import helper; print(helper.__file__)";
  for (const flags of ["--env web", ""]) {
    assert.equal(
      realPath(await box.python(origin, flags, inWeb)),
      box.path("libs/helper/src/helper.py"),
    );
  }
  assert.ok(!box.has("libs/web/envknit.lock.yaml"));
  writePackage(box, "libs/late", "late", []);
  await box.python("import late", "", inWeb);
  await box.fails("add speedup", /run this in the member/);
  await box.ok("add --no-install late", inWeb);
  assert.match(
    box.read("libs/web/pyproject.toml"),
    /"tool", "late"[^]*late = { workspace = true }/,
  );
  assert.ok(!box.index.requests.some((path) => /helper|late|web/.test(path)));
});

test("requires-python limits the choice of Python, and does not make it", {}, async (box) => {
  box.write("pyproject.toml", `${HEAD}requires-python = ">=3.8"\n`);
  box.write(".python-version", "3.99\n");
  assert.match((await box.ok("status")).stderr, /no Python matches 3.99.*the newest that fits/);
  const wrapper = `import subprocess, sys
open(${JSON.stringify(`${box.root}/asked`)}, "w")
sys.exit(subprocess.call([sys.executable, *sys.argv[1:]]))`;
  box.write(".python-version", box.writeProgram(`${box.root}/other/python`, wrapper));
  assert.equal((await box.ok("status")).stderr, "");
  assert.ok(box.has(`${box.root}/asked`));
});

test("the pins of an import outlast a first lock that fails", {
  skip: IS_WINDOWS && "Wine gives a folder no lasting time of creation",
}, async (box) => {
  box.write("pyproject.toml", `${HEAD}dependencies = ["lib", "absent"]\n`);
  box.write("uv.lock", '[[package]]\nname = "lib"\nversion = "1.0"\n');
  await box.fails("init --from pyproject.toml", /absent/);
  await box.ok("remove --no-install absent");
  assert.deepEqual(box.locked(), ["lib==1.0"]);
});

test("a first lock keeps the other tool's forks and commits", {
  skip: !which("git") && "needs git",
}, async (box) => {
  writePackage(box, `${box.root}/repo`, "far", []);
  const git = "git -c user.name=n -c user.email=n@localhost";
  const first = await box.sh(
    `git init -qb main && git add . && ${git} commit -qm 1 && git rev-parse HEAD &&
    ${git} commit -q --allow-empty -m 2`,
    { cwd: `${box.root}/repo` },
  );
  const url = fileUrl(`${box.root}/repo`);
  box.write(
    "pyproject.toml",
    `${HEAD}requires-python = ">=3.8"\ndependencies = ["lib", "far"]
[tool.uv.sources]\nfar = { git = "${url}", branch = "main" }`,
  );
  box.write(
    "uv.lock",
    `resolution-markers = ["python_full_version < '3.9'", "python_full_version >= '3.9'"]
package = [
{ name = "far", version = "1.0", source = { git = "${url}?branch=main#${first}" } },
{ name = "lib", version = "1.0", resolution-markers = ["python_full_version < '3.9'"] },
{ name = "lib", version = "2.0", resolution-markers = ["python_full_version >= '3.9'"] },\n]`,
  );
  await box.ok("lock");
  assert.deepEqual(box.locked(), ["far==1.0", "lib==1.0", "lib==2.0"]);
  assert.ok(box.lockText().includes(`repo@${first}`));
});

const VERSIONS = ["1.0", "1.5", "2.0", "3.0b1"].map((version) => wheel({ name: "lib", version }));
const CAPPED = wheel({ name: "capped", version: "1", requires: ["lib<2"] });

testBothBackends("Poetry's gaps and pre-releases reach the lock", {
  skipWithPip: SLOW,
  packages: [...VERSIONS, CAPPED],
}, async (box) => {
  const write = (lines: string) =>
    box.write("pyproject.toml", `[tool.poetry.dependencies]\n${lines}`);
  write('lib = "~1.0 || ~1.5 || ^2"\ncapped = "*"');
  await box.ok("lock");
  assert.deepEqual(box.locked(), ["capped==1", "lib==1.5"]);
  write('lib = "~1.0 || ^2"\ncapped = "*"');
  await box.ok("lock");
  assert.deepEqual(box.locked(), ["capped==1", "lib==1.0"]);
  write('lib = { version = ">=1", allow-prereleases = true }');
  await box.ok("lock --update lib");
  assert.deepEqual(box.locked(), ["lib==3.0b1"]);
});

test("init says so when it hides a pyproject.toml", {}, async (box) => {
  box.write("pyproject.toml", "[tool.ruff]\n");
  assert.doesNotMatch((await box.ok("init")).stderr, /pyproject/);
  for (const [text, cwd] of [[HEAD, "."], ["[project", "."], [HEAD, "below"]] as const) {
    remove(box.path("envknit.yaml"));
    box.writeTree(".", { "pyproject.toml": text, "below/file": "" });
    assert.match(
      (await box.ok("init", { cwd })).stderr,
      /warning: .*takes the place of .*pyproject.toml/,
    );
  }
});
