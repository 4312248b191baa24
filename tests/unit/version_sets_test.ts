import assert from "node:assert/strict";
import fc from "fast-check";
import { allowsNothing, unionOf } from "../../src/packaging/version_sets.ts";
import { satisfies } from "../../src/packaging/versions.ts";

Deno.test("a union allows exactly the versions that one of its choices does", () => {
  const parts = [0, 1, 2, 3, 4];
  const versions = parts.flatMap((a) =>
    parts.flatMap((b) => ["0", "0.1", "1", "2"].map((c) => `${a}.${b}.${c}`))
  );
  const bound = fc.constantFrom("1", "1.0", "1.2", "1.2.1", "2", "2.1", "2.0.1", "3.0", "3.3");
  const clause = fc.tuple(
    fc.constantFrom(">=V", ">V", "<V", "<=V", "==V", "!=V", "==V.*", "!=V.*", "~=V.0"),
    bound,
  )
    .map(([form, version]) => form.replace("V", version));
  const choice = fc.array(clause, { minLength: 1, maxLength: 2 }).map(String);
  fc.assert(
    fc.property(fc.array(choice, { minLength: 1, maxLength: 3 }), (choices) => {
      const { specifiers, alternatives = [""] } = unionOf(choices);
      const meeting = (list: string[]) =>
        versions.filter((version) => list.some((each) => satisfies(version, each)));
      assert.deepEqual(
        meeting(alternatives.map((each) => `${specifiers},${each}`)),
        meeting(choices),
      );
      assert.equal(allowsNothing(choices[0]!), meeting([choices[0]!]).length === 0);
    }),
    { seed: 1, numRuns: 100 },
  );
  assert.deepEqual(unionOf([">=1,<2", ">=3.1,<4"]), { specifiers: ">=1,<4,!=2.*,!=3.0.*" });
});
