import assert from "node:assert/strict";
import { poetryVersions } from "../../src/project/other_tools/poetry/constraints.ts";

Deno.test("Poetry's constraints", () => {
  const cases = {
    "^0.2.3": ">=0.2.3,<0.3",
    "^0.0.3": ">=0.0.3,<0.0.4",
    "^0": ">=0,<1",
    "~1": ">=1,<2",
    "~=1.2": "~=1.2",
    ">= 1 < 2": ">=1,<2",
    "~=2": ">=2,<3",
    "^1 || ^2": ">=1,<3",
    "<3.9.7 || >3.9.7": "!=3.9.7",
    "^1!2": ">=1!2,<1!3",
    "^2.0b1": ">=2.0b1,<3",
  };
  for (const [poetry, standard] of Object.entries(cases)) {
    assert.equal(poetryVersions(poetry).specifiers, standard);
  }
});
