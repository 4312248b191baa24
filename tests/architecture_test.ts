import assert from "node:assert/strict";
import { join } from "node:path/posix";
import { walkFiles } from "../src/base/files.ts";
import { REPOSITORY } from "./support/system.ts";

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
