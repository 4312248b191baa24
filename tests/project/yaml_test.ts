import assert from "node:assert/strict";
import fc from "fast-check";
import { stringify } from "yaml";
import { parseYaml, type YamlValue } from "../../src/project/syntax/yaml.ts";
import { blockLines, parseCanonical } from "../../src/project/syntax/yaml_canonical.ts";
import { type EditPath, editYaml } from "../../src/project/syntax/yaml_edit.ts";
import { askPython } from "../support/machine.ts";

const read = (text: string) => JSON.parse(JSON.stringify(parseYaml(text, "f").data));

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

const word = fc.constantFrom(
  "httpx",
  "a[b,c]>=1,<2",
  "3.10",
  "no",
  "x; os_name == 'a'",
  "é #1",
  "./p",
  "a @ https://h/a.zip",
  "- x",
  "",
);
const item = fc.oneof(word, fc.record({ name: word, extras: fc.array(word, { maxLength: 2 }) }));
const environments = fc.dictionary(
  fc.constantFrom("default", "py3.10", "with space"),
  fc.record({ packages: fc.array(item, { maxLength: 3 }), python_version: word }, {
    requiredKeys: [],
  }),
);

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

Deno.test("what we write reads back the same in the fast reader, the parser and PyYAML", async () => {
  const text = fc.oneof(
    word,
    fc.string({ unit: "grapheme", maxLength: 8 }),
    fc.string({ maxLength: 8 }),
  );
  const documents = fc.sample(
    fc.record({ a: environments, b: fc.array(text), c: fc.constant(true) }),
    { seed: 2, numRuns: 500 },
  );
  const plain = JSON.parse(JSON.stringify(documents));
  const texts = documents.map((data) => `${blockLines(data).join("\n")}\n`);
  assert.deepEqual(texts.map(read), plain);
  assert.deepEqual(
    await askPython("import yaml\nresult = [yaml.safe_load(t) for t in data]", texts),
    plain,
  );
  const fast = texts.map(parseCanonical);
  assert.ok(fast.filter(Boolean).length > 400);
  for (const [index, data] of fast.entries()) {
    if (data) assert.deepEqual(JSON.parse(JSON.stringify(data)), plain[index]);
  }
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
