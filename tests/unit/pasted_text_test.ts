import assert from "node:assert/strict";
import { parseFile } from "../../src/project/syntax/toml.ts";
import { parseYaml } from "../../src/project/syntax/yaml.ts";

Deno.test("what pasting does to YAML is named, with its line", () => {
  const cases: [string, RegExp][] = [
    ["a:\n  b:\u00a0'3.12'\n", /f:2: .*a no-break space \(U\+00A0\)/],
    ["a:\u00a0\n  - b\n", /f:1: .*no-break space/],
    ["a: \u00a0\n  - b\n", /f:1: .*no-break space/],
    ["a\u202f: b\n", /f:1: .*no-break space \(U\+202F\)/],
    ["a:\n\u00a0\u00a0b: c\n", /f:2: .*no-break space/],
    ["a:\n  - b\n  -\u00a0c\n", /f:3: .*no-break space/],
    ["a:\n  - name:\u3000c\n", /f:2: .*typographic space/],
    ['{\n  "a":\u00a0"b"\n}\n', /f:2: .*no-break space/],
    ["\u200ba: b\n", /f:1: .*invisible character/],
    ["```yaml\na: b\n```\n", /f:1: .*Markdown code fence/],
    ["a: b\n~~~\n", /f:2: .*Markdown code fence/],
  ];
  for (const [text, message] of cases) assert.throws(() => parseYaml(text, "f"), message, text);
  const prose = "# Note\u00a0: x\na: |\n  Note\u00a0: y\n  ```\nb: 'c:\u00a0d' #\u00a0e\n";
  assert.deepEqual({ ...parseYaml(prose, "f").data as object }, {
    a: "Note\u00a0: y\n```\n",
    b: "c:\u00a0d",
  });
});

Deno.test("what pasting does to TOML is named, with its line", () => {
  const cases: [string, RegExp][] = [
    ['[a]\nb =\u00a0"c"\n', /f:2: .*a no-break space \(U\+00A0\)/],
    ['[a]\nb\u00a0= "c"\n', /f:2: .*no-break space/],
    ['b = [\n\u00a0\u00a0"c",\n]\n', /f:2: .*no-break space/],
    ["```toml\n[a]\n```\n", /f:1: .*Markdown code fence/],
    ['[a]\nb = "\u00a0" c # \u00a0\n', /f:2: Invalid TOML/],
  ];
  for (const [text, message] of cases) assert.throws(() => parseFile("f", text), message, text);
});
