// What commands write into a pyproject.toml.

import assert from "node:assert/strict";
import { test } from "../support/sandbox.ts";
import { sourceTree } from "../support/wheels.ts";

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
  await box.fails("add --env default+fast app", /only combines/);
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
