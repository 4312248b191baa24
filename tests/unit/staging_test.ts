import assert from "node:assert/strict";
import { listFolder, makeFolder, realPath } from "../../src/base/files.ts";
import { createStaging, publish } from "../../src/base/staging.ts";

Deno.test("publishing yields to a folder that came first, and hides no other failure", () => {
  const parent = realPath(Deno.makeTempDirSync());
  {
    using work = createStaging(parent);
    makeFolder(`${work.path}/theirs/first`);
    makeFolder(`${work.path}/ours/second`);
    publish(`${work.path}/ours`, `${work.path}/theirs`);
    assert.deepEqual(listFolder(`${work.path}/theirs`), ["first"]);
    assert.throws(() => publish(`${work.path}/gone`, `${work.path}/theirs`), Deno.errors.NotFound);
  }
  Deno.removeSync(parent);
});
