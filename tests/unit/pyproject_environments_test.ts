import assert from "node:assert/strict";
import { parse as parseToml } from "smol-toml";
import { realPath, remove } from "../../src/base/files.ts";
import { evaluateMarker } from "../../src/packaging/markers.ts";
import { formatRequirement } from "../../src/packaging/requirements.ts";
import { type Config, environmentNamed } from "../../src/project/config/model.ts";
import { pyprojectConfig } from "../../src/project/other_tools/pyproject/config.ts";
import { projectAt } from "../../src/project/other_tools/pyproject/file.ts";

const HEAD = '[project]\nname = "mine"\nversion = "1"\n';

function configOf(text: string) {
  return pyprojectConfig("/absent", (folder) => ({ folder, file: parseToml(text) }));
}

/** The packages, and after a bar the dev packages. */
function listed(config: Config, name: string) {
  const { packages, devPackages } = environmentNamed(config, name);
  return [packages, devPackages].map((list) => list.map(formatRequirement).join(" ")).join("|");
}

Deno.test("groups and extras become environments, in every tool's spelling", () => {
  const standard = configOf(`${HEAD}dependencies = ["a"]
[project.optional-dependencies]\nSocks = ["b"]\nall = ["mine[socks]", "mine[all]"]\ndefault = ["e"]
[dependency-groups]\ntest = ["c"]\ndev = [{ include-group = "Test" }, "d"]`);
  assert.deepEqual(
    ["default", "all", "test", "default+dev+socks", "default+default"]
      .map((name) => listed(standard, name)),
    ["a|d c", "a b|", "a c|", "a b|d c", "a e|d c"],
  );
  assert.throws(() => listed(standard, "default+sock"), /no extra or group `sock`/);
  const poetry = configOf(`[tool.poetry]\nextras = { x = ["B"] }
dependencies = { python = "^3.9", a = "^1.2", b = { version = "*", optional = true } }
group.test.dependencies.c = "*"\ngroup.docs = { optional = true, dependencies.d = "2" }`);
  assert.deepEqual(
    ["default", "x", "docs"].map((name) => listed(poetry, name)),
    ["a>=1.2,<2|c", "a>=1.2,<2 b|", "a>=1.2,<2 d==2|"],
  );
  const pdm = `${HEAD}[tool.pdm]\ndev-dependencies = { test = ["a"], lint = ["b"] }\n`;
  assert.equal(listed(configOf(pdm), "default"), "|a b");
  assert.equal(listed(configOf(`${pdm}[tool.uv]\ndefault-groups = ["lint"]`), "default"), "|b");
  const circle = '[dependency-groups]\na = [{ include-group = "a" }]';
  assert.throws(() => configOf(circle), /include each other: a -> a/);
});

Deno.test("each environment follows the rules that concern it", () => {
  const config = configOf(`${HEAD}optional-dependencies = { cpu = ["t"], gpu = ["t"], odd = ["u"] }
[tool.envknit.environments.apart]\npackages = ["v"]
[tool.uv]\nconstraint-dependencies = ["c<2"]\noverride-dependencies = ["o==1"]\nindex-url = "main"
index = [{ name = "a", url = "a", explicit = true }, { name = "b", url = "b", explicit = true }]
sources.t = [{ index = "a", extra = "cpu" }, { index = "b", extra = "gpu" }]
sources.u = { index = "a", marker = "os_name == 'nt'" }`);
  const named = (name: string) => environmentNamed(config, name);
  assert.deepEqual(
    ["default", "cpu", "default+gpu"].map((name) =>
      named(name).indexes.rules.map(({ url }) => url)
    ),
    [[], ["a"], ["b"]],
  );
  const { constraints, overrides, pyproject } = named("cpu");
  assert.deepEqual([...constraints, ...overrides].map(formatRequirement), ["c<2", "o==1"]);
  assert.equal(pyproject!.fault, undefined);
  assert.match(named("odd").pyproject!.fault!.message, /u comes from an index only on some/);
  assert.equal(named("apart").indexes.indexUrl, "main");
  assert.throws(() => named("cpu+gpu"), /differ in the index of t/);
});

Deno.test("layers of members and of groups are read once each", () => {
  const names = Array.from({ length: 300 }, (_, at) => `m${at}`);
  const markers = [
    "",
    "; os_name == 'nt'",
    "; python_version < '3.12'",
    "; sys_platform == 'darwin'",
  ];
  const below = (at: number) => names.slice(Math.max(at - 3, 0), at);
  const root = realPath(Deno.makeTempDirSync());
  try {
    for (const [at, name] of names.entries()) {
      const needs = below(at).map((each, step) => each + markers[(at + step) % 4]);
      Deno.mkdirSync(`${root}/${name}`);
      Deno.writeTextFileSync(
        `${root}/${name}/pyproject.toml`,
        `[project]\nname = "${name}"\ndependencies = ${JSON.stringify(needs)}\n[build-system]`,
      );
    }
    Deno.writeTextFileSync(`${root}/pyproject.toml`, '[tool.uv.workspace]\nmembers = ["m*"]');
    const { packages } = environmentNamed(pyprojectConfig(root, projectAt), "m299");
    const onLinux = { os_name: "posix", python_version: "3.11", sys_platform: "linux" };
    const needed = new Set([299]);
    for (const at of needed) {
      for (const [step, name] of below(at).entries()) {
        if ((at + step) % 2 === 0) needed.add(names.indexOf(name));
      }
    }
    assert.deepEqual(
      new Set(
        packages.filter(({ marker }) => evaluateMarker(marker, onLinux)).map(({ name }) => name),
      ),
      new Set([...needed].map((at) => names[at])),
    );
  } finally {
    remove(root);
  }
  const groups = names.map((name, at) =>
    `${name} = ["p${at}", ${below(at).map((each) => `{ include-group = "${each}" }`)}]`
  );
  const config = configOf(`[dependency-groups]\n${groups.join("\n")}`);
  assert.equal(environmentNamed(config, "m299").packages.length, 300);
});

Deno.test("Poetry's markers may choose a source by extra, also in a combination", () => {
  const config = configOf(`[tool.poetry]\nextras = { gpu = [] }
source = [{ name = "c", url = "c", priority = "explicit" }, { name = "g", url = "g", priority = "explicit" }]
dependencies.t = [
  { version = "1", source = "c", markers = "extra != 'gpu'" },
  { version = "2", source = "g", markers = "extra == 'gpu'" },\n]`);
  assert.deepEqual(
    ["default", "gpu", "default+gpu"].map((name) =>
      listed(config, name) + environmentNamed(config, name).indexes.rules.map(({ url }) => url)
    ),
    ["t==1|c", "t==2|g", "t==2|g"],
  );
});
