import assert from "node:assert/strict";
import { listFolder } from "../../src/base/files.ts";
import { type Sandbox, test } from "../support/sandbox.ts";

const KEY = "0123456789abcdef";
/** No process has this id. */
const DEAD = 99_999_999;

/** Writes the files into the store, as if long ago. */
function plant(box: Sandbox, files: string[]) {
  for (const file of files) {
    const folders = file.split("/").slice(0, -1);
    box.write(`${box.store}/${file}`, "[1]");
    if (file.startsWith("staging/native-")) {
      Deno.chmodSync(`${box.store}/staging/${folders[1]}`, 0o700);
    }
    for (; folders.length > 0; folders.pop()) {
      Deno.utimeSync([box.store, ...folders].join("/"), 1e9, 1e9);
    }
  }
}

const present = (box: Sandbox, files: string[]) =>
  files.filter((file) => box.has(`${box.store}/${file}`));

const OF_RELEASE_1 = [
  `cache/interpreters/v1/${KEY}.json`,
  "cache/uv/archive-v0/x",
  "cache/pip/http-v2/x",
  "cache/default-index",
  "staging/0a1b2c3d-4e5f/uv.lock",
  "packages/.staging/0a1b2c3d-4e5f/venv/pyvenv.cfg",
];

test("in a folder that is in use, only our own files are deleted", {}, async (box) => {
  const folders = "app cache cache/pip cache/plans/v1 cache/runtime-v1 locks node/v1 packages " +
    "projects/v1 running runtime/v1 staging views/v1";
  const theirs = [
    ...folders.split(" ").flatMap((folder) => [`${folder}/notes`, `${folder}/2024/notes`]),
    ...["staging/20240101-1200/notes", "staging/native-binaries/notes", `running/${DEAD}`],
    ...[`app/${KEY}/notes`, `app/.tmp.${DEAD}/notes`, `locks/${KEY}/notes`, "drop/notes"],
    ...OF_RELEASE_1,
  ];
  const ours = [
    "staging/envknit-0a1b2c3d-4e5f/uv.lock",
    "staging/native-x_1y2z3w/lib/fast.abi3.so",
    `app/.tmp.${DEAD - 1}/${KEY}/deno`,
    "app/fedcba9876543210/js/start.js",
    `cache/runtime-v1/${KEY}${KEY}`,
    `cache/runtime-v1/${KEY}${KEY}.77`,
    `node/v1/20.1.0-${Deno.build.target}/bin/node`,
  ];
  plant(box, [...theirs, ...ours]);
  Deno.chmodSync(`${box.store}/drop`, 0o777);
  box.configure({ default: { packages: ["lib"] } });
  await box.ok("run true");
  await box.sh("rm envknit*");
  assert.equal((await box.ok("store cleanup")).stderr, "");
  assert.deepEqual([present(box, theirs), present(box, ours)], [theirs, []]);
  for (const folder of ["views/v1", "projects/v1", "cache/plans/v1"]) {
    assert.deepEqual(listFolder(`${box.store}/${folder}`), ["2024", "notes"]);
  }
  assert.deepEqual(listFolder(`${box.store}/cache/envknit-downloads`), []);
});

test("caches with common names go only where release 1.0 made them", {}, async (box) => {
  const [proof, ...leftovers] = OF_RELEASE_1;
  plant(box, leftovers);
  box.configure({ default: {} });
  await box.ok("install --auto-cleanup");
  assert.deepEqual(present(box, leftovers), leftovers);
  plant(box, [proof!]);
  await box.ok("store cleanup");
  assert.deepEqual(present(box, OF_RELEASE_1), []);
});
