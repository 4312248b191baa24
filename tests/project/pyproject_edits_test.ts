// What commands write into a pyproject.toml.

import assert from "node:assert/strict";
import { editToml, type TomlPath } from "../../src/project/syntax/toml_edit.ts";
import type { YamlValue } from "../../src/project/syntax/yaml.ts";
import { test } from "../support/sandbox.ts";
import { sourceTree } from "../support/wheels.ts";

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
  for (const words of ["lib<2", "--group Lint helper", "--env fast zosonly", "--env new lib"]) {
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
      .replace('"speedup"', '"speedup", "zosonly"').replace(/\r?\n/g, "\r\n"),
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
  await box.ok("add --no-install --dev zosonly==1.0");
  await box.ok("remove --no-install helper");
  assert.equal(
    box.read("pyproject.toml"),
    `${head}python = "^3.8"\nApp = { version = "^1.0", extras = ["fast"] } # ours\n\n` +
      '[tool.poetry.group.dev.dependencies]\nzosonly = "1.0"\n',
  );
  assert.deepEqual(box.locked(), ["app==1.0", "lib==1.0", "speedup==1.0", "zosonly==1.0"]);
});

test("an extra of Poetry's is edited with its optional packages", {}, async (box) => {
  const text = (dependencies: string, extras: string) =>
    `[tool.poetry]\npackage-mode = false\n[tool.poetry.dependencies]\n${dependencies}[tool.poetry.extras]\n${extras}`;
  const lib = 'Lib = { version = "^1", optional = true }\n';
  const helper = 'helper = { version = "*", optional = true }\n';
  box.write("pyproject.toml", text(lib, 'a = ["LIB"]\nb = []\n'));
  const steps: [string, string][] = [
    [
      "add --no-install --env b lib helper",
      text(lib + helper, 'a = ["LIB"]\nb = ["lib", "helper"]\n'),
    ],
    ["remove --no-install --env a lib", text(lib + helper, 'a = []\nb = ["lib", "helper"]\n')],
    [
      "add --no-install lib",
      text(`Lib = { version = "^1" }\n${helper}`, 'a = []\nb = ["helper"]\n'),
    ],
    ["env remove b", text('Lib = { version = "^1" }\n', "a = []\n")],
  ];
  for (const [command, expected] of steps) {
    await box.ok(command);
    assert.equal(box.read("pyproject.toml"), expected);
  }
  await box.fails("add --env a lib", /the project itself needs lib/);
});

test("a folder is written where the project's own tool reads it", {}, async (box) => {
  box.writeTree("my libs/near", sourceTree({ name: "near", version: "1" }));
  const head = (list: string) =>
    `[project]\nname = "mine"\nversion = "1"\ndependencies = [${list}]\n`;
  const [poetry, pdm] = [
    "[tool.poetry]\npackage-mode = false\n",
    "[tool.pdm]\ndistribution = false\n",
  ];
  const cases = [
    [
      poetry,
      `${head('"near"')}${poetry}\n[tool.poetry.dependencies]\nnear = { path = "my libs/near" }\n`,
    ],
    [pdm, head('"near @ file:///${PROJECT_ROOT}/my%20libs/near"') + pdm],
  ];
  for (const [tool, expected] of cases) {
    box.write("pyproject.toml", head("") + tool);
    await box.ok(["add", "--no-install", "./my libs/near"]);
    assert.equal(box.read("pyproject.toml"), expected);
    assert.deepEqual(box.locked(), ["near==1"]);
    await box.ok("remove --no-install near");
    assert.doesNotMatch(box.read("pyproject.toml"), /near/);
  }
  // uv reads a package's own list too, and knows nothing of PDM's variable.
  const requires = ["near @ file:///${PROJECT_ROOT}/my%20libs/near"];
  box.writeTree(".", sourceTree({ name: "mine", version: "1", requires }));
  await box.ok("lock");
  assert.deepEqual(box.locked(), ["mine==1", "near==1"]);
});

Deno.test("any valid TOML is edited", () => {
  const long = "x".repeat(200_000);
  const lines = [
    "a = [9223372036854775807, -9223372036854775808, 0x7fffffffffffffff, nan, -inf, 1e308]",
    "a = [0001-01-01, 23:59:59.999999999, 1979-05-27 07:32:00-07:00]",
    `a = ["${long}", '${long}', """${long}\\\n"" #""""", '''${long}\n"'''''] # it's`,
    `"${long}" = "${'\\"'.repeat(200_000)}" # ${long}`,
    `a = [${"1,".repeat(50_000)}]`,
    `a = ${"[".repeat(300)}${"]".repeat(300)}`,
    '__proto__.b = 1\nconstructor = "\\u0000\ufffd\u2028\u{1f600}"\n"" = 1',
  ];
  for (const line of lines) {
    const result = editToml(`[t]\n${line}\n[u]\nc = []\n`, "file", ["t", "z"], "y");
    assert.ok(result === `[t]\n${line}\nz = "y"\n[u]\nc = []\n`, line.slice(0, 60));
  }
});

test("a package whose pyproject.toml has rare values is built and edited", {}, async (box) => {
  const tree = sourceTree({ name: "mine", version: "1" }, { dynamic: true });
  const rest = `[tool.other]\nseed = 9223372036854775807\nmark = "\ufffd"\ndata = "${
    "x".repeat(900_000)
  }"\n`;
  box.writeTree(".", { ...tree, "pyproject.toml": tree["pyproject.toml"] + rest });
  await box.ok("add helper");
  assert.ok(box.read("pyproject.toml").endsWith(`dependencies = ["helper"]\n${rest}`));
  box.write(
    "pyproject.toml",
    new Uint8Array([...new TextEncoder().encode("# \ufffd\n\n# "), 0xe9, 10]),
  );
  await box.fails("lock", /pyproject.toml:3: this is not UTF-8 text/);
});
