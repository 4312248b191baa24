// The machine's UV_* and PIP_* variables are followed, passed on, named in a warning, or refused.

import assert from "node:assert/strict";
import { type Sandbox, test } from "../support/sandbox.ts";
import { sourceTree, wheel } from "../support/wheels.ts";

async function lockedWith(box: Sandbox, env: Record<string, string | undefined>) {
  await box.sh("rm -f envknit.lock.yaml");
  await box.ok("lock", { env });
  return box.locked().join(" ");
}

test("variables that name a source or a limit are followed", {}, async (box) => {
  const own = box.serve([wheel({ name: "lib", version: "1.5" })]);
  const linked = wheel({ name: "lib", version: "3.0" });
  box.write(`wheels/${linked.file}`, linked.bytes);
  box.write("limits.txt", "lib<2\n");
  box.configure({ default: { packages: ["lib"] } });
  const cases: [Record<string, string | undefined>, string][] = [
    [{ UV_EXTRA_INDEX_URL: own.url }, "1.5"],
    [{ UV_INDEX: own.url, UV_INDEX_STRATEGY: "unsafe-best-match" }, "2.0"],
    [{ PIP_EXTRA_INDEX_URL: own.url, UV_INDEX_STRATEGY: "first-index" }, "1.5"],
    [{ UV_FIND_LINKS: "wheels" }, "3.0"],
    [{ UV_CONSTRAINT: "limits.txt", UV_DEFAULT_INDEX: `${box.index.url}/` }, "1.0"],
    // These would send uv elsewhere, or keep it from locking our scratch project.
    [{ UV_PROJECT: box.root, UV_WORKING_DIR: box.root, UV_LOCKED: "1", UV_PREVIEW: "1" }, "2.0"],
  ];
  for (const [env, version] of cases) {
    assert.equal(await lockedWith(box, env), `lib==${version}`, JSON.stringify(env));
  }
  await box.fails("add helper", /not available offline/, { env: { UV_OFFLINE: "1" } });
  await box.fails("add from-source", /from-source/, { env: { UV_NO_BUILD: "1" } });
});

test("a login that uv has saved serves the gateway too", {}, async (box) => {
  const own = box.serve([wheel({ name: "lib", version: "1.5" })]);
  own.password = "ada:p@ss+w%rd";
  await box.sh(`uv auth login ${own.url} --username ada --password 'p@ss+w%rd'`);
  for (const source of [{ indexes: [own.url] }, { index_url: own.url }]) {
    box.configure({ default: { ...source, packages: ["lib"] } });
    assert.equal(await lockedWith(box, {}), "lib==1.5");
  }
});

test("build constraints hold when locking and when installing", {}, async (box) => {
  const tree = sourceTree({ name: "live", version: "1" }, { dynamic: true });
  tree["pyproject.toml"] = tree["pyproject.toml"]!.replace("requires = []", 'requires = ["lib"]');
  tree["backend.py"] += 'import lib\nassert lib.__version__ == "1.0"\n';
  box.writeTree("live", tree);
  box.write("limits.txt", "lib<2\n");
  box.configure({ default: { packages: [{ name: "live", path: "live" }] } });
  await box.ok("install", { env: { UV_BUILD_CONSTRAINT: "limits.txt" } });
});

test("variables that choose versions count among the lock's inputs", {}, async (box) => {
  box.index.add(wheel({ name: "lib", version: "3.0b1" }));
  box.configure({ default: { packages: ["lib"] } });
  const env = { UV_RESOLUTION: "lowest" };
  assert.deepEqual(await box.visible(), ["lib==2.0"]);
  await box.ok("check", { env: { UV_RESOLUTION: "highest" } });
  await box.fails("run --frozen true", /UV_RESOLUTION is lowest, and was unset/, { env });
  assert.deepEqual(await box.visible("", { env }), ["lib==1.0"]);
  box.index.add(wheel({ name: "lib", version: "0.5" }));
  await box.ok("add --no-install helper", { env });
  assert.deepEqual(box.locked(), ["helper==1.0", "lib==1.0"]);
  await box.ok("lock", { env: { UV_PRERELEASE: "allow" } });
  assert.deepEqual(box.locked(), ["helper==1.0", "lib==3.0b1"]);
});

test("what cannot be followed is refused, or named in a warning", {}, async (box) => {
  box.configure({ default: { packages: ["lib"] } });
  const other = box.serve([]).url;
  const refusals: [Record<string, string>, RegExp][] = [
    [{ UV_DEFAULT_INDEX: other }, /different main indexes/],
    [{ UV_TORCH_BACKEND: "cpu" }, /cannot lock with UV_TORCH_BACKEND/],
    [{ UV_INDEX: other, UV_INDEX_STRATEGY: "unsafe-first-match" }, /UV_INDEX_STRATEGY/],
    [{ UV_INDEX: "nowhere" }, /UV_INDEX names nowhere/],
    [
      { PIP_CONSTRAINT: box.write(`${box.root}/limits.txt`, `--index-url ${other}\n`) },
      /where packages come/,
    ],
  ];
  for (const [env, message] of refusals) await box.fails("lock", message, { env });
  const { stderr } = await box.ok("lock", { env: { PIP_NO_BINARY: "lib", UV_PYTHON: "3.2" } });
  assert.match(stderr, /does not apply pip's `no-binary`[^]*does not apply UV_PYTHON/);
  // The lock's hashes guard an install.
  await box.ok("install --frozen", { env: refusals[0]![0] });
  box.configure({ default: { backend: "pip", packages: ["lib"] } });
  await box.fails("lock", /pip cannot apply UV_RESOLUTION/, { env: { UV_RESOLUTION: "lowest" } });
});
