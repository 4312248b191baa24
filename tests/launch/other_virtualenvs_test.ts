import assert from "node:assert/strict";
import { pythonIn } from "../../src/base/files.ts";
import { platform } from "../../src/base/platform/current.ts";
import { PYTHON, pythonOf } from "../support/machine.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { needsPosix } from "../support/system.ts";
import { wheel } from "../support/wheels.ts";

const SEES = `import importlib.util as u
print(*[name for name in ("lib", "envknit", "mine") if u.find_spec(name)])`;
const ALL = "lib envknit mine";
const env = { PYTHONPATH: "own" };

const [ONE, TWO] = ["one", "two"].map(pythonIn) as [string, string];

async function prepare(box: Sandbox) {
  box.writeTree(".", { "sees.py": SEES, "own/mine.py": "" });
  await box.sh(`"${PYTHON}" -m venv --without-pip one two`);
}

/** The words of a shell that has each of `pythons` say what it sees. */
function askInShell(...pythons: string[]) {
  return platform.shell(pythons.map((path) => `"${platform.native(path)}" sees.py`).join("\n"));
}

test("another virtualenv sees the packages only where it is the command", {}, async (box) => {
  box.configure({ default: { packages: ["lib"] } });
  await prepare(box);
  const run = (...words: string[]) => box.out(["run", ...words], { env });
  assert.equal(await run(...askInShell(ONE, PYTHON)), `mine\n${ALL}`);
  const children = "import os, subprocess as s, sys\n" +
    `for python in sys.executable, os.path.abspath('${TWO}'): s.run([python, 'sees.py'])`;
  assert.equal(await run("python", "-c", children), `${ALL}\nmine`);
  assert.equal(await run(ONE, "-c", children), `${ALL}\nmine`);
  assert.equal(await run("--all-envs", ONE, "-c", children), `${ALL}\nmine`);

  const site = await box.sh(`${TWO} -c "import sysconfig; print(sysconfig.get_path('purelib'))"`);
  box.write(`${platform.portable(site)}/early.pth`, "import lib\n");
  assert.equal(await run(...askInShell(TWO)), "mine");
});

test("so does a tool that is linked from a virtualenv, as pipx's are", {
  skip: needsPosix("symbolic links"),
}, async (box) => {
  box.configure({ default: { packages: ["lib"] } });
  await prepare(box);
  box.write("one/bin/tool", `#!/bin/sh\nexec one/bin/python sees.py`, 0o755);
  Deno.symlinkSync(box.path("one/bin/tool"), `${box.bin}/tool`);
  assert.equal(await box.out("run tool", { env }), ALL);
});

test("every other sitecustomize still runs, and none lets packages through", {}, async (box) => {
  const files = { "sitecustomize.py": "print('packaged')" };
  box.index.add(wheel({ name: "hook", version: "1", files }));
  box.configure({ default: { packages: ["hook", "lib"] } });
  await prepare(box);
  box.write("own/sitecustomize.py", "print('own')");
  const { stdout, stderr } = await box.ok(["run", "-q", ...askInShell(ONE, PYTHON)], { env });
  assert.deepEqual([stdout, stderr], [`own\nmine\npackaged\n${ALL}\n`, ""]);
});

test("the folders of a 0.x lock are kept from another virtualenv too", {}, async (box) => {
  box.writeTree(".", { "old/lib.py": "", "old/lib-1.0.dist-info/RECORD": "lib.py,,\n" });
  box.configure({ default: { packages: ["lib"] } });
  box.write("envknit.lock.yaml", "packages:\n- {name: lib, version: '1.0', install_path: old}\n");
  await prepare(box);
  assert.equal(await box.out(["run", ...askInShell(ONE, PYTHON)], { env }), `mine\n${ALL}`);
});

test("Python 2 starts without a complaint", {
  skip: !pythonOf("2.7") && "needs CPython 2.7",
}, async (box) => {
  box.configure({ default: {} });
  const { stdout, stderr } = await box.ok(["run", "-q", pythonOf("2.7")!, "-c", "print 1"]);
  assert.deepEqual([stdout, stderr], ["1\n", ""]);
});

test("a script in a store with a space keeps its docstring and its encoding", {
  skip: needsPosix("`#!` lines"),
}, async (box) => {
  const script = '#!python\n# coding: latin-1\n"""é"""\nfrom __future__ import annotations\n' +
    "import sys; print(ascii(__doc__), sys.argv[1:])\n";
  box.index.add(wheel({ name: "old", version: "1", files: { "old-1.data/scripts/old": script } }));
  box.configure({ default: { packages: ["old"] } });
  for (const damage of [":", 'rm -r "$ENVKNIT_HOME/packages/old"']) {
    await box.sh(damage);
    const { stdout, stderr } = await box.ok(["run", "-q", "old", "a b"]);
    assert.deepEqual([stdout, stderr], ["'\\xc3\\xa9' ['a b']\n", ""]);
    box.index.intercept = () => new Response("", { status: 404 });
  }
});
