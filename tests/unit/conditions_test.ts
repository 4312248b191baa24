import assert from "node:assert/strict";
import fc from "fast-check";
import { everyOf, implies, not, oneOf } from "../../src/packaging/conditions.ts";
import { evaluateMarker, type Marker, parseMarker } from "../../src/packaging/markers.ts";

const comparison = fc.oneof(
  fc.tuple(
    fc.constantFrom("<", "<=", "==", "!=", ">=", ">", "~="),
    fc.constantFrom("3.10", "3.11", "3.11.2", "3.12.0"),
  ).map(([operator, version]) => `python_full_version ${operator} "${version}"`),
  fc.constantFrom('python_full_version == "3.11.*"', '"win" in sys_platform'),
  fc.tuple(fc.constantFrom("==", "!="), fc.constantFrom("linux", "win32"))
    .map(([operator, name]) => `sys_platform ${operator} "${name}"`),
);
const marker = fc.array(fc.array(comparison, { minLength: 1, maxLength: 2 }), {
  minLength: 1,
  maxLength: 2,
}).map((terms) => parseMarker(terms.map((all) => all.join(" and ")).join(" or ")));

const MACHINES = "3.9.1 3.10.0 3.10.4 3.11.0 3.11.1 3.11.2 3.11.9 3.12.0 3.12.3 3.13.0 4.0.0"
  .split(" ").flatMap((python_full_version) =>
    ["linux", "win32", "darwin", "aix"].map((sys_platform) => ({
      python_full_version,
      sys_platform,
    }))
  );

function truthOf(condition: Marker | boolean) {
  return MACHINES.map((values) =>
    typeof condition === "boolean" ? condition : evaluateMarker(condition, values)
  );
}

Deno.test("conditions combine as the sets of machines that they stand for", () => {
  fc.assert(
    fc.property(marker, marker, (a, b) => {
      const [inA, inB] = [truthOf(a), truthOf(b)];
      const both = inA.map((holds, index) => holds && inB[index]);
      assert.deepEqual(truthOf(not(a)), inA.map((holds) => !holds));
      assert.deepEqual(truthOf(everyOf(a, b)), both);
      assert.deepEqual(truthOf(oneOf(a, b)), inA.map((holds, index) => holds || inB[index]));
      assert.equal(everyOf(a, b) !== false, both.includes(true));
      assert.equal(implies(a, b), inA.every((holds, index) => !holds || inB[index]));
    }),
    { seed: 1, numRuns: 300 },
  );
});
