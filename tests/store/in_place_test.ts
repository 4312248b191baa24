// An environment keeps its path, and a view that only it uses changes by its difference.

import assert from "node:assert/strict";
import fc from "fast-check";
import {
  listFolder,
  lstat,
  pythonIn,
  readJson,
  realPath,
  remove,
  walkFiles,
} from "../../src/base/files.ts";
import { which } from "../support/machine.ts";
import { LIST_DISTRIBUTIONS, type Sandbox, test, until } from "../support/sandbox.ts";
import { IS_WINDOWS, needsPosix } from "../support/system.ts";
import { wheel } from "../support/wheels.ts";

const WHERE = "import sys; print(sys.prefix, sys.executable, sep='|')";

async function viewOf(box: Sandbox, flags = "", cwd?: string) {
  return realPath(await box.out(`run ${flags}printenv VIRTUAL_ENV`, { cwd }));
}

/** What a Python sees that was saved earlier, and that envknit does not start. */
async function seenBy(box: Sandbox, python: string) {
  return (await box.exec([python, "-c", LIST_DISTRIBUTIONS])).stdout.trim();
}

function bytecodeIn(view: string) {
  return walkFiles(view).filter((file) => /\/(helper|lib)\/__pycache__\//.test(file))
    .map((file) => `${file.split("/").at(-3)} ${lstat(`${view}/${file}`)!.ino}`);
}

test("add, upgrade, remove and a switch of branch touch only what differs", {}, async (box) => {
  box.configure({ default: { packages: ["helper", "lib==1.0"] } });
  await box.python("import helper, lib");
  const [view, where] = [await viewOf(box), await box.python(WHERE)];
  const branch = { "envknit.yaml": box.read("envknit.yaml"), "envknit.lock.yaml": box.lockText() };
  const [helper, lib] = bytecodeIn(view);
  const steps: [() => Promise<unknown>, string, unknown[]][] = [
    [() => box.ok("add speedup"), "helper==1.0 lib==1.0 speedup==1.0", [helper, lib]],
    [() => box.ok("add lib>=2"), "helper==1.0 lib==2.0 speedup==1.0", [helper]],
    [() => box.ok("remove lib"), "helper==1.0 speedup==1.0", [helper]],
    [() => (box.writeTree(".", branch), box.ok("install")), "helper==1.0 lib==1.0", [helper]],
  ];
  for (const [change, packages, bytecode] of steps) {
    await change();
    assert.equal(await seenBy(box, where.split("|")[1]!), packages);
    assert.deepEqual(bytecodeIn(view), bytecode);
    assert.deepEqual([await viewOf(box), await box.python(WHERE)], [view, where]);
    await box.ok("verify");
  }
  // On Windows the view is at the project's path.
  assert.equal(listFolder(`${box.store}/views/v1`).length, IS_WINDOWS ? 0 : 1);
});

test(
  "a script and an activated shell get the project's path, in a shared view",
  { skip: needsPosix("views that projects share") },
  async (box) => {
    const show =
      `${WHERE}\nprint(sum(p.endswith('site-packages') and p.startswith(sys.prefix) for p in sys.path))`;
    const files = { "hook/cli.py": `def main():\n  exec(${JSON.stringify(show)}, {})` };
    box.index.add(wheel({ name: "hook", version: "1", files, scripts: { hook: "hook.cli:main" } }));
    const folders = [box.project, `${box.root}/other`];
    const paths = new Set<string>();
    for (const cwd of folders) {
      box.configure({ default: { packages: ["hook"] } }, cwd);
      const path = await box.out("env path", { cwd });
      const expected = `${path}|${path}/bin/python\n1`;
      assert.equal(await box.out("run hook", { cwd }), expected);
      const sourced = await box.exec(["bash", "-ec", '. "$1/bin/activate"; hook', "bash", path]);
      assert.equal(sourced.stdout.trim(), expected);
      paths.add(path);
    }
    assert.deepEqual([paths.size, listFolder(`${box.store}/views/v1`).length], [2, 1]);
  },
);

test("a view that something else uses is left as it is", {
  skip: needsPosix("views that projects share"),
}, async (box) => {
  const users: Record<string, (cwd: string, packages: string[]) => Promise<string>> = {
    "another project": (cwd, packages) =>
      viewOf(box, "", box.configure({ default: { packages } }, `${cwd}-too`)),
    "--no-dev": (cwd) => viewOf(box, "--no-dev ", cwd),
    "--with": (cwd, [first]) => viewOf(box, `--with ${first} `, cwd),
    "an earlier release": async (cwd) => {
      const view = await viewOf(box, "", cwd);
      const { key: _, layout: __, ...earlier } = JSON.parse(box.read(`${view}/envknit-view.json`));
      box.write(`${view}/envknit-view.json`, JSON.stringify(earlier), 0o444);
      return view;
    },
  };
  for (const [number, [name, use]] of Object.entries(users).entries()) {
    box.index.add(wheel({ name: `own${number}`, version: "1" }));
    const packages = [`own${number}`];
    const cwd = box.configure({ default: { packages } }, `${box.root}/p${number}`);
    const [view, where] = [await viewOf(box, "", cwd), await box.python(WHERE, "", { cwd })];
    assert.equal(await use(cwd, packages), view, name);
    await box.ok("add lib", { cwd });
    assert.equal(await seenBy(box, pythonIn(view)), `own${number}==1`, name);
    assert.equal(await seenBy(box, where.split("|")[1]!), `lib==2.0 own${number}==1`, name);
  }
});

test("a running program outlives a change and a cleanup, and sees the change", {}, async (box) => {
  box.configure({ default: { packages: ["helper", "speedup"] } });
  const program = "import helper, importlib, os, sys\n" +
    "resolved = os.path.realpath(helper.__file__); open('started', 'w').close(); sys.stdin.read()\n" +
    "importlib.invalidate_caches(); import lib; print(lib.__version__, os.path.exists(resolved))";
  const child = box.start([box.envknit, "run", "python", "-c", program], { stdin: "" });
  await until(() => box.has("started"));
  await box.ok("add lib");
  await box.ok("remove --no-install speedup");
  await box.ok("store cleanup");
  await child.stdin.close();
  assert.equal(new TextDecoder().decode((await child.output()).stdout).trim(), "2.0 True");
});

test("a view that was left unfinished is linked afresh", {}, async (box) => {
  box.configure({ default: { packages: ["helper", "lib"] } });
  const [view, where] = [await viewOf(box), await box.python(WHERE)];
  for (const file of walkFiles(view)) {
    if (/^\.envknit\/key-|^envknit-view|\/lib\/__main__\.py$/.test(file)) remove(`${view}/${file}`);
  }
  await box.fails("verify", /differ/);
  assert.equal(await box.out("run python -m lib"), "lib 2.0");
  assert.equal(await box.python(WHERE), where);
  await box.ok("verify");
});

test("after any changes, a view equals one that is linked afresh", {}, async (box) => {
  const shipped: Record<string, Record<string, string>> = {
    "a==1": { "space/a/x.py": "1", "loose.py": "1", "a-1.data/data/share/kit/a/x": "" },
    "a==2": { "space/a.py": "2", "loose/x.py": "2" },
    "b==1": { "space/b/x.py": "", "b-1.data/data/share/kit/b": "", "b-1.data/data/lib/b.so": "" },
    "c==1": { "space/deep/c.py": "", "space/both.py": "c" },
    "d==1": { "space/deep/d.py": "", "space/both.py": "d" },
  };
  for (const [pin, files] of Object.entries(shipped)) {
    const [name, version] = pin.split("==") as [string, string];
    box.index.add(wheel({ name, version, files, scripts: { [name]: `${name}:main` } }));
  }
  const pins = fc.record({
    a: fc.constantFrom([], ["a==1"], ["a==2"]),
    more: fc.subarray(["b==1", "c==1", "d==1"]),
  });
  const views = [];
  for (const { a, more } of fc.sample(fc.noBias(pins), { seed: 21, numRuns: 12 })) {
    box.configure({ default: { packages: ["lib", ...a, ...more] } });
    await box.ok("install --compile");
    const view = await viewOf(box);
    // `verify` compares the files, so what is left to check are folders and bytecode.
    await box.ok("verify");
    const files = walkFiles(view);
    const sources = files.filter((file) => !file.includes("__pycache__"));
    const entries: string[] = [];
    walkFiles(view, (name, path) => name === "__pycache__" || !entries.push(path));
    for (const entry of entries) {
      assert.ok(sources.some((file) => `${file}/`.startsWith(`${entry}/`)), entry);
    }
    for (const file of files.filter((each) => each.endsWith(".pyc"))) {
      assert.ok(sources.includes(file.replace(/__pycache__\/(\w+)\..*/, "$1.py")), file);
    }
    views.push(view);
  }
  assert.ok(new Set(views).size <= views.length / 2 + 1, "most changes were made in place");
});

const NO_SYMLINKS = `#include <errno.h>
int symlink(const char *target, const char *path) { errno = EPERM; return -1; }
int symlinkat(const char *target, int folder, const char *path) { errno = EPERM; return -1; }`;

test("without symbolic links, the project's path is the view itself", {
  // uv keeps symbolic links in its cache.
  backend: "pip",
  skip: (Deno.build.os !== "linux" || !which("cc")) && "needs LD_PRELOAD and a C compiler",
}, async (box) => {
  box.write(`${box.root}/shim.c`, NO_SYMLINKS);
  await box.sh("cc -shared -fPIC -o shim.so shim.c", { cwd: box.root });
  box.env.LD_PRELOAD = `${box.root}/shim.so`;
  box.configure({ default: { packages: ["app"] }, old: { packages: ["lib==1.0"] } });
  const path = await box.python("import lib, sys; print(sys.prefix)");
  const bytecode = bytecodeIn(path);
  assert.ok(lstat(path)!.isDirectory);
  await box.ok("add tool");
  assert.deepEqual(bytecodeIn(path), bytecode);
  assert.equal(await box.out("run run-tool"), "tool 1.0");
  assert.equal(await box.out("run --with speedup python -m speedup"), "speedup 1.0");
  await box.ok("store cleanup");
  const both = "import envknit, lib\nwith envknit.worker('lib', '1.0') as old:\n" +
    "  print(lib.__version__, old.__version__)";
  assert.equal(await box.python(both), "2.0 1.0");
  Deno.removeSync(`${path}/envknit-view.json`);
  assert.equal(await box.out("env path"), path);
  assert.ok(readJson(`${path}/envknit-view.json`));
  await box.ok("verify");
  assert.equal(await box.sh('find "$ENVKNIT_HOME" -name app -prune -o -type l -print'), "");
});
