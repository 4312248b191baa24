import assert from "node:assert/strict";
import { listFolder, programIn, pythonIn, scriptsIn, walkFiles } from "../../src/base/files.ts";
import { platform } from "../../src/base/platform/current.ts";
import { fileHashes, filesHolding } from "../support/files.ts";
import { type Sandbox, succeeded, test, testBothBackends } from "../support/sandbox.ts";
import { IS_WINDOWS, SLOW } from "../support/system.ts";
import { cannotSwitch, USER } from "../support/users.ts";
import { sourceTree, wheel } from "../support/wheels.ts";

const SETTINGS = `
[dependency-groups]
dev = ["helper"]
[tool.envknit]
isolate = ["app"]
environments.old.packages = ["speedup==0.5"]
environments.spare = { packages = ["tool"], on_demand = true }
`;
const PROGRAM = `import app, envknit, lib, mine, speedup, sys
exec("import lib; print('app has', lib.__version__)", vars(app))
with envknit.use("speedup", "0.5"):
    import speedup as old
with envknit.worker("speedup", "0.5") as remote:
    print(lib.__version__, speedup.__version__, old.__version__, remote.__version__)
print(mine.__file__.startswith(sys.prefix))`;

function writeProject(box: Sandbox, folder: string) {
  const tree = sourceTree({
    name: "mine",
    version: "1",
    requires: ["app==1.0", "lib>=2", "speedup"],
  });
  box.writeTree(folder, { ...tree, "pyproject.toml": tree["pyproject.toml"] + SETTINGS });
}

test("a bundle needs no envknit, store or project, wherever it is copied", {}, async (box) => {
  box.index.add(wheel({ name: "speedup", version: "0.5" }));
  writeProject(box, ".");
  // Another user may be unable to run the tests' own Python.
  if (!cannotSwitch) box.takeOffPath("python3");
  await box.ok("lock");
  await box.fails("export", /hint: `envknit bundle FOLDER`/);
  assert.match(
    (await box.ok("bundle --frozen dist/app")).stderr,
    /5 packages of default, and old for/,
  );
  const moved = `${box.root}/a sërver/it's here`;
  await box.sh(
    `mkdir "${box.root}/a sërver"; cp -R dist/app "${moved}"; rm -r ./* "$ENVKNIT_HOME"`,
  );
  if (!IS_WINDOWS) await box.sh(`chmod -R a-w "${moved}"; chmod 755 ..; rm "${box.envknit}"`);
  const options = {
    cwd: platform.rootOf(box.root),
    env: {
      ENVKNIT_HOME: undefined,
      HOME: undefined,
      PATH: "/usr/bin:/bin",
      BUNDLE: platform.native(moved),
    },
  };
  const printed = async (...argv: string[]) => {
    const result = await box.exec(argv, { ...options, uid: cannotSwitch ? undefined : USER });
    assert.equal(succeeded(result, argv[0]!).stderr, "");
    return result.stdout;
  };
  assert.equal(
    await printed(pythonIn(moved), "-c", PROGRAM),
    "app has 1.0\n2.0 1.0 0.5 0.5\nTrue\n",
  );
  assert.equal(await printed(programIn(scriptsIn(moved), "app")), "app 1.0\n");
  const activated = IS_WINDOWS
    ? platform.shell('"%BUNDLE%\\Scripts\\activate.bat"\napp')
    : ["bash", "-ec", '. "$BUNDLE/bin/activate"; app'];
  assert.equal(await printed(...activated), "app 1.0\n");
  assert.deepEqual(listFolder(`${moved}/envknit-store/packages`), [
    "app",
    "lib",
    "mine",
    "speedup",
  ]);
});

testBothBackends(
  "one lock gives the same bytes anywhere, and they hold no login",
  { skipWithPip: SLOW },
  async (box) => {
    box.index.add(wheel({ name: "speedup", version: "0.5" }));
    const file = `${
      box.index.origin.replace("//", "//me:s3cret@")
    }/files/other_thing-1.10-py3-none-any.whl`;
    const digests = [];
    for (const [folder, umask] of [["one", "022"], ["deeper/two", "077"]] as const) {
      writeProject(box, folder);
      box.write(
        `${folder}/pyproject.toml`,
        `${
          box.read(`${folder}/pyproject.toml`)
        }environments.more.packages = ["other-thing @ ${file}"]\n`,
      );
      if (folder !== "one") {
        box.write(
          `${folder}/envknit.lock.yaml`,
          box.read("one/envknit.lock.yaml"),
        );
      }
      const store = `${box.root}/store-${umask}`;
      box.seed(store);
      if (box.has(`${box.store}/config.yaml`)) {
        box.write(
          `${store}/config.yaml`,
          box.read(`${box.store}/config.yaml`),
        );
      }
      await box.sh(`${IS_WINDOWS ? "" : `umask ${umask}; `}envknit bundle --compile out`, {
        cwd: folder,
        env: { ENVKNIT_HOME: store },
      });
      const out = box.path(`${folder}/out`);
      // An archive also holds each file's mode and time.
      if (!IS_WINDOWS) digests.push(await box.sh("tar --sort=name -cf - . | cksum", { cwd: out }));
      const secrets = ["s3cret", box.root, platform.native(box.root), new URL(file).host];
      assert.deepEqual(filesHolding(out, ...secrets), []);
    }
    assert.deepEqual(fileHashes(box.path("one/out")), fileHashes(box.path("deeper/two/out")));
    assert.equal(digests[0], digests[1]);
    const imported = await box.exec([
      pythonIn(box.path("one/out")),
      "-v",
      "-c",
      "import app, lib",
    ]);
    assert.match(imported.stderr, /site-packages\Wlib\W__pycache__\W__init__\S+ matches/);
  },
);

test("a bundle replaces only its own files, and a failure leaves those", {}, async (box) => {
  box.configure({
    default: { packages: ["lib"] },
    old: { packages: ["lib==1.0"], on_demand: true },
  });
  box.writeTree(".", { "mine/notes.txt": "", "file": "" });
  await box.fails("bundle mine", /mine holds what envknit did not put there: notes.txt/);
  await box.fails("bundle .", /holds what envknit did not put there/);
  await box.fails("bundle file", /is no folder/);
  const version = () => box.sh(`${pythonIn("out")} -B -m lib`);
  assert.match((await box.ok("bundle out")).stderr, /copy its own code beside the bundle/);
  await box.ok("bundle --env old out");
  assert.equal(await version(), "lib 1.0");

  const files = walkFiles(box.path("out"));
  Deno.removeSync(`${box.builds("lib", "2.0")[0]}/lib/__main__.py`);
  for (const folder of ["out", "new"]) await box.fails(`bundle ${folder}`, /verify --repair/);
  assert.deepEqual([walkFiles(box.path("out")), box.has("new")], [files, false]);
  box.write("out/app.py", "");
  await box.fails("bundle --env old out", /did not put there: app.py/);
});
