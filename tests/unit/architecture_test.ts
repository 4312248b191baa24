import assert from "node:assert/strict";
import { join } from "node:path/posix";
import { walkFiles } from "../../src/base/files.ts";
import { REPOSITORY } from "../support/system.ts";

/** A folder may import those after it. */
const LAYERS = [
  "cli",
  "commands",
  "cures",
  "bundle",
  "shell",
  "reports",
  "launch",
  "resolve",
  "store",
  "backends",
  "toolchains",
  "project",
  "packaging",
  "assets.ts",
  "base",
];

function importsOf(file: string, pattern: RegExp) {
  const text = Deno.readTextFileSync(`${REPOSITORY}/${file}`);
  return [...text.matchAll(pattern)].map(([, to]) =>
    to!.startsWith(".") ? join(file, "..", to!) : to!
  );
}

Deno.test("imports point one way", () => {
  const layerOf = (file: string) => LAYERS.indexOf(file.split("/")[1]!);
  for (
    const file of walkFiles(`${REPOSITORY}/src`).filter((path) => path.endsWith(".ts")).map((
      path,
    ) => `src/${path}`)
  ) {
    for (const target of importsOf(file, /(?:from |import\()"(\.[^"]+)"/g)) {
      assert.ok(
        layerOf(file) >= 0 && layerOf(target) >= layerOf(file),
        `${file} imports ${target}`,
      );
    }
  }
});

Deno.test("no file imports itself by way of others", () => {
  const checked = new Set<string>();
  const visit = (chain: string[], file: string) => {
    assert.ok(!chain.includes(file), [...chain, file].join(" -> "));
    if (checked.has(file)) return;
    for (const target of importsOf(file, /(?:from |import\()"(\.[^"]+)"/g)) {
      visit([...chain, file], target);
    }
    checked.add(file);
  };
  visit([], "main.ts");
  assert.ok(checked.has("src/store/bytecode.ts"));
});

Deno.test("only the platform's files set a mode, since Deno's way fails on Windows's long paths", () => {
  const callers = walkFiles(`${REPOSITORY}/src`).filter((file) =>
    /\bchmod(Sync)?\(/.test(Deno.readTextFileSync(`${REPOSITORY}/src/${file}`))
  );
  assert.deepEqual(callers.sort(), ["base/platform/posix.ts", "base/platform/windows.ts"]);
});

Deno.test("only code that knows which platform it is on calls that platform's own libraries", () => {
  const callers = walkFiles(`${REPOSITORY}/src`).filter((file) =>
    !file.startsWith("base/platform/") &&
    importsOf(`src/${file}`, /"(\.[^"]*\/platform\/(?!current|seam)\w+\.ts)"/g).length > 0
  );
  assert.deepEqual(callers.sort(), [
    "base/file_tasks.ts",
    "launch/caller.ts",
    "toolchains/windows_registry.ts",
  ]);
});

Deno.test("a warm run loads no library and nothing from node:", () => {
  const loaded = new Set(["main.ts"]);
  for (const file of loaded) {
    assert.match(file, /^(main|src\/).*ts$/);
    for (const target of importsOf(file, /^import (?!type )[^;]*from "([^"]+)"/gm)) {
      loaded.add(target);
    }
  }
  assert.ok(loaded.has("src/launch/exec.ts"));
});

Deno.test("unit tests need no executable and no tools", () => {
  const loaded = new Set(walkFiles(`${REPOSITORY}/tests/unit`).map((name) => `tests/unit/${name}`));
  for (const file of loaded) {
    for (const target of importsOf(file, /^(?:import|.*\bfrom) "(\.[^"]+)";$/gm)) {
      assert.notEqual(target, "tests/support/machine.ts", file);
      loaded.add(target);
    }
  }
  assert.ok(loaded.has("tests/support/system.ts"));
});
