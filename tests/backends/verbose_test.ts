import assert from "node:assert/strict";
import { release } from "../isolation/packages.ts";
import { testBothBackends } from "../support/sandbox.ts";

const packages = [release("app 1.0", ["lib<2"]), release("lib 1.5"), release("lib 2.0")];

testBothBackends("--verbose shows the question and the reasons", { packages }, async (box) => {
  const url = box.index.url.replace("://", "://me:${TOKEN}@");
  box.configure({ default: { packages: ["app"], constraints: ["lib>1"], index_url: url } });
  const env = { TOKEN: "s3cret-word" };
  const { stdout, stderr } = await box.ok("lock --verbose", { env });
  assert.match(stderr, /^ {2}requirements: app\n {2}constraints: lib>1\n {2}indexes: http:.*127/m);
  assert.match(stderr, /^Running .*^ {2}app\S* needs lib<2$.*^ {2}tries lib(==|-)1\.5/ms);
  assert.match(stderr, /^Chose .*lib 1\.5/m);
  assert.doesNotMatch(stdout + stderr, /s3cret/);

  // The backend's log must not reach the error, or change what it says.
  const failure = await box.fails(
    "add -v lib>=2",
    /app.* depends? on lib<2[^]*^error: app.* needs lib<2/m,
    { env },
  );
  assert.doesNotMatch(failure.stderr, /DEBUG/);
  assert.doesNotMatch((await box.ok("lock --update lib", { env })).stderr, /Running|needs/);
});
