import assert from "node:assert/strict";
import { formatRequirement } from "../../src/packaging/requirements.ts";
import { parseConfig } from "../../src/project/config/reader.ts";

Deno.test("extends replaces requirements by name, and refuses circles and strangers", () => {
  const read = (environments: unknown) =>
    parseConfig({ text: JSON.stringify({ index_url: "top", environments }), file: "f" }, "/")
      .environments;
  const last = read({
    last: { extends: "old", dev_packages: ["Tool==1"] },
    old: { extends: "base", packages: ["lib<2"], constraints: ["a<3"] },
    base: {
      python_version: "3.12",
      index_url: "own",
      packages: ["app", "lib[x]>=2"],
      dev_packages: ["tool"],
      constraints: ["a<2", "b<2"],
    },
  }).get("last")!;
  assert.deepEqual(
    [last.packages, last.devPackages, last.constraints].map((list) => list.map(formatRequirement)),
    [["app", "lib<2"], ["tool==1"], ["b<2", "a<3"]],
  );
  assert.deepEqual([last.pythonVersion, last.indexes.indexUrl], ["3.12", "own"]);
  assert.throws(() => read({ a: { extends: "b" }, b: { extends: "a" } }), /circle: a -> b -> a/);
  assert.throws(() => read({ a: { extends: "c" } }), /f:1: `a` extends `c`, which is not/);
});
