import assert from "node:assert/strict";
import { readReasons } from "../../src/backends/failure_reasons.ts";

Deno.test("only the premises of uv's account count, in each of its forms", () => {
  const account = `No solution found when resolving dependencies
  cause: Because a[x]>=1,<=2 depends on one of:
             c>=1,<1.5
             c>1.5,<2.0.dev0
         and all versions of b depend on a{os_name == 'nt'}==2, we can conclude that b depends on c<2. (1)

         Because all of:
             d<1
             d>=2,<=3
         depend on c>=2 and e, and only e<=4 is available, we can conclude that d cannot be used.
         And because we know from (1) that b depends on c<2 and your environment depends on b and d>=2, we can conclude that your environment's requirements are unsatisfiable.`;
  assert.deepEqual(
    readReasons(account).map(({ holder, version, name, ranges }) =>
      [holder, version, name, ...ranges].join(" ")
    ),
    ["b  a ==2", "  b ", "  d >=2", "d 3 c >=2", "d 3 e ", "a 2 c >=1,<1.5 >1.5,<2.0.dev0"],
  );
});
