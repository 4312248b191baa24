// Half the team keeps uv, Poetry or PDM, and that tool's lock.

import assert from "node:assert/strict";
import { type Sandbox, test } from "../support/sandbox.ts";
import { wheel } from "../support/wheels.ts";

const HEAD = '[project]\nname = "mine"\nversion = "1"\nrequires-python = ">=3.10"\n';

/** A colleague's real uv. */
function uv(box: Sandbox, words: string) {
  return box.sh(`UV_PYTHON_DOWNLOADS=never UV_DEFAULT_INDEX=${box.index.url} uv ${words}`);
}

function writeLock(box: Sandbox, file: string, versions: Record<string, string>) {
  const entries = Object.entries(versions).map(([name, version]) =>
    `[[package]]\nname = "${name}"\nversion = "${version}"\n`
  );
  box.write(file, entries.join(""));
}

test("uv.lock is followed when it changes, and kept up to date by ours", {}, async (box) => {
  box.write(
    "pyproject.toml",
    `${HEAD}dependencies = ["lib"]\n[dependency-groups]\ndocs = ["helper"]\n`,
  );
  await uv(box, "lock --upgrade-package lib==1.0");
  await box.ok("install");
  assert.deepEqual(await box.visible(), ["lib==1.0"]);

  // A change to another group's package is nothing to `default`.
  box.index.add(wheel({ name: "helper", version: "2.0" }));
  await uv(box, "lock --upgrade-package helper");
  await box.ok("run --frozen true");
  assert.match((await box.run("check")).stdout, /^docs: uv.lock has changed.* of helper$/m);

  await uv(box, "lock --upgrade-package lib");
  await box.fails("run --frozen true", /uv.lock has changed, and has other versions of lib/);
  assert.match(
    (await box.ok("run true")).stderr,
    /^Following uv.lock in default: lib 1.0 -> 2.0$/m,
  );
  await box.ok("lock");
  assert.deepEqual(box.locked("docs"), ["helper==2.0", "lib==2.0"]);

  for (
    const command of ["add speedup", "add lib<2", "upgrade lib --version 2.0", "remove speedup"]
  ) {
    assert.match((await box.ok(command)).stderr, /^Updated uv.lock$/m, command);
    await uv(box, "lock --check");
    await box.ok("check");
    const theirs = (await uv(box, "export --frozen --no-hashes --no-annotate --no-header")).split(
      "\n",
    );
    assert.deepEqual(await box.visible("--frozen"), theirs, command);
  }
  box.index.add(wheel({ name: "helper", version: "3.0" }));
  await box.ok("lock --update helper");
  assert.match(box.read("uv.lock"), /name = "helper"\nversion = "3.0"/);
});

test("a uv.lock from another index is left as it is", {}, async (box) => {
  box.write("pyproject.toml", `${HEAD}dependencies = ["lib"]\n`);
  await uv(box, "lock");
  const theirs = box.read("uv.lock").replaceAll(box.index.origin, "http://127.0.0.1:1");
  box.write("uv.lock", theirs);
  const { stderr } = await box.ok("add helper");
  assert.match(
    stderr,
    /uv.lock is now out of date, since it was made with another index[^]*`uv lock`/,
  );
  assert.equal(box.read("uv.lock"), theirs);
});

for (const [file, command] of [["poetry.lock", "poetry lock"], ["pdm.lock", "pdm lock"]] as const) {
  test(`${file} is followed, and our change prints its command`, {}, async (box) => {
    box.write("pyproject.toml", `${HEAD}dependencies = ["lib"]\n`);
    writeLock(box, file, { lib: "1.0" });
    assert.match(
      (await box.ok("add helper")).stderr,
      new RegExp(`${file} is now out of date\nhint: run \`${command}`),
    );
    // Our own upgrade stands until their lock changes again.
    assert.match((await box.ok("lock --update lib")).stderr, /hint: run `\w+ update --[\w-]+ lib`/);
    assert.deepEqual(await box.visible("--frozen"), ["helper==1.0", "lib==2.0"]);
    writeLock(box, file, { helper: "1.0", lib: "1.0" });
    assert.equal((await box.run("check")).code, 1);
    assert.deepEqual(await box.visible(), ["helper==1.0", "lib==1.0"]);
  });
}

test("a lock from before theirs was recorded stays current, with a warning", {}, async (box) => {
  box.write("pyproject.toml", `${HEAD}dependencies = ["lib"]\n`);
  await box.ok("lock");
  writeLock(box, "poetry.lock", { lib: "1.0" });
  for (const command of ["check", "install --frozen"]) {
    assert.match(
      (await box.ok(command)).stderr,
      /^warning: poetry.lock has other versions of lib/m,
    );
  }
  await box.ok("lock");
  assert.deepEqual(box.locked(), ["lib==1.0"]);
});

test("the lock file says whose project it is", {}, async (box) => {
  const groups = '[dependency-groups]\ndev = ["lib"]\ndocs = ["helper"]\n';
  const cases: [lock: string, table: string, packages: string[]][] = [
    ["uv.lock", '[tool.pdm.scripts]\nleft = "over"\n', ["lib==2.0"]],
    ["pdm.lock", "[tool.uv]\npackage = false\n", ["helper==1.0", "lib==2.0"]],
    ["poetry.lock", "", ["helper==1.0", "lib==2.0"]],
  ];
  for (const [lock, table, packages] of cases) {
    box.writeTree(lock, { "pyproject.toml": HEAD + groups + table, [lock]: "" });
    assert.deepEqual(await box.visible("", { cwd: lock }), packages, lock);
  }
});
