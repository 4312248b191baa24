// What commands write into a pyproject.toml.

import assert from "node:assert/strict";
import { editToml, type TomlPath } from "../../src/project/syntax/toml_edit.ts";
import type { YamlValue } from "../../src/project/syntax/yaml.ts";
import { test } from "../support/sandbox.ts";

Deno.test("an edit of TOML changes only its own place", () => {
  const cases: [before: string, path: TomlPath, value: YamlValue | undefined, after: string][] = [
    ["a = []", ["a", 0], "x", 'a = ["x"]'],
    ["a = [\n]\n", ["a", 0], "x", 'a = [\n    "x",\n]\n'],
    ["a = [ 'b', ] # c\n", ["a", 1], "x", "a = [ 'b', 'x', ] # c\n"],
    ['a = [\n\t"b" # c, d\n]\n', ["a", 1], "x", 'a = [\n\t"b", # c, d\n\t"x"\n]\n'],
    ['a = [\n  "b"]\n', ["a", 1], "x", 'a = [\n  "b",\n  "x"]\n'],
    ['a = ["b", "c"]\n', ["a", 0], undefined, 'a = ["c"]\n'],
    ['a = ["b", "c"]\n', ["a", 1], undefined, 'a = ["b"]\n'],
    [
      'a = [\n  # top\n  "b",  # b\n  "c",\n]\n',
      ["a", 0],
      undefined,
      'a = [\n  # top\n  "c",\n]\n',
    ],
    ["a = { b = 1 }\n", ["a", "c", "d"], true, "a = { b = 1, c.d = true }\n"],
    ["[t]\nu.v = 1\n", ["t", "u", "w x"], "y", '[t]\nu.v = 1\nu."w x" = "y"\n'],
    ["[t] # c\n[u]\n", ["t", "a"], "x", '[t] # c\na = "x"\n[u]\n'],
    ["[t.a]\nb = 1\n\n# u\n[u]\n", ["t", "c"], "x", '[t.a]\nb = 1\n\n[t]\nc = "x"\n\n# u\n[u]\n'],
    ["[s]\n\n[t]\na = 1\n\n[t.b]\nc = 1\n\n# u\n[u]\n", ["t"], undefined, "[s]\n\n# u\n[u]\n"],
  ];
  for (const [before, path, value, after] of cases) {
    assert.equal(editToml(before, "file", path, value), after);
  }
  assert.throws(() => editToml("a = 1\n", "file", ["a", "b"], "x"), /cannot edit a.b/);
});

const STANDARD = `# Ours.
[project]
name = "mine"
version = "1"
dependencies = [
  # For speed.
  "Other.Thing>=1",  # keep
]

[project.optional-dependencies]
fast = ["speedup"]

[tool.ruff]
line-length = 100
`;

test("commands edit pyproject.toml in place, and a failure leaves it alone", {}, async (box) => {
  const original = `\ufeff${STANDARD.replaceAll("\n", "\r\n")}`;
  box.write("pyproject.toml", original);
  await box.fails("add absent", /absent/);
  assert.equal(box.read("pyproject.toml"), original);
  for (const words of ["lib<2", "--group Lint helper", "--env fast winonly", "--env new lib"]) {
    await box.ok(`add --no-install ${words}`);
  }
  await box.ok("pin");
  assert.equal(
    box.read("pyproject.toml"),
    `${original}
[dependency-groups]
lint = ["helper"]

[tool.envknit.environments.new]
packages = ["lib"]
`.replace('>=1",  # keep', '==1.10",  # keep\n  "lib==1.0",')
      .replace('"speedup"', '"speedup", "winonly"').replace(/\r?\n/g, "\r\n"),
  );
  assert.deepEqual(box.locked("lint"), ["helper==1.0", "lib==1.0", "other-thing==1.10"]);
  assert.deepEqual(box.locked("new"), ["lib==2.0"]);
  await box.fails("remove helper", /envknit remove --env lint helper/);
  await box.fails("add --env default+fast lib", /only combines/);
  await box.fails("env remove default", /the project itself/);
  for (const name of ["lint", "new", "fast"]) await box.ok(`env remove ${name}`);
  await box.ok("remove --no-install lib");
  assert.doesNotMatch(box.read("pyproject.toml") + box.lockText(), /lint|\bnew\b|fast|lib/);
});

test("a Poetry project is edited in Poetry's own tables", {}, async (box) => {
  const head = "[tool.poetry]\npackage-mode = false\n\n[tool.poetry.dependencies]\n";
  box.write("pyproject.toml", `${head}python = "^3.8"\nApp = "^1.0" # ours\nhelper = "*"\n`);
  await box.ok("add --no-install app[fast]");
  await box.ok("add --no-install --dev winonly==1.0");
  await box.ok("remove --no-install helper");
  assert.equal(
    box.read("pyproject.toml"),
    `${head}python = "^3.8"\nApp = { version = "^1.0", extras = ["fast"] } # ours\n\n` +
      '[tool.poetry.group.dev.dependencies]\nwinonly = "1.0"\n',
  );
  assert.deepEqual(box.locked(), ["app==1.0", "lib==1.0", "speedup==1.0", "winonly==1.0"]);
});
