// A project names a private index, and the machine's own has a stranger's package of that name.

import assert from "node:assert/strict";
import { release } from "../isolation/packages.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { sourceTree } from "../support/wheels.ts";

const packages = [
  release("corp 9.0"),
  release("corp 1.0", [], { files: { "corp/theirs": "" } }),
  release("plain 1.0"),
];
const HEAD = '[project]\nname = "mine"\nversion = "1"\ndependencies = ["corp"]\n';
const UV = { UV_PYTHON_DOWNLOADS: "never" };

function ours(box: Sandbox) {
  return box.serve([release("corp 1.0"), release("corp 0.5"), release("capped 1.0", ["corp<1"])])
    .url;
}

function explicit(url: string) {
  return `[tool.uv]\nindex = [{ name = "ours", url = "${url}", explicit = true }]\nsources.corp.index = "ours"\n`;
}

test("run --with takes a package from where the project does", { packages }, async (box) => {
  box.writeTree("near", sourceTree({ name: "corp", version: "3.0" }));
  const cases = {
    "corp==1.0": explicit(ours(box)),
    "corp==3.0": '[tool.uv.sources]\ncorp.path = "near"\n',
  };
  for (const [expected, table] of Object.entries(cases)) {
    box.write("pyproject.toml", HEAD + table);
    for (const flag of ["--no-project", ""]) {
      assert.deepEqual(await box.visible(`--with corp --with plain ${flag}`), [
        expected,
        "plain==1.0",
      ]);
    }
  }
});

test("another tool's index serves only what the project's own lacks", { packages }, async (box) => {
  const source = `[[tool.poetry.source]]\nname = "ours"\nurl = "${ours(box)}"\n`;
  box.write("pyproject.toml", `${HEAD.replace('"corp"', '"corp", "plain"')}${source}`);
  for (const variable of ["PIP_EXTRA_INDEX_URL", "UV_INDEX"]) {
    await box.sh("rm -f envknit.lock.yaml; envknit lock", { env: { [variable]: box.index.url } });
    assert.deepEqual(box.locked(), ["corp==1.0", "plain==1.0"], variable);
  }
});

test("our own `indexes` leave a package the source that it has", { packages }, async (box) => {
  const own = `[tool.envknit]\nindexes = [{ url = "${box.index.url}", packages = ["plain"] }]\n`;
  box.write("pyproject.toml", HEAD + explicit(ours(box)) + own);
  assert.deepEqual(await box.visible(), ["corp==1.0"]);
});

test(
  "a first lock stops if the other tool's came from an index that we lack",
  { packages },
  async (box) => {
    const url = ours(box);
    for (const wanted of ["corp", "corp!=1.0", "corp==1.0"]) {
      box.write("pyproject.toml", HEAD.replace('"corp"', `"${wanted}"`));
      await box.sh(`rm -f *.lock*; uv lock --default-index ${url}`, { env: UV });
      await box.fails("run true", /no longer offer the locked corp[^]*envknit lock --update corp/);
    }
    await box.ok("lock --update corp");
  },
);

test(
  "a source that is named later does not leave the stranger's file locked",
  { packages },
  async (box) => {
    const head = HEAD.replace('"corp"', '"corp==1.0"');
    box.write("pyproject.toml", head);
    await box.ok("install");
    box.write("pyproject.toml", head + explicit(ours(box)));
    await box.fails("run true", /not those of the index that is named/);
    await box.ok("lock --update corp");
    await box.python("import corp, os; assert not os.path.exists(corp.__path__[0] + '/theirs')");
  },
);

test("no edit hides the uv.toml of a folder above", { packages }, async (box) => {
  box.write("uv.toml", `[[index]]\nurl = "${ours(box)}"\n`);
  box.write("inner/pyproject.toml", HEAD.replace('"corp"', '"corp>=1"'));
  box.writeTree("near", sourceTree({ name: "near", version: "1" }));
  const inner = { cwd: "inner", env: { ...UV, UV_DEFAULT_INDEX: box.index.url } };
  await box.sh("uv lock", inner);
  assert.match((await box.ok("add --relax capped", inner)).stderr, /uv does not know of this cure/);
  await box.fails("add --editable ../near", /uv.toml would stop counting/, inner);
  await box.ok("upgrade", inner);
  assert.deepEqual(await box.visible("", inner), ["capped==1.0", "corp==1.0"]);
});
