// Editors and git change a project's files without asking, also while a command resolves.

import assert from "node:assert/strict";
import { listFolder } from "../../src/base/files.ts";
import { stamp } from "../../src/base/stamps.ts";
import { parseFile } from "../../src/project/syntax/toml.ts";
import { parseYaml } from "../../src/project/syntax/yaml.ts";
import { type Sandbox, test } from "../support/sandbox.ts";

/** Runs `change` when the next command first asks the index. */
function meanwhile(box: Sandbox, change: () => unknown) {
  box.index.intercept = () => {
    box.index.intercept = () => undefined;
    change();
    return undefined;
  };
}

test("a config that is saved during a resolve stays, and counts next time", {}, async (box) => {
  for (const [command, first] of [["install", "speedup"], ["run true", "lib"]] as const) {
    box.configure({ default: { packages: [first] } });
    meanwhile(box, () => box.configure({ default: { packages: ["helper"] } }));
    assert.match((await box.ok(command)).stderr, /envknit.yaml changed while this command ran/);
    assert.deepEqual(await box.visible(), ["helper==1.0"], command);
  }
});

test("an edit is refused rather than undo another's, and writes nothing", {}, async (box) => {
  box.configure({ default: { packages: ["lib"] } });
  await box.ok("lock");
  for (const [file, name] of [["envknit.yaml", "helper"], ["envknit.lock.yaml", "speedup"]]) {
    const files = () => listFolder(box.project).map((each) => [each, box.read(each)]);
    let theirs: string[][] = [];
    meanwhile(box, () => {
      box.write(file!, `${box.read(file!)}# theirs\n`);
      theirs = files();
    });
    await box.fails(`add --no-install ${name}`, new RegExp(`${file} changed while`));
    assert.deepEqual(files(), theirs);
  }
});

test("a run that can lock nothing leaves the lock as it is", {}, async (box) => {
  box.configure({ default: {} });
  await box.ok("lock");
  box.write("envknit.lock.yaml", `# reviewed\n${box.lockText()}`);
  box.configure({ default: {}, broken: { packages: ["absent"] } });
  const before = stamp(box.path("envknit.lock.yaml"));
  await box.ok("run true");
  assert.equal(stamp(box.path("envknit.lock.yaml")), before);
});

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
