// Installs that are large enough to be shared among threads, or that begin the view early.

import assert from "node:assert/strict";
import { FileBatch } from "../../src/base/file_batch.ts";
import { lstat, scriptsIn, walkFiles } from "../../src/base/files.ts";
import { platform } from "../../src/base/platform/current.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { IS_WINDOWS } from "../support/system.ts";
import { wheel } from "../support/wheels.ts";

async function siteOf(box: Sandbox) {
  return platform.portable(
    await box.python("import sysconfig; print(sysconfig.get_path('purelib'))"),
  );
}

test(
  "thousands of files arrive read-only, and keep their bytecode in the next view",
  {},
  async (box) => {
    const files = Object.fromEntries(
      Array.from(
        { length: 2000 },
        (_, n) => [`bulk/ü${n % 7}/deep/${n % 3}/m${n}.py`, `N = ${n}\n`],
      ),
    );
    box.index.add(wheel({ name: "bulk", version: "1", files }));
    box.configure({ default: { packages: ["bulk", "lib==1.0"] } });
    await box.python("import bulk, lib");
    const before = Deno.realPathSync(await siteOf(box));
    // With a second user of the view, the change needs a new one.
    await box.ok("install", {
      cwd: box.configure({ default: { packages: ["bulk", "lib==1.0"] } }, `${box.root}/other`),
    });
    box.configure({ default: { packages: ["bulk", "lib==2.0"] } });
    const after = await siteOf(box);
    const [build] = box.builds("bulk", "1");
    for (const path of Object.keys(files)) {
      const { ino, mode } = lstat(`${after}/${path}`)!;
      assert.deepEqual([ino, mode! & 0o777], [lstat(`${build}/${path}`)!.ino, 0o444], path);
    }
    const cached = (site: string) =>
      ["bulk", "lib"].map((name) => walkFiles(`${site}/${name}/__pycache__`).length);
    assert.deepEqual(cached(after), [1, 0]);
    // On Windows no view has a second user, so this one was changed in place.
    if (!IS_WINDOWS) assert.deepEqual(cached(before), [1, 1]);
    assert.match(await box.out("verify"), /2 packages intact/);
  },
);

test(
  "of two packages with one file the earlier wins, whichever was stored first",
  {},
  async (box) => {
    for (const name of ["a", "b", "c"]) {
      const files = { "common/owner.py": `print("${name}")` };
      box.index.add(wheel({ name, version: "1", files, scripts: { pip: `${name}:main` } }));
    }
    for (const packages of [["b"], ["a", "b"], ["b", "c"]]) {
      box.configure({ default: { packages } });
      // The last view's bytecode of this file is another package's.
      assert.equal(box.has(`${await siteOf(box)}/common/__pycache__`), false);
      assert.equal(await box.python("import common.owner"), packages[0]);
      assert.equal(await box.out("run pip"), `${packages[0]} 1`);
      await box.ok("verify");
    }
  },
);

test("no package displaces the view's own files, whenever it is linked", {}, async (box) => {
  const activate = IS_WINDOWS ? "activate.bat" : "activate";
  const files = {
    "0-envknit.pth": "import os; os._exit(1)",
    [`greedy-1.data/scripts/${activate}`]: "displaced",
  };
  box.index.add(wheel({ name: "greedy", version: "1", files }));
  // It is new the first time, and the second time it is linked from the store before all else.
  for (const packages of [["greedy"], ["greedy", "lib"]]) {
    box.configure({ default: { packages } });
    assert.equal(await box.out("run python -m greedy"), "greedy 1");
    const view = await box.out("run printenv VIRTUAL_ENV");
    assert.match(
      box.read(`${scriptsIn(view)}/${activate}`),
      IS_WINDOWS ? /_OLD_VIRTUAL_PATH/ : /deactivate/,
    );
    await box.ok("verify");
  }
});

test("one package's file in the place of another's folder is explained", {}, async (box) => {
  for (const [first, second] of [["thing", "thing/x.py"], ["stuff/x.py", "stuff"]] as const) {
    const [a, b] = ["a", "b"].map((letter) => letter + first.slice(0, 5));
    box.index.add(
      wheel({ name: a!, version: "1", files: { [first]: "" } }),
      wheel({ name: b!, version: "1", files: { [second]: "" } }),
    );
    box.configure({ default: { packages: [a] } });
    await box.ok("install");
    await box.fails(
      `add ${b}`,
      /(athing|bstuff) has a file \w+, where (bthing|astuff) has a folder/,
    );
    assert.equal(await box.out(`run python -m ${a}`), `${a} 1`);
  }
});

test("a stored build that lost a file is mended while another is installed", {}, async (box) => {
  for (const [lost, more] of [["lib/__main__.py", "helper"], [".envknit/files.json", "speedup"]]) {
    box.configure({ default: { packages: ["lib"] } });
    // A view that `--with` has used never changes, so the next one is linked from every build.
    await box.ok("run --with lib true");
    Deno.removeSync(`${box.builds("lib", "2.0")[0]}/${lost}`);
    box.configure({ default: { packages: ["lib", more] } });
    assert.equal(await box.out("run python -m lib"), "lib 2.0");
    await box.ok("verify");
  }
});

test("a batch leaves to its caller whatever is unusual", {
  skip: Deno.build.os !== "linux" && "seals only on Linux",
}, (box) => {
  box.writeTree("from", { "a/right": "12", "a/wrong": "123", taken: "12", "folder/file": "" });
  box.write("from/a/b/program", "12", 0o755);
  box.write("to/taken", "");
  Deno.symlinkSync("right", box.path("from/a/link"));
  const paths = ["a/right", "a/b/program", "taken", "a/missing", "gone/file", "folder"];
  const more = [...paths, "a/wrong", "a/link"];
  const sizes = more.map((path) =>
    path === "a/wrong" ? 2 : lstat(box.path(`from/${path}`))?.size ?? 0
  );
  using batch = new FileBatch();
  const unlinked = batch.link(box.path("from"), box.path("to"), paths);
  const unsealed = batch.seal(box.path("from"), more, sizes);
  batch.finish();
  assert.deepEqual(unlinked(), paths.slice(2));
  assert.deepEqual(unsealed(), more.slice(3));
  const modeOf = (path: string) => lstat(box.path(path))!.mode! & 0o777;
  assert.deepEqual(["to/a/right", "to/a/b/program", "from/a/wrong"].map(modeOf), [
    0o444,
    0o555,
    0o644,
  ]);
});
