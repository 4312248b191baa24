// Other users, read-only folders, and small or separate file systems. Most of these need root.

import assert from "node:assert/strict";
import { makeFolder, walkFiles } from "../../src/base/files.ts";
import { BINARY, IS_COMPILED, TOOLS } from "../support/machine.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { IS_WINDOWS } from "../support/system.ts";
import { cannotSwitch, STRANGER, USER } from "../support/users.ts";
import { sourceTree, wheel } from "../support/wheels.ts";

function canMount() {
  const folder = Deno.makeTempDirSync();
  const script = 'mount -t tmpfs tmpfs "$0" && umount "$0"';
  const { success } = new Deno.Command("sh", { args: ["-c", script, folder] }).outputSync();
  Deno.removeSync(folder);
  return success;
}
const cannotMount = (IS_WINDOWS || !canMount()) && "needs the right to mount a tmpfs";

async function mount(box: Sandbox, folder: string, size: string) {
  makeFolder(folder);
  await box.sh(`mount -t tmpfs -o size=${size},mode=755 tmpfs "${folder}"`);
  box.defer(() => box.exec(["/bin/umount", "-l", folder], { cwd: "/" }));
}

/** Makes the sandbox usable by any user: the checkout and its tools may be private. */
async function openUp(box: Sandbox) {
  await box.sh(
    `cd "${box.root}"; chmod 755 .; rm -rf bin/* "$ENVKNIT_HOME/app"; cp -L "${BINARY}" bin/envknit; cp -L "${TOOLS}/uv" bin`,
  );
}

test("a user who is not root: bytecode, read-only files, and a read-only project", {
  skip: cannotSwitch,
}, async (box) => {
  await openUp(box);
  box.configure({ default: { packages: ["app"] } });
  await box.sh(`chown -R ${USER} "$ENVKNIT_HOME" .`);
  const user = { uid: USER };
  assert.equal(await box.out("run app", user), "app 2.0");
  assert.ok(
    walkFiles(`${box.store}/views`).some((file) => /app\/__pycache__\/__init__/.test(file)),
  );
  assert.match(
    (await box.run(["run", "python", "-c", "import app; open(app.__file__, 'w')"], user)).stderr,
    /PermissionError/,
  );
  await box.sh('rm -r "$ENVKNIT_HOME/packages" "$ENVKNIT_HOME/views"; chown -R 0 .');
  assert.equal(await box.out("run app", user), "app 2.0");
  const before = box.read("envknit.yaml");
  await box.fails("add helper", /cannot write envknit.yaml/, user);
  assert.equal(box.read("envknit.yaml"), before);
  await box.fails("run app", /belongs to another user/);
  await box.ok("store cleanup", user);
});

test("a read-only store runs what it holds", { skip: cannotSwitch }, async (box) => {
  await openUp(box);
  box.configure({
    default: { packages: ["app"] },
    other: { packages: ["helper"], on_demand: true },
  });
  await box.ok("install --env default --compile");
  await box.sh("cp -R . ../second");
  const user = { uid: USER, cwd: `${box.root}/second` };
  assert.equal(await box.out("run app", user), "app 2.0");
  await box.ok("verify", user);
  await box.fails("run --env other true", /is read-only, and lacks helper 1.0/, user);
});

test("another user can plant nothing", { skip: cannotSwitch }, async (box) => {
  const shared = `${box.root}/shared`;
  box.configure({ default: {} }, shared);
  box.write(`${shared}/mine/keep`, "");
  await box.ok("lock", { cwd: shared });
  Deno.chmodSync(shared, 0o1777);
  for (const file of ["envknit.yaml", "envknit.lock.yaml"]) {
    await box.ok("run true", { cwd: `${shared}/mine` });
    Deno.chownSync(`${shared}/${file}`, STRANGER, null);
    await box.fails("run true", /belongs to another user, in a folder that anyone/, {
      cwd: `${shared}/mine`,
    });
    Deno.chownSync(`${shared}/${file}`, 0, null);
  }

  box.configure({ default: { packages: ["lib"] } });
  await box.sh("umask 000; envknit run python -m lib");
  assert.equal(
    Deno.statSync(box.store).mode! & 0o077,
    0,
    "Python's own folders are open, so the store is closed",
  );
  Deno.chmodSync(box.store, 0o777);
  await box.fails("run true", /other users can write to the store/);
  Deno.chmodSync(box.store, 0o755);
  await box.sh(`chown ${STRANGER} "$ENVKNIT_HOME"/${IS_COMPILED ? "" : "app/*"}`);
  await box.fails("run true", /belongs to another user/);
});

test("packages on another file system are copied", { skip: cannotMount }, async (box) => {
  await mount(box, `${box.root}/disk`, "1g");
  box.write(`${box.store}/config.yaml`, `store_dir: ${box.root}/disk/packages\n`);
  box.configure({ default: { packages: ["app"] } });
  assert.equal(await box.out("run app"), "app 2.0");
  await box.ok("verify");
  assert.match(await box.out("doctor --offline"), /files are copied/);
});

test("a full disk gives a clear error, and loses nothing", { skip: cannotMount }, async (box) => {
  await mount(box, box.store, "4m");
  await mount(box, box.project, "64k");
  if (!IS_COMPILED) await box.fails("--version", /cannot unpack envknit/);
  box.seed(box.store);
  box.index.add(wheel({ name: "big", version: "1", files: { "big/data": "x".repeat(6_000_000) } }));
  box.configure({ default: { packages: ["app"] } });
  await box.ok("install");
  const files = () => [walkFiles(box.project), box.read("envknit.yaml"), box.lockText()];
  const before = files();
  await box.fails("add big", /disk is full|No space/);
  await box.sh("cat /dev/zero >filler || true");
  await box.fails("add helper", /No space left/);
  Deno.removeSync(box.path("filler"));
  assert.deepEqual(files(), before);
  assert.equal(await box.out("run app"), "app 2.0");
  await box.ok("verify");
});

test(
  "a disk that fills during an edit leaves pyproject.toml alone",
  { skip: cannotMount },
  async (box) => {
    await mount(box, box.project, "64k");
    const tree = sourceTree({ name: "mine", version: "1" });
    const fill = `
if "speedup" in open("pyproject.toml").read():
    with open("filler", "wb", 0) as filler:
        while True: filler.write(bytes(512))
`;
    box.writeTree(".", { ...tree, "backend.py": tree["backend.py"] + fill });
    await box.ok("install");
    const files = () => [box.read("pyproject.toml"), box.lockText()];
    const before = files();
    await box.fails("add speedup", /disk is full/);
    assert.deepEqual(files(), before);
    await box.sh("cat /dev/zero >>filler || true");
    await box.fails("add helper", /No space left/);
    assert.deepEqual(files(), before);
  },
);
