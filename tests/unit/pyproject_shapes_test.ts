import assert from "node:assert/strict";
import { parse as parseToml, stringify } from "smol-toml";
import { UserError } from "../../src/base/errors.ts";
import { environmentNamed } from "../../src/project/config/model.ts";
import { pyprojectConfig } from "../../src/project/other_tools/pyproject/config.ts";
import { parseFile } from "../../src/project/syntax/toml.ts";

const HEAD = '[project]\nname = "mine"\nversion = "1"\n';
const NEEDS_LIB = `${HEAD}dependencies = ["lib"]\n`;

/** The environment `default`, which must have no fault. */
function read(text: string) {
  const config = pyprojectConfig("/absent", (folder) => ({ folder, file: parseFile("", text) }));
  const environment = environmentNamed(config, "default");
  if (environment.pyproject!.fault) throw environment.pyproject!.fault;
  return environment;
}

Deno.test("a table of the wrong shape, or a slip in a source's key, is an error", () => {
  const cases: [string, RegExp][] = [
    ['[tool.uv.index]\nurl = "u"', /tool.uv.index: `index` must be a list/],
    ['[[tool.uv.index]]\nname = "x"', /tool.uv.index\[0].url: `url` is missing/],
    ['[[tool.uv.index]]\nurl = "u"\nexplict = true', /unknown key `explict`/],
    ['[[tool.uv.indexes]]\nurl = "u"', /cannot keep the unknown setting tool.uv.indexes/],
    ['[tool.uv]\nextra-index-url = "u"', /`extra-index-url` must be a list/],
    ['[tool.uv.sources]\nlib = "../lib"', /tool.uv.sources.lib: `lib` must be a table/],
    ['[tool.uv.sources]\nlib = { git = "g", path = "p" }', /cannot keep the source of lib/],
    ['[tool.uv.sources]\nlib = { path = "p", extra = "gpu" }', /extra `gpu` does not list/],
    ['[tool.uv.workspace]\nmembers = "libs/*"', /`members` must be a list/],
    [
      '[tool.uv]\noverride-dependencies = [{ package = { name = "a" } }]',
      /`dependencies` is missing/,
    ],
    ['[tool.poetry.source]\nname = "x"\nurl = "u"', /`source` must be a list/],
    ['[[tool.poetry.sources]]\nname = "x"', /unknown setting tool.poetry.sources/],
    ['[[tool.poetry.source]]\nname = "x"', /source `x` without an address/],
    ['[tool.poetry.dependencies]\nlib = { sorce = "x" }', /unknown key `sorce`/],
    ['[tool.poetry.dependencies]\nlib = { path = "p", source = "x" }', /both `path` and `source`/],
    ['[tool.poetry.group.dev.dependency]\nlib = "*"', /unknown key `dependency`/],
    ['[tool.pdm.source]\nname = "x"\nurl = "u"', /`source` must be a list/],
    ['[[tool.pdm.source]]\nurl = "u"\ninclude_packages = "lib"', /must be a list/],
    ['[dependency-groups]\ndev = "lib"', /`dev` must be a list/],
    [
      '[build-system]\nrequires = ["maker"]\n[tool.uv.sources]\nmaker = { path = "m" }',
      /source of maker, which a build needs/,
    ],
  ];
  for (const [text, message] of cases) assert.throws(() => read(NEEDS_LIB + text), message, text);
  assert.deepEqual(
    read(
      `${NEEDS_LIB}[tool.uv]\nsources.other.path = "o"\n[tool.poetry]\ndependencies.b = "1"\nodd = 1`,
    )
      .pyproject!.unread.map((line) => line.split(",")[0]),
    ["tool.poetry.dependencies.b", "tool.uv.sources.other", "tool.poetry.odd"],
  );
});

Deno.test("a value of any kind, in any place, is read or refused without a crash", () => {
  const sample = `${NEEDS_LIB}dynamic = []\noptional-dependencies.x = ["a"]\nrequires-python = ">=3"
[build-system]\nrequires = ["a"]\nbuild-backend = "b"\n[dependency-groups]\ng = []\ndev = [{ include-group = "g" }]
[tool.uv]\nindex = [{ name = "i", url = "u", format = "flat", exclude-newer = false }]\npip.index-url = "p"
sources.lib = [{ index = "i", marker = "os_name != ''" }, { url = "https://a.invalid/a.zip", marker = "os_name == ''" }]
exclude-newer = "1 day"\ndefault-groups = ["g"]\nworkspace.members = []\ndependency-groups.g.requires-python = ">=3"
override-dependencies = ["o"]\nconflicts = [[{ extra = "x" }]]
[tool.poetry]\nsource = [{ name = "s", url = "u", priority = "explicit" }]\nextras.y = ["b"]\ngroup.h.include-groups = ["g"]
dependencies = { python = "^3", b = [{ version = "^1", python = "3", platform = "linux", source = "s" }] }
[tool.pdm]\nsource = [{ name = "s", url = "u", verify_ssl = true }]\nresolution = { overrides.a = "1", exclude-newer = "1 day" }`;
  const pathsIn = (value: unknown): string[][] =>
    typeof value !== "object" ? [] : Object.entries(value!).flatMap(([key, each]) => [
      [key],
      ...pathsIn(each).map((path) => [key, ...path]),
    ]);
  read(sample);
  for (const path of pathsIn(parseToml(sample))) {
    for (const value of ["", "a b", 2n ** 62n, true, new Date(0), [], [[1]], {}, { a: {} }]) {
      const file = parseToml(sample);
      Reflect.set(
        path.slice(0, -1).reduce<object>((at, key) => Reflect.get(at, key), file),
        path.at(-1)!,
        value,
      );
      try {
        read(stringify(file));
      } catch (error) {
        assert.ok(
          error instanceof UserError,
          `${path} = ${Deno.inspect(value)}: ${(error as Error).stack}`,
        );
      }
    }
  }
});
