import assert from "node:assert/strict";
import { PYTHON, PYTHON_MINOR, pythonOf } from "../support/machine.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { wheel } from "../support/wheels.ts";

const SEES = `import importlib.util as u
print(*[name for name in ("lib", "envknit", "mine") if u.find_spec(name)])`;
const ALL = "lib envknit mine";
const env = { PYTHONPATH: "own" };

async function prepare(box: Sandbox) {
  box.writeTree(".", { "sees.py": SEES, "own/mine.py": "" });
  await box.sh("python3 -m venv --without-pip one; python3 -m venv --without-pip two");
}

test("another virtualenv sees the packages only where it is the command", {}, async (box) => {
  box.configure({ default: { packages: ["lib"] } });
  await prepare(box);
  const run = (...words: string[]) => box.out(["run", ...words], { env });
  assert.equal(await run("sh", "-c", "exec one/bin/python sees.py"), "mine");
  assert.equal(await run("sh", "-c", `"${PYTHON}" sees.py`), ALL);
  const children = "import subprocess as s, sys\n" +
    "for python in sys.executable, 'two/bin/python': s.run([python, 'sees.py'])";
  assert.equal(await run("python", "-c", children), "lib envknit mine\nmine");
  assert.equal(await run("one/bin/python", "-c", children), `${ALL}\nmine`);
  assert.equal(await run("--all-envs", "one/bin/python", "-c", children), `${ALL}\nmine`);

  // As pipx installs a tool.
  box.write("one/bin/tool", `#!/bin/sh\nexec one/bin/python sees.py`, 0o755);
  Deno.symlinkSync(box.path("one/bin/tool"), `${box.bin}/tool`);
  assert.equal(await run("tool"), ALL);

  box.write(`two/lib/python${PYTHON_MINOR}/site-packages/early.pth`, "import lib\n");
  assert.equal(await run("sh", "-c", "two/bin/python sees.py"), "mine");
});

test("every other sitecustomize still runs, and none lets packages through", {}, async (box) => {
  const files = { "sitecustomize.py": "print('packaged')" };
  box.index.add(wheel({ name: "hook", version: "1", files }));
  box.configure({ default: { packages: ["hook", "lib"] } });
  await prepare(box);
  box.write("own/sitecustomize.py", "print('own')");
  const script = `one/bin/python sees.py; "${PYTHON}" sees.py`;
  const { stdout, stderr } = await box.ok(["run", "-q", "sh", "-c", script], { env });
  assert.deepEqual([stdout, stderr], [`own\nmine\npackaged\n${ALL}\n`, ""]);
});

test("the folders of a 0.x lock are kept from another virtualenv too", {}, async (box) => {
  box.writeTree(".", { "old/lib.py": "", "old/lib-1.0.dist-info/RECORD": "lib.py,,\n" });
  box.configure({ default: { packages: ["lib"] } });
  box.write("envknit.lock.yaml", "packages:\n- {name: lib, version: '1.0', install_path: old}\n");
  await prepare(box);
  const script = `one/bin/python sees.py; "${PYTHON}" sees.py`;
  assert.equal(await box.out(["run", "sh", "-c", script], { env }), `mine\n${ALL}`);
});

test("Python 2 starts without a complaint", {
  skip: !pythonOf("2.7") && "needs CPython 2.7",
}, async (box) => {
  box.configure({ default: {} });
  const { stdout, stderr } = await box.ok(["run", "-q", pythonOf("2.7")!, "-c", "print 1"]);
  assert.deepEqual([stdout, stderr], ["1\n", ""]);
});

test("a script in a store with a space keeps its docstring and its encoding", {}, async (box) => {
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
