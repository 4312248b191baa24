// After a change to a local folder, its old code and its old version are gone.

import assert from "node:assert/strict";
import { listFolder, pythonIn } from "../../src/base/files.ts";
import { editableDigest } from "../../src/project/lock/local_projects.ts";
import { which } from "../support/machine.ts";
import { type Sandbox, test, testBothBackends } from "../support/sandbox.ts";
import { needsPosix, SLOW } from "../support/system.ts";
import { sourceTree } from "../support/wheels.ts";

const own = () => sourceTree({ name: "own", version: "1" });
const SHOW = "import own; print(own.__version__)";
const setVersion = (box: Sandbox, version: string, file = "own/src/own.py") =>
  box.write(file, `__version__ = "${version}"\n`);

/** A project whose version is the value of a Python expression. */
function computing(expression: string, settings = "") {
  const tree = sourceTree({ name: "own", version: "@" }, { dynamic: true });
  tree["pyproject.toml"] += settings;
  tree["backend.py"] = `import os\nV = ${expression}\n` +
    tree["backend.py"]!.replace(/(?<=own-|Version: )@/g, '" + V + "');
  return tree;
}

test(
  "use() and editors get an edit under --no-dev and in an on_demand environment",
  {},
  async (box) => {
    box.writeTree("own", own());
    const side = { packages: ["./own"], dev_packages: ["helper"], on_demand: true };
    box.configure({ default: {}, side });
    const inSide = `import envknit\nwith envknit.use(env="side"): ${SHOW}`;
    await box.ok("run true");
    assert.deepEqual(box.builds("own", "1"), []);
    const editor = pythonIn(await box.out("env path side"));
    setVersion(box, "edited");
    assert.equal(await box.python(inSide), "edited");
    setVersion(box, "for production");
    assert.equal(await box.python(inSide, "--no-dev"), "for production");
    assert.equal(await box.sh(`"${editor}" -c "import helper; ${SHOW}"`), "for production");
  },
);

test(
  "links to folders are followed, round no circle",
  { skip: needsPosix("symbolic links") },
  async (box) => {
    box.writeTree("own", own());
    await box.sh("mv own/src one; ln -s ../one own/src; ln -s . one/again; ln -s loop own/loop");
    box.configure({ default: { packages: ["./own"] } });
    assert.equal(await box.python(SHOW), "1");
    setVersion(box, "edited", "one/own.py");
    assert.equal(await box.python(SHOW), "edited");
  },
);

test(
  "an editable follows a link that is pointed elsewhere",
  { skip: needsPosix("symbolic links") },
  async (box) => {
    for (const folder of ["first", "second"]) box.writeTree(folder, own());
    setVersion(box, "second", "second/src/own.py");
    box.configure({ default: { packages: ["-e ./current"] } });
    for (const [folder, shown] of [["first", "1"], ["second", "second"]]) {
      await box.sh(`ln -sfn ${folder} current`);
      assert.equal(await box.python(SHOW), shown);
    }
  },
);

const VERSIONS = "import envknit, importlib.metadata as m, own\n" +
  "print(m.version('own'), envknit.version_of(own).version)";

testBothBackends(
  "the lock follows a computed version",
  { skipWithPip: SLOW },
  async (box, backend) => {
    box.writeTree("own", computing(`open("src/own.py").read().split('"')[1]`));
    setVersion(box, "1.0");
    box.configure({ default: { packages: [backend === "uv" ? "./own" : "-e ./own"] } });
    await box.ok("lock");
    setVersion(box, "2.0");
    await box.fails("install --frozen", /`own` is now version 2.0, and was 1.0/);
    await box.ok(backend === "uv" ? "run true" : "lock");
    assert.deepEqual(box.locked(), ["own==2.0"]);
    if (backend === "pip") return;
    assert.equal(await box.python(VERSIONS), "2.0 2.0");
    setVersion(box, "2.0+g1a2b3c4");
    assert.equal(await box.python(SHOW, "--frozen"), "2.0+g1a2b3c4");
  },
);

test("an editable is built again for its version's lines, and not for others", {}, (box) => {
  const settings = '[tool.setuptools.dynamic]\nversion = {attr = "deep.facts.RELEASE"}\n';
  box.writeTree("own", computing("'1'", settings));
  const digestWith = (text: string) => {
    box.write("own/src/deep/facts.py", text);
    return editableDigest(box.path("own"));
  };
  const first = digestWith("RELEASE = '1.0'\n");
  assert.equal(digestWith("RELEASE = '1.0'\nimport os\n"), first);
  assert.notEqual(digestWith("RELEASE = '1.1'\n"), first);
});

test("of versions from git, the lock follows releases alone", {
  skip: !which("git") && "needs git",
}, async (box) => {
  const describe =
    `os.popen("git describe --tags").read().strip().replace("-", ".dev", 1).replace("-", "+")`;
  box.writeTree("own", computing(describe, "[tool.setuptools_scm]\n"));
  const commit = "git -c user.name=t -c user.email=t@localhost commit -q --allow-empty -m change";
  await box.sh(`git init -q; ${commit}; git tag 1.0`);
  box.configure({ default: { packages: ["-e ./own"] } });
  const built = "import importlib.metadata as m; print(m.version('own'))";
  assert.equal(await box.python(built), "1.0");
  await box.sh(`${commit}; git tag 2.0`);
  assert.deepEqual([await box.python(built, "--frozen"), box.locked()], ["2.0", ["own==1.0"]]);
  assert.deepEqual([await box.python(built), box.locked()], ["2.0", ["own==2.0"]]);
  await box.sh(`git checkout -qb next; ${commit}`);
  assert.match(await box.python(built), /^2\.0\.dev1\+g/);
  await box.sh("rm -rf .git");
  assert.match(await box.python(built), /^2\.0\.dev1\+g/);
  assert.deepEqual(box.locked(), ["own==2.0"]);
});

test("setuptools puts nothing of its last build into the next", { online: true }, async (box) => {
  box.writeTree("own", {
    "pyproject.toml": '[project]\nname = "own"\nversion = "1"\n',
    "src/own/__init__.py": "__version__ = 'first'\n",
    "src/own/dropped.py": "",
  });
  box.configure({ default: { packages: ["./own"] } });
  await box.ok("install");
  const left = listFolder(box.path("own/build"));
  Deno.removeSync(box.path("own/src/own/dropped.py"));
  Deno.utimeSync(setVersion(box, "restored", "own/src/own/__init__.py"), 1e9, 1e9);
  assert.equal(
    await box.python(`import os; ${SHOW}; print(os.path.exists(own.__path__[0] + "/dropped.py"))`),
    "restored\nFalse",
  );
  assert.deepEqual(listFolder(box.path("own/build")), left);
});
