import assert from "node:assert/strict";
import {
  listFolder,
  programIn,
  pythonIn,
  realPath,
  scriptsIn,
  walkFiles,
} from "../../src/base/files.ts";
import { pathsFromPs } from "../../src/store/running.ts";
import { bytesOnDisk } from "../support/files.ts";
import { type Sandbox, test, testBothBackends, until } from "../support/sandbox.ts";
import { IS_WINDOWS, needsPosix, SLOW } from "../support/system.ts";
import { wheel } from "../support/wheels.ts";

const stored = async (box: Sandbox) =>
  (await box.json("store list")).packages.map(({ name, version }: Record<string, string>) =>
    `${name}==${version}`
  );

function editInPlace(path: string, text: string) {
  Deno.chmodSync(path, 0o644);
  Deno.writeTextFileSync(path, text);
}

test(
  "verify names each changed, missing and extra file, and --repair mends every project",
  {},
  async (box) => {
    box.configure({ default: { packages: ["app"] } });
    const other = box.configure({ default: { packages: ["lib"] } }, `${box.root}/other`);
    await box.ok("install", { cwd: other });
    const site = realPath(await box.python("import app; print(app.__path__[0] + '/..')"));
    const script = realPath(programIn(scriptsIn(await box.out("env path")), "app"));
    await box.ok("verify");

    const [lib, app] = [box.builds("lib", "2.0")[0], box.builds("app", "2.0")[0]];
    editInPlace(
      `${site}/lib/__init__.py`,
      box.read(`${site}/lib/__init__.py`).replaceAll("2.0", "6.6"),
    );
    Deno.removeSync(`${app}/app/__main__.py`);
    box.write(`${site}/app/planted.py`, "");
    editInPlace(script, "#!/bin/sh\n");
    const { stdout } = await box.fails("verify", /verify --repair/);
    for (
      const line of [
        `changed ${lib}/lib/__init__.py`,
        `changed ${site}/lib/__init__.py`,
        `missing ${app}/app/__main__.py`,
        `extra   ${site}/app/planted.py`,
        script,
      ]
    ) {
      assert.ok(stdout.includes(line), `${line} in ${stdout}`);
    }
    await box.ok("verify --repair");
    for (const cwd of [box.project, other]) {
      assert.equal((await box.json("verify", { cwd })).ok, true);
      assert.equal(await box.out("run python -m lib", { cwd }), "lib 2.0");
    }
  },
);

test("files are read-only, and an install into a view is noticed and undone", {}, async (box) => {
  box.configure({ default: { packages: ["app"] } });
  const view = await box.python("import sys; print(sys.prefix)");
  for (const folder of [view, `${box.store}/packages`]) {
    const writable = walkFiles(folder, (name) => name === "__pycache__").map((file) =>
      Deno.lstatSync(`${folder}/${file}`)
    )
      .filter((info) => info.isFile && info.mode! & 0o222);
    assert.deepEqual(writable, []);
  }
  await box.ok([
    "run",
    "--",
    "uv",
    "pip",
    "install",
    "--index",
    box.index.url,
    "--no-deps",
    `${box.index.origin}/files/helper-1.0-py3-none-any.whl`,
  ]);
  await box.fails("verify", /differ/);
  assert.match(
    (await box.ok("run -- true")).stderr,
    /something other than envknit changed.*helper/,
  );
  assert.deepEqual(await box.visible(), ["app==2.0", "lib==2.0"]);
});

test("cleanup keeps what any project or running command needs", {}, async (box) => {
  const project = async (name: string, ...packages: string[]) => {
    const cwd = box.configure({ default: { packages } }, `${box.root}/${name}`);
    await box.ok("install", { cwd });
    return cwd;
  };
  box.index.add(
    wheel({ name: "big", version: "1", files: { "big/data": "0123456789".repeat(300_000) } }),
  );
  const [, deleted, broken, running] = [
    await project("kept", "lib==1.0"),
    await project("deleted", "big"),
    await project("broken", "helper"),
    await project("running", "speedup"),
  ];
  const waiting = IS_WINDOWS
    ? ["python", "-c", "open('started', 'w'); input()"]
    : ["sh", "-c", "touch started; exec env -i cat"];
  const child = box.start([box.envknit, "run", ...waiting], { cwd: running, stdin: "" });
  box.defer(() => child.stdin.close().catch(() => {}).then(() => child.status));
  await until(() => box.has(`${running}/started`));
  await box.ok("remove speedup", { cwd: running });
  Deno.removeSync(deleted, { recursive: true });
  box.write(`${broken}/envknit.lock.yaml`, "<<<<<<< HEAD\n");
  box.write(`${box.store}/packages/ancient/0.1/ancient.py`, "");

  const all = await stored(box);
  // On Windows the view goes as part of its project's record.
  const summary = `- big 1\nWould remove 1 build, ${IS_WINDOWS ? 0 : 1} view`;
  assert.match(await box.out("store cleanup --dry-run"), new RegExp(summary));
  assert.deepEqual(await stored(box), all);
  const size = () => bytesOnDisk(box.store);
  const before = size();
  const { stdout, stderr } = await box.ok("store cleanup --json");
  const { freed_bytes: freed } = JSON.parse(stdout);
  assert.ok(
    freed > 3_000_000 && Math.abs(before - size() - freed) < 50_000,
    `${freed} of ${before - size()}`,
  );
  assert.match(stderr, /keeping the packages of .*broken/);
  assert.deepEqual(await stored(box), ["ancient==0.1", "helper==1.0", "lib==1.0", "speedup==1.0"]);

  await child.stdin.close();
  await child.output();
  await box.ok("install --auto-cleanup --offline", { cwd: `${box.root}/kept` });
  assert.deepEqual(await stored(box), ["ancient==0.1", "helper==1.0", "lib==1.0"]);
  assert.equal((await box.json("store stats")).projects, 3);
});

