// What users stored with earlier releases must open. Never regenerate a fixture: add another.

import assert from "node:assert/strict";
import { listFolder } from "../../src/base/files.ts";
import { test, testBothBackends } from "../support/sandbox.ts";
import { IS_WINDOWS, REPOSITORY, SLOW } from "../support/system.ts";
import { wheel } from "../support/wheels.ts";

const FIXTURES = `${REPOSITORY}/tests/fixtures`;

/** For each fixture: what `run app` prints, and a program that prints "lib 1.0" by the runtime. */
const EXPECTED: Record<string, [app: string, program: string]> = {
  "1.0.0": ["app 2.0", "import envknit\nwith envknit.use('app', '1.0'):\n  import lib; lib.main()"],
  "1.0.0-private-copies": [
    "app 1.0",
    "import app, lib\nassert lib.__version__ == '2.0'\nexec('import lib; lib.main()', vars(app))",
  ],
};

const skip = IS_WINDOWS && "these releases wrote no store on Windows";

for (const release of listFolder(FIXTURES)) {
  test(`the config, lock and store of ${release} open offline`, { skip }, async (box) => {
    const [app, program] = EXPECTED[release]!;
    await box.sh(
      `cp "${FIXTURES}/${release}"/*.*ml .; cp -R "${FIXTURES}/${release}"/store/* "$ENVKNIT_HOME"`,
    );
    const lock = box.lockText();
    assert.equal(await box.out("run --frozen app"), app);
    assert.deepEqual((await box.json("store cleanup")).builds, []);
    assert.equal(await box.python(program), "lib 1.0");
    await box.ok("verify");
    await box.ok("lock");
    assert.deepEqual([box.lockText(), box.index.requests], [lock, []]);
  });
}

const OLD_LOCK = `schema_version: '1.0'
lock_generated_at: 2026-03-02T09:15:00+00:00
resolver_version: uv/0.10.7
packages: []
environments:
  default:
  - name: App
    version: 1.0
    install_path: /another/machine/packages/app/1.0/
    backend: pip
    dependencies:
    - lib (<2)
    sha256: 5f0c
  - name: other_thing
    version: 1.10
    dev: true
`;

testBothBackends(
  "a lock of EnvKnit 0.x installs as it is, and `lock` migrates it",
  { skipWithPip: SLOW },
  async (box) => {
    box.write(
      "envknit.yaml",
      'envknit_version: "0.1.0"\nenvironments:\n  default:\n    packages: [app]\n    dev_packages: [other-thing]\n  web:\n    packages: []\n',
    );
    box.write("envknit.lock.yaml", OLD_LOCK);
    box.index.add(wheel({ name: "other-thing", version: "2" }));
    await box.ok("install --frozen");
    assert.deepEqual(await box.visible("--offline"), ["app==1.0", "lib==1.0", "other-thing==1.10"]);
    assert.deepEqual(await box.visible("--no-dev"), ["app==1.0", "lib==1.0"]);
    for (const command of ["check", "verify", "tree", "status"]) await box.ok(command);
    assert.match(await box.out("export"), /^lib==1.0 \\\n +--hash/m);
    assert.equal(box.lockText(), OLD_LOCK);
    await box.ok("lock");
    assert.deepEqual(box.locked().slice(0, 3), ["app==1.0", "lib==1.0", "other-thing==1.10 dev"]);
    assert.doesNotMatch(box.lockText(), /install_path/);
  },
);

test(
  "a flat 0.x lock uses its folders, without mixing two versions of a dependency",
  {},
  async (box) => {
    const target = (folder: string, spec: string) =>
      box.sh(`uv pip install -q --default-index ${box.index.url} --target "${folder}" ${spec}`);
    await target(`${box.env.HOME}/old/tool`, "tool");
    await target(`${box.store}/packages/lib/1.0`, "lib==1.0");
    box.index.requests.length = 0;
    box.configure({ default: { packages: ["tool"] } });
    box.write(
      "envknit.lock.yaml",
      "packages:\n- {name: tool, version: '1.0', install_path: ~/old/tool/}\n- {name: lib, version: '1.0'}\n",
    );
    assert.deepEqual(await box.visible(), ["helper==1.0", "lib==1.0", "tool==1.0"]);
    assert.deepEqual([await box.out("run run-tool"), await box.out("run python -m lib")], [
      "tool 1.0",
      "lib 1.0",
    ]);
    await box.ok("verify");
    assert.deepEqual(box.index.requests, []);
  },
);
