import assert from "node:assert/strict";
import { Ajv2020 } from "ajv/dist/2020.js";
import { parse as parseYaml } from "yaml";
import { jsonSchemaText } from "../../src/project/config/schema.ts";
import { REPOSITORY } from "../support/system.ts";

const CONFIG = `environments:
  default:
    packages: ["App[Fast]>=1", { name: other.THING, version: 1.10 }]
    dev_packages:
`;

Deno.test("the published JSON Schema is current, and judges configs as we do", () => {
  const text = Deno.readTextFileSync(`${REPOSITORY}/docs/envknit.schema.json`);
  assert.deepEqual(
    JSON.parse(text),
    JSON.parse(jsonSchemaText()),
    "run `scripts/deno task schema`",
  );
  const accepts = new Ajv2020({ allowUnionTypes: true }).compile(JSON.parse(text));
  assert.ok(accepts(parseYaml(`x-anchors: 1\n${CONFIG}`)));
  assert.ok(!accepts({ environments: { a: { pakages: [] } } }));
});
