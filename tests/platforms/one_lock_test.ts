// Every platform writes the lock beside this file, byte for byte, and installs its own part of it.

import assert from "node:assert/strict";
import { walkFiles } from "../../src/base/files.ts";
import { release } from "../isolation/packages.ts";
import { test } from "../support/sandbox.ts";
import { IS_WINDOWS } from "../support/system.ts";
import { sourceTree } from "../support/wheels.ts";

const LOCK = Deno.readTextFileSync(`${import.meta.dirname}/everywhere.lock.yaml`);
const TAGS = [
  "win_amd64",
  "manylinux_2_17_x86_64",
  "manylinux_2_17_aarch64",
  "macosx_11_0_universal2",
];
const packages = [
  release("app 1.0", ["lib<2", 'colours; sys_platform == "win32"', 'forks; os_name == "posix"']),
  ...["lib 1.0", "lib 2.0", "colours 1.0", "forks 1.0"].map((label) => release(label)),
  ...TAGS.map((tag) => release("native 1.0", [], { tag: `py3-none-${tag}` })),
];

test("one lock serves Linux, macOS and Windows", { packages }, async (box) => {
  box.writeTree("libs/öwn", sourceTree({ name: "own", version: "1" }));
  box.configure({
    default: {
      python_version: ">=3.10",
      packages: ["app", "lib>=2", "native", "-e ./libs/öwn"],
      isolate: ["app"],
    },
  });
  await box.ok("lock");
  assert.equal(box.lockText(), LOCK);
  // Git may give Windows its own line ends.
  for (const file of walkFiles(box.project, (name) => name === "__pycache__")) {
    box.write(file, box.read(file).replaceAll("\n", "\r\n"));
  }
  assert.deepEqual(await box.visible("--frozen"), [
    "app==1.0",
    IS_WINDOWS ? "colours==1.0" : "forks==1.0",
    "lib==2.0",
    "native==1.0",
    "own==1",
  ]);
});
