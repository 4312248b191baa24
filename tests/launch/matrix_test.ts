import assert from "node:assert/strict";
import { PYTHON_MINOR, pythonOf } from "../support/machine.ts";
import { test } from "../support/sandbox.ts";

const OTHER = ["3.10", "3.11", "3.12", "3.13"].find((each) =>
  each !== PYTHON_MINOR && pythonOf(each)
);
const SHOW = "import sys, lib; print('%d.%d' % sys.version_info[:2], lib.__version__)";

test("add, remove and upgrade change only the environment that extends", {}, async (box) => {
  box.write(
    "envknit.yaml",
    "environments:\n  default:\n    packages: [lib, helper]\n  old:\n    extends: default\n",
  );
  const before = box.read("envknit.yaml");
  await box.ok("add --no-install --env old lib<2");
  assert.deepEqual([box.locked(), box.locked("old")], [["helper==1.0", "lib==2.0"], [
    "helper==1.0",
    "lib==1.0",
  ]]);
  await box.fails("remove --env old helper", /has `helper` from `default`, which it extends/);
  await box.ok("remove --no-install --env old lib");
  assert.ok(box.read("envknit.yaml").startsWith(before));
  assert.doesNotMatch(box.read("envknit.yaml"), /lib<2/);
  await box.ok("upgrade --no-install --env old lib --version 1.0");
  assert.deepEqual(box.locked("old"), ["helper==1.0", "lib==1.0"]);
  assert.ok(box.read("envknit.yaml").startsWith(before));
});

test("--python runs on what the lock covers, and changes neither the lock nor the link", {
  skip: !OTHER && "it needs a second Python",
}, async (box) => {
  for (const minor of [OTHER!, PYTHON_MINOR]) box.offerOnPath(minor);
  box.configure({
    default: { python_version: ">=3.10", packages: ["lib"] },
    old: { extends: "default", python_version: PYTHON_MINOR, packages: ["lib<2"] },
  });
  const link = await box.out("env path");
  const before = [box.lockText(), Deno.realPathSync(link)];
  assert.equal(await box.python(SHOW, `--frozen --python ${OTHER}`), `${OTHER} 2.0`);
  await box.fails(`run --env old --python ${OTHER} true`, /`old` does not cover Python/);

  const pythons = [PYTHON_MINOR, OTHER!, "3.99"].flatMap((each) => ["--python", each]);
  const { code, stdout, stderr } = await box.run([
    "run",
    "--all-envs",
    ...pythons,
    "python",
    "-c",
    SHOW,
  ]);
  assert.equal(stdout, `${PYTHON_MINOR} 2.0\n${OTHER} 2.0\n${PYTHON_MINOR} 1.0\n`);
  assert.match(stderr, /no Python matches 3\.99, which --python asks for/);
  assert.match(stderr, new RegExp(`^old on ${OTHER} +skipped[^]*^3 of 5 runs passed`, "m"));
  assert.equal(code, 1);
  assert.deepEqual([box.lockText(), Deno.realPathSync(link)], before);

  box.write("tool.py", `# /// script\n# dependencies = ["lib<2"]\n# ///\n${SHOW}\n`);
  assert.equal(
    await box.out(`run --python ${OTHER} --python ${PYTHON_MINOR} tool.py`),
    `${OTHER} 1.0\n${PYTHON_MINOR} 1.0`,
  );
});