test(
  "cleanup deletes nothing through a link",
  { skip: needsPosix("symbolic links") },
  async (box) => {
    box.configure({ default: { packages: ["lib"] } });
    await box.ok("install");
    await box.sh(`cp -R "$ENVKNIT_HOME/packages/lib" ../outside; rm envknit*; cd "$ENVKNIT_HOME"
    ln -s "${box.root}/outside" packages/linked; ln -s "${box.root}/outside" views/v1/linked; ln -s "${box.root}/outside" cache/linked`);
    const before = walkFiles(`${box.root}/outside`);
    await box.ok("store cleanup");
    assert.deepEqual([walkFiles(`${box.root}/outside`), listFolder(`${box.store}/views/v1`)], [
      before,
      ["linked"],
    ]);
  },
);

test(
  "a store that was moved, restored or pruned by hand mends itself offline",
  { backend: "pip" },
  async (box) => {
    box.configure({ default: { packages: ["app"] } });
    await box.ok("install");
    box.index.intercept = () => new Response("", { status: 404 });
    const works = async (what: string, store = box.store) => {
      const env = { ENVKNIT_HOME: store };
      assert.equal(await box.out("run app", { env }), "app 2.0", what);
      await box.ok("verify", { env });
    };
    await works("whole");
    const views = IS_WINDOWS ? "projects/v1/*/envs/*" : "views/v1/*";
    for (
      const damage of [
        views,
        "packages/app",
        "packages/app/2.0/*/app*",
        "packages/lib/2.0/*/.envknit",
        "runtime",
        "projects",
        "cache",
        pythonIn(views),
      ]
    ) {
      await box.sh(`cd "$ENVKNIT_HOME"; rm -r ${damage}`);
      await works(damage);
    }
    await box.sh('cp -R "$ENVKNIT_HOME" ../restored; mv "$ENVKNIT_HOME" ../moved');
    await works("restored", `${box.root}/restored`);
    await works("moved", `${box.root}/moved`);
  },
);

test("a stored build serves only a lock that names its artifact", {}, async (box) => {
  const fork = box.serve([wheel({ name: "lib", version: "2.0", files: { "fork.py": "" } })]);
  box.configure({
    default: { packages: ["lib"] },
    fork: { index_url: fork.url, packages: ["lib"] },
  });
  const isFork = "import importlib.util as u; print(bool(u.find_spec('fork')))";
  assert.deepEqual([await box.python(isFork), await box.python(isFork, "--env fork")], [
    "False",
    "True",
  ]);
  box.write(
    "envknit.lock.yaml",
    box.lockText().replace(/(?<=sha256:\w{63})\w/g, (digit) => digit === "0" ? "1" : "0"),
  );
  await box.fails("run true", /does not match its hash/);
});

test("wheels that ship the same path each keep their own file", {}, async (box) => {
  const clash = (name: string) =>
    wheel({
      name,
      version: "1",
      files: {
        "shared/__init__.py": "",
        "shared/who.py": `print("${name}")`,
        [`shared/${name}.py`]: "",
      },
    });
  box.index.add(clash("one"), clash("two"));
  box.configure({ default: { packages: ["one", "two"] }, two: { packages: ["two"] } });
  assert.equal(await box.python("import shared.one, shared.two, shared.who"), "one");
  assert.equal(await box.python("import shared.who", "--env two"), "two");
  await box.ok("verify");
});

testBothBackends("a wheel whose RECORD is wrong installs whole, and verifies", {
  skipWithPip: SLOW,
}, async (box) => {
  const unlisted = {
    "sloppy/late.py": "print('late')",
    "sloppy/__main__.py": "print('changed')",
    "loose.py": "",
  };
  box.index.add(
    wheel({ name: "sloppy", version: "1", unlisted, record: ["sloppy/gone.py,,", "sloppy/,,"] }),
  );
  box.configure({ default: { packages: ["sloppy"] } });
  assert.equal(await box.python("import loose, sloppy.late, sloppy.__main__"), "late\nchanged");
  await box.ok("verify");
});

test(
  "the files that macOS's Finder leaves are no damage",
  { skip: needsPosix("find(1)") },
  async (box) => {
    box.configure({ default: { packages: ["app"] } });
    const view = await box.out("env path");
    await box.sh(
      `find "$ENVKNIT_HOME/packages" "$ENVKNIT_HOME/views" "${view}/" -type d -exec sh -c 'for d; do : >"$d/.DS_Store"; done' - {} +`,
    );
    for (const command of ["verify", "store list", "remove app", "store cleanup"]) {
      assert.doesNotMatch(JSON.stringify(await box.ok(command)), /DS_Store/);
    }
    assert.ok(!box.has(`${box.store}/packages/app`));
  },
);

test(
  "`ps` tells what running programs use, where there is no /proc",
  { skip: needsPosix("ps") },
  (box) => {
    const folder = `${box.store}/views/v1/0123456789abcdef/bin`;
    const child = box.start(["/bin/sleep", "60"], { env: { PATH: `${folder}:/bin` } });
    box.defer(() => (child.kill(), child.output()));
    assert.deepEqual(pathsFromPs(box.store), [folder]);
  },
);
