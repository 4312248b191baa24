import assert from "node:assert/strict";
import { editToml, type TomlPath } from "../../src/project/syntax/toml_edit.ts";
import type { YamlValue } from "../../src/project/syntax/yaml.ts";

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
