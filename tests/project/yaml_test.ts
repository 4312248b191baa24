import assert from "node:assert/strict";
import fc from "fast-check";
import { blockLines, parseCanonical } from "../../src/project/syntax/yaml_canonical.ts";
import { askPython } from "../support/machine.ts";
import { environments, read, word } from "../support/yaml_samples.ts";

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
