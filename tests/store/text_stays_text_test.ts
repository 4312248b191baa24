import assert from "node:assert/strict";
import { walkFiles } from "../../src/base/files.ts";
import { platform } from "../../src/base/platform/current.ts";
import { test, testBothBackends } from "../support/sandbox.ts";
import { IS_WINDOWS, IS_WINE } from "../support/system.ts";
import { sourceTree, wheel } from "../support/wheels.ts";

testBothBackends("a wheel cannot reach outside the store", {}, async (box) => {
  const victim = box.write(`${box.root}/victim`, "mine");
  const { mode: modeBefore } = Deno.statSync(victim);
  const up = "../".repeat(20) + box.root.slice(platform.rootOf(box.root).length);
  box.index.add(
    wheel({ name: "by-member", version: "1", files: { [`${up}/escaped`]: "x" } }),
    wheel({ name: "by-script", version: "1", scripts: { [`${up}/escaped`]: "by_script:main" } }),
    wheel({ name: "by-record", version: "1", record: [`${up}/victim,,`, `${victim},,`] }),
    wheel({ name: "by-manifest", version: "1", files: { ".envknit/build.json": "{}" } }),
  );
  await box.ok("init");
  for (const name of ["by-member", "by-script", "by-record", "by-manifest"]) {
    const { stderr } = await box.run(`add ${name}`);
    assert.doesNotMatch(stderr, /bug of its own/);
    const { nlink, mode } = Deno.statSync(victim);
    assert.deepEqual([box.has(`${box.root}/escaped`), box.read(victim), nlink, mode], [
      false,
      "mine",
      1,
      modeBefore,
    ], name);
  }
  assert.deepEqual(box.builds("by-manifest", "1"), []);
});

testBothBackends("odd paths and markers become no option and no code", {}, async (box) => {
  // Windows allows no `"` in a name, and parts PATH at each `;`.
  const odd = `it's ${IS_WINDOWS ? "& ^odd" : '"odd";'} $(touch pwned) #x --hash=y %41 \${HOME}`;
  // Wine's cmd expands a batch file's own path a second time, where `%4` is an argument.
  const store = `${box.root}/${IS_WINE ? odd.replace("%41", "") : odd} '''`;
  box.seed(store);
  if (box.has(`${box.store}/config.yaml`)) {
    box.write(`${store}/config.yaml`, box.read(`${box.store}/config.yaml`));
  }
  box.writeTree(`-${odd}`, sourceTree({ name: "live", version: "1" }));
  box.configure({
    default: {
      packages: [
        'app; os_name != "x --index-url http://127.0.0.1:9 #"',
        { name: "live", path: `-${odd}`, editable: true },
      ],
    },
  });
  const env = { ENVKNIT_HOME: store };
  assert.equal(await box.out("run app", { env }), "app 2.0");
  const view = platform.native(await box.out("env path", { env }));
  const activate = IS_WINDOWS ? '"%VIEW%\\Scripts\\activate.bat"' : '. "$VIEW/bin/activate"';
  const session = platform.shell(`${activate}\npython -c "import live; print(live.__version__)"`);
  const { stdout, stderr } = await box.exec(session, { env: { ...env, VIEW: view } });
  assert.equal(stdout, "1\n", stderr);
  assert.deepEqual(walkFiles(box.root).filter((file) => file.endsWith("/pwned")), []);
  await box.fails("export", /cannot be written in a requirements file/, { env });
});

test("a line break or an option is no requirement", {}, async (box) => {
  for (
    const packages of [["lib\n--index-url x"], ["--no-index"], [{
      name: "lib",
      version: "1.0\nhelper",
    }], [{ name: "lib @ ./x" }]]
  ) {
    box.configure({ default: { packages } });
    await box.fails("lock", /^error: envknit.yaml:\d+: /);
  }
  box.configure({ default: { index_url: "ftp://127.0.0.1/ --no-deps", packages: ["lib"] } });
  await box.fails("lock", /is no http, https or file URL/);
  assert.deepEqual(box.index.requests, []);
});
