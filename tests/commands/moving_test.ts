// Into envknit from other tools, and out again.

import assert from "node:assert/strict";
import { parse as parseYaml } from "yaml";
import { pythonIn } from "../../src/base/files.ts";
import { PYTHON_MINOR, TOOLS } from "../support/machine.ts";
import { LIST_DISTRIBUTIONS, type Sandbox, test } from "../support/sandbox.ts";
import { sha256, sourceTree, wheel } from "../support/wheels.ts";

const configOf = (box: Sandbox) => parseYaml(box.read("envknit.yaml")).environments.default;

test("add -r reads a requirements file as pip does", {}, async (box) => {
  const linked = wheel({ name: "linked", version: "1" });
  box.write(`reqs/wheels/${linked.file}`, linked.bytes);
  box.writeTree("my lib", sourceTree({ name: "live", version: "1" }));
  const hash = sha256(wheel({ name: "helper", version: "1.0" }).bytes);
  box.writeTree("reqs", {
    "main.txt":
      `# comment \\\n-rbase.txt\n-c limits.txt\n--find-links=wheels\n--extra-index ${box.index.url}\n--prefer-binary
App[fast] \\\n  >=1 ; python_version >= "3"  # why\nlinked\n-e "./my lib"\n`,
    "base.txt": `helper==1.0 \\\n    --hash=sha256:${hash} \\\n    --hash sha256:${
      "0".repeat(64)
    }\n`,
    "limits.txt": "lib<2\nunrelated==1\n",
    "wrong.txt": `tool==1.0 --hash=sha256:${"0".repeat(64)}\n`,
    "loop.txt": "\n-r loop.txt\n",
    "bad.txt": "lib\nlib =1\n",
  });
  await box.ok("init");
  assert.match(
    (await box.ok("add -r reqs/main.txt")).stderr,
    /not carried over:\n.*main.txt:6: --prefer-binary/,
  );
  assert.deepEqual(configOf(box), {
    packages: ["helper==1.0", 'app[fast]>=1; python_version >= "3"', "linked", {
      name: "live",
      path: "my lib",
      editable: true,
    }],
    constraints: ["lib<2", "unrelated==1"],
    extra_index_urls: [box.index.url],
    find_links: ["reqs/wheels"],
  });
  assert.deepEqual(await box.visible(), [
    "app==1.0",
    "helper==1.0",
    "lib==1.0",
    "linked==1",
    "live==1",
    "speedup==1.0",
  ]);
  box.write("reqs/dev.txt", "-r base.txt\nspeedup\n");
  await box.ok("add --dev -r reqs/dev.txt");
  assert.deepEqual(configOf(box).dev_packages, ["speedup"]);
  await box.fails("add -r Pipfile", /not a requirements file/);
  await box.fails("add -r reqs/wrong.txt", /no file of tool 1.0 has a hash/);
  await box.fails("add -r reqs/loop.txt", /loop.txt:2: .*includes itself/);
  await box.fails("add -r reqs/bad.txt", /bad.txt:2: invalid requirement/);
});

test("init --from takes PEP 621 and dependency groups", {}, async (box) => {
  const tree = sourceTree({ name: "mine", version: "1", requires: ["app<2"] });
  box.writeTree(".", tree);
  box.write(
    "pyproject.toml",
    `${tree["pyproject.toml"]}requires-python = "==${PYTHON_MINOR}.*"
[project.optional-dependencies]
test = ["helper", "mine[plots]"]
plots = ["speedup"]
gpu = ["cuda-thing"]
[dependency-groups]
lint = ["tool"]
dev = [{ include-group = "lint" }]
`,
  );
  const live = await box.visible();
  assert.match((await box.ok("init --from pyproject.toml")).stderr, /cannot be locked: gpu/);
  const { environments } = parseYaml(box.read("envknit.yaml"));
  const python_version = `==${PYTHON_MINOR}.*`;
  const packages = [{ name: "mine", path: ".", editable: true }, "app<2"];
  assert.deepEqual(Object.keys(environments), ["default", "lint", "test", "plots"]);
  assert.deepEqual(environments.default, { python_version, packages, dev_packages: ["tool"] });
  assert.deepEqual(environments.lint, {
    python_version,
    on_demand: true,
    packages: [...packages, "tool"],
  });
  assert.deepEqual(await box.visible(), live);
  assert.equal(await box.python("import mine; print(mine.__version__)", "--frozen"), "1");
});

