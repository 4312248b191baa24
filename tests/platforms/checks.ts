// `task platforms`: envknit on machines other than this one. The main test run leaves this file out.

import assert from "node:assert/strict";
import { exists, listFolder, makeFolder, walkFiles } from "../../src/base/files.ts";
import { TOOLS } from "../support/machine.ts";
import { runPage } from "../support/manual.ts";
import { type Sandbox, succeeded, test, until } from "../support/sandbox.ts";
import { REPOSITORY } from "../support/system.ts";
import { offerPython } from "../support/tools.ts";
import { wheel } from "../support/wheels.ts";
import { debianFiles, KEPT, onArm64, onBareDebian, runScript } from "./machines.ts";

/** Each of these imports from C code after its block, and must get its own version's modules. */
async function checkOldNativeObjects(box: Sandbox) {
  const cwd = box.configure({
    default: { packages: ["numpy==2.2.4", "pandas==2.2.3"] },
    old: { packages: ["numpy==1.26.4", "pandas==1.5.3"] },
  }, "native");
  const code = `
import envknit, numpy, pandas
with envknit.use(env="old", native=True):
    import numpy as old_numpy, pandas as old_pandas
    array, day = old_numpy.arange(3.0), old_pandas.Timestamp("2020-01-31")
print(repr(array.mean()), repr(numpy.arange(3.0).mean()), array, type(day.to_period("M")) is old_pandas.Period)`;
  const result = await box.ok(["run", "python", "-W", "error::UserWarning", "-c", code], { cwd });
  assert.equal(result.stdout, "1.0 np.float64(1.0) [0. 1. 2.] True\n");
  const { checks } = await box.json("doctor --offline", { cwd });
  assert.deepEqual(checks.filter(({ status }: { status: string }) => status !== "ok"), []);
}

test("Debian's python3 without pip: the README, and `indexes`", { online: true }, async (box) => {
  await onBareDebian(box, "python3");
  assert.notEqual((await box.exec(["python3", "-m", "pip"])).code, 0);
  assert.equal(await runPage(box, "README.md"), 3);
  box.configure({ default: { packages: ["app"], indexes: [box.index.url] } });
  assert.equal(await box.out("run app"), "app 2.0");
});

test(
  "no Python at all: uv installs one that has ctypes linked in",
  { online: true },
  async (box) => {
    await runScript("linked_python.sh", `${KEPT}/linked`);
    const facts =
      "import platform, sys; print(platform.python_version(), '_ctypes' in sys.builtin_module_names)";
    const [version, isLinked] = (await box.sh(`"${KEPT}/linked/python/bin/python3" -c "${facts}"`))
      .split(" ");
    assert.equal(isLinked, "True");
    offerPython(box, version!, `${KEPT}/linked/python.tar.gz`);
    await onBareDebian(box);
    assert.equal((await box.exec(["/bin/sh", "-c", "python3"])).code, 127);
    assert.equal(await runPage(box, "README.md"), 3);
    await checkOldNativeObjects(box);
  },
);

test(
  "arm64, emulated: the build, the README and native packages",
  { online: true },
  async (box) => {
    await box.sh(
      `mkdir ../clone; git -C "${REPOSITORY}" ls-files -coz --exclude-standard |
      tar -C "${REPOSITORY}" -c --null --ignore-failed-read -T - | tar -x -C ../clone`,
    );
    await onArm64(box);
    assert.equal(await box.sh("uname -m"), "aarch64");
    await box.sh(`scripts/deno task build --self-extracting --output "${box.bin}/envknit"`, {
      cwd: `${box.root}/clone`,
    });
    assert.equal(await runPage(box, "README.md"), 3);
    await checkOldNativeObjects(box);
  },
);

test("a disk that ignores case", {
  packages: [
    wheel({ name: "one", version: "1.0", files: { "Shared/a.py": "", "Shared/same.txt": "one" } }),
    wheel({ name: "two", version: "1.0", files: { "shared/b.py": "" } }),
    wheel({ name: "three", version: "1.0", files: { "SHARED/same.txt": "six" } }),
  ],
  skip: (Deno.uid() !== 0 || !exists("/dev/fuse")) && "needs root and /dev/fuse",
}, async (box) => {
  const fuse = await debianFiles("fuse", ["libfuse2"]);
  const [backing, disk] = [`${box.root}/backing`, `${box.root}/disk`];
  [backing, disk].forEach(makeFolder);
  const library = walkFiles(fuse).find((path) => path.endsWith("/libfuse.so.2"));
  const server = box.start(
    [`${TOOLS}/python`, `${REPOSITORY}/scripts/platforms/caseless_disk.py`, backing, disk],
    { env: { FUSE_LIBRARY_PATH: `${fuse}/${library}` } },
  );
  box.defer(async () => (await box.exec(["umount", "-l", disk]), server.output()));
  box.write(`${backing}/ready`, "");
  await until(() => exists(`${disk}/READY`));
  const options = { env: { ENVKNIT_HOME: `${disk}/store` } };
  box.seed(`${disk}/store`);
  box.configure({ default: { packages: ["one", "two", "three"] } });
  await box.ok("install", options);
  const shipped = (name: string) => {
    const folder = `${disk}/store/packages/${name}/1.0`;
    const build = `${folder}/${listFolder(folder)[0]}`;
    return walkFiles(build).filter((path) => /^shared/i.test(path))
      .map((path) => `${path} ${box.read(`${build}/${path}`)}`.trim());
  };
  assert.deepEqual(["one", "two", "three"].map(shipped), [
    ["Shared/a.py", "Shared/same.txt one"],
    ["shared/b.py"],
    ["SHARED/same.txt six"],
  ]);
  for (const command of ["verify", "remove three", "verify", "add three", "remove one", "verify"]) {
    succeeded(await box.run(command, options), command);
  }
});
