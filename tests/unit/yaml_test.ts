import assert from "node:assert/strict";
import fc from "fast-check";
import { stringify } from "yaml";
import type { YamlValue } from "../../src/project/syntax/yaml.ts";
import { blockLines, parseCanonical } from "../../src/project/syntax/yaml_canonical.ts";
import { type EditPath, editYaml } from "../../src/project/syntax/yaml_edit.ts";
import { environments, item, read } from "../support/yaml_samples.ts";

const EDITS: [string, string, EditPath, YamlValue | undefined, string][] = [
  [
    "appends at the list's indent",
    "a:   # why\n-   x  # one\n\n# next\nb: 1\n",
    ["a", 1],
    "y>=1",
    "a:   # why\n-   x  # one\n- y>=1\n\n# next\nb: 1\n",
  ],
  ["fills an empty value", "a:  # none yet\nb: 1", ["a", 0], "x", "a:  # none yet\n  - x\nb: 1\n"],
  [
    "turns [] into a block",
    "e:\n    a: [] # none\n",
    ["e", "a", 0],
    "x",
    "e:\n    a: # none\n        - x\n",
  ],
  ["keeps flow style", "a: [x, 'y'] # c\n", ["a", 2], "z[a,b]", "a: [x, 'y', 'z[a,b]'] # c\n"],
  [
    "keeps one item a line",
    "a: [\n  x, # c\n  y,\n]\n",
    ["a", 1],
    undefined,
    "a: [\n  x, # c\n]\n",
  ],
  ["leaves [] for the last item", "a:\n  - x\nb: 1\n", ["a", 0], undefined, "a: []\nb: 1\n"],
  [
    "replaces beside a comment",
    "a:\n  - x==1   # pinned\n",
    ["a", 0],
    "x",
    "a:\n  - x   # pinned\n",
  ],
  [
    "quotes a version",
    "e:\n  k: v\n",
    ["e", "python_version"],
    "3.10",
    'e:\n  k: v\n  python_version: "3.10"\n',
  ],
  ["changes one user of an anchor", "a: &s [x]\nb: *s\n", ["a", 1], "z", "a: &s [x, z]\nb: [x]\n"],
  ["writes out an alias", "a: &s [x]\nb: *s\n", ["b", 1], "z", "a: &s [x]\nb: [x, z]\n"],
  [
    "overrides a merged key",
    "a: &s\n  l: [x]\nb:\n  <<: *s\n",
    ["b", "l", 1],
    "z",
    "a: &s\n  l: [x]\nb:\n  <<: *s\n  l:\n    - x\n    - z\n",
  ],
  ["starts an empty file", "# only a comment\n", ["a", "b"], [], "# only a comment\na:\n  b: []\n"],
];

for (const [name, before, path, value, after] of EDITS) {
  Deno.test(`an edit ${name}`, () => {
    assert.equal(editYaml(before, "f", path, value), after);
  });
}

Deno.test("edits do what they say in every style", () => {
  const style = fc.record({
    indent: fc.constantFrom(2, 4),
    indentSeq: fc.boolean(),
    collectionStyle: fc.constantFrom("any" as const, "flow" as const),
    lineWidth: fc.constantFrom(30, 200),
    defaultStringType: fc.constantFrom("QUOTE_DOUBLE" as const, "QUOTE_SINGLE" as const),
  });
  fc.assert(
    fc.property(
      environments,
      style,
      fc.nat(3),
      fc.option(item, { nil: undefined }),
      (data, options, at, value) => {
        const text = `# top\n${stringify({ environments: data, last: "x" }, options)}`;
        const expected = read(text);
        const list = (expected.environments.default ??= {}).packages ??= [];
        const index = Math.min(at, list.length);
        fc.pre(value !== undefined || index < list.length);
        list.splice(index, 1, ...value === undefined ? [] : [JSON.parse(JSON.stringify(value))]);
        const edited = editYaml(text, "f", ["environments", "default", "packages", index], value);
        assert.deepEqual(read(edited), expected);
        assert.ok(edited.startsWith("# top\n"));
      },
    ),
    { seed: 1, numRuns: 1500 },
  );
});

Deno.test("the fast reader declines whatever it would read differently", () => {
  const text = blockLines({ a: [{ name: "x", list: ["1.0", "y"], dev: true }], b: {} }).join("\n");
  fc.assert(
    fc.property(
      fc.nat(text.length),
      fc.nat(2),
      fc.constantFrom(..." \n\t#:-'\"[{&*~", "", "a: b\n"),
      (at, cut, insert) => {
        const changed = text.slice(0, at) + insert + text.slice(at + cut);
        const fast = parseCanonical(changed);
        if (fast) assert.deepEqual(JSON.parse(JSON.stringify(fast)), read(changed));
      },
    ),
    { seed: 3, numRuns: 3000 },
  );
});