test("init --from takes Poetry, with the versions of its lock", {}, async (box) => {
  box.write(
    "pyproject.toml",
    `[tool.poetry]
name = "mine"
[tool.poetry.dependencies]
python = "~${PYTHON_MINOR}"
App = { version = "*", extras = ["fast"] }
other_thing = "^1.2"
helper = [{ version = "0.1", python = "<=3.7" }, { version = "~1.0", python = ">=3.8" }]
pg = { version = "1", optional = true }
[tool.poetry.group.dev.dependencies]
tool = "1.*"
`,
  );
  box.write("poetry.lock", '[[package]]\nname = "app"\nversion = "1.0"\n');
  assert.match((await box.ok("init --from pyproject.toml")).stderr, /dependencies.pg, since/);
  assert.deepEqual(configOf(box).packages, [
    "app[fast]",
    "other-thing>=1.2,<2",
    'helper==0.1; python_full_version <= "3.7"',
    'helper>=1.0,<1.1; python_version >= "3.8"',
  ]);
  assert.deepEqual(await box.visible(), [
    "app==1.0",
    "helper==1.0",
    "lib==1.0",
    "other-thing==1.10",
    "speedup==1.0",
    "tool==1.0",
  ]);
});

test("exports install the same packages with real pip and uv", {}, async (box) => {
  box.write(
    "vendor/local_wheel-1-py3-none-any.whl",
    wheel({ name: "local-wheel", version: "1" }).bytes,
  );
  box.configure({
    default: {
      index_url: box.index.url,
      packages: [
        "app[fast]",
        "./vendor/local_wheel-1-py3-none-any.whl",
        `${box.index.origin}/files/other_thing-1.10-py3-none-any.whl`,
      ],
      dev_packages: ["from-source", "zosonly"],
    },
  });
  await box.ok("lock");
  const installers = {
    pip: (file: string) => `"${TOOLS}/pip" --python venv install -q --no-compile -r ${file}`,
    uv: (file: string) => `uv pip install -q --python venv --require-hashes -r ${file}`,
  };
  for (const [file, flags] of [["requirements.txt", "--no-dev"], ["pylock.toml", ""]] as const) {
    await box.ok(`export --output ${file} ${flags}`.trim());
    for (const [name, install] of Object.entries(installers)) {
      await box.sh(`rm -rf venv && uv venv -q venv && ${install(file)}`);
      const { stdout } = await box.exec([pythonIn(box.path("venv")), "-c", LIST_DISTRIBUTIONS]);
      assert.deepEqual(stdout.trim().split(" "), await box.visible(flags), `${name} with ${file}`);
    }
  }
  assert.equal(
    await box.out("export --format requirements --no-dev"),
    box.read("requirements.txt").trim(),
  );
});

test("a uv workspace's members never come from the index", {}, async (box) => {
  box.writeTree(
    "packages/first",
    sourceTree({ name: "tool", version: "0.1", requires: ["helper"] }),
  );
  box.writeTree("packages/second", sourceTree({ name: "helper", version: "0.2" }));
  const root =
    '[project]\nname = "mine"\nversion = "1"\ndependencies = ["tool"]\n[tool.uv.sources]\ntool = { workspace = true }\n';
  box.write("pyproject.toml", root);
  await box.fails("init --from pyproject.toml", /tool comes from a workspace/);
  box.write("pyproject.toml", `${root}[tool.uv.workspace]\nmembers = ["packages/*"]\n`);
  await box.ok("init --from pyproject.toml");
  assert.deepEqual(await box.visible(), ["helper==0.2", "tool==0.1"]);
});
