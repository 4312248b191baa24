// Interpreters that this machine does not have, as `packaging` and the probe would see them.

import assert from "node:assert/strict";
import { artifactRanker, supportedTags, type TagFacts } from "../../src/packaging/tags.ts";
import { isExtension } from "../../src/store/builds.ts";
import { askPython } from "../support/machine.ts";
import { test } from "../support/sandbox.ts";
import { REPOSITORY } from "../support/system.ts";

function factsOf(abi: string): TagFacts {
  const interpreter = abi.replace(/t$/, "");
  const minor = Number(interpreter.slice(3));
  return { interpreter, abi, minor, system: "linux", machine: "riscv64", platformBase: null };
}

Deno.test("the stable ABIs of 3.14 and 3.15 rank as packaging ranks them", async () => {
  const interpreters = ["cp314", "cp314t", "cp315", "cp315t"].map(factsOf);
  const theirs = await askPython(
    `from packaging import tags
def tags_of(facts):
    version, platforms = (3, facts["minor"]), ["linux_riscv64"]
    yield from tags.cpython_tags(version, [facts["abi"]], platforms)
    yield from tags.compatible_tags(version, facts["interpreter"], platforms)
result = [list(map(str, tags_of(facts))) for facts in data]`,
    interpreters,
  );
  assert.deepEqual(interpreters.map(supportedTags), theirs);

  const [gil, free, both] = ["abi3", "abi3t", "abi3.abi3t"]
    .map((abi) => `a-1-cp315-${abi}-linux_riscv64.whl`) as [string, string, string];
  assert.deepEqual(artifactRanker(factsOf("cp315"))([gil, free, both]), [gil, both]);
  assert.deepEqual(artifactRanker(factsOf("cp315t"))([gil, free, both]), [free, both]);
  assert.ok(isExtension("a/_core.abi3t.so"));
});

test("a macOS that calls itself 10.16 is asked for its real release", {}, async (box) => {
  const python = box.writeProgram(
    "python",
    "import os; print(14.5 if os.environ.get('SYSTEM_VERSION_COMPAT') == '0' else 10.16)",
  );
  const found = await askPython(
    `import platform, runpy
platform_base = runpy.run_path(data["probe"])["platform_base"]
sys.executable, platform.system, result = data["python"], lambda: "Darwin", []
import subprocess; sys.platform = "darwin"
for release in ("10.16", "10.15.7", "15"):
    platform.mac_ver = lambda: (release, (), "x86_64")
    result.append(platform_base())`,
    { probe: `${REPOSITORY}/src/toolchains/probe.py`, python },
  );
  assert.deepEqual(found, [["macos", 14, 5], ["macos", 10, 15], ["macos", 15, 0]]);
});
