import assert from "node:assert/strict";
import { pythonIn } from "../../src/base/files.ts";
import { PYTHON_MINOR } from "../support/machine.ts";
import { test } from "../support/sandbox.ts";
import { FOREIGN, IS_WINDOWS } from "../support/system.ts";
import { wheel } from "../support/wheels.ts";

test("init, add and remove keep the file as its author wrote it", {}, async (box) => {
  await box.ok("init --env main --backend uv");
  assert.equal(
    box.read("envknit.yaml"),
    "environments:\n  main:\n    backend: uv\n    packages: []\n",
  );
  await box.fails("init", /already exists/);

  const config = (packages: string, rest = "") =>
    `# Mine.
environments:
    default:   # the usual one
        python_version: '${PYTHON_MINOR}'

        packages:
${packages}${rest}`;
  box.write(
    "envknit.yaml",
    config("        - Other_Thing  # odd name\n        - {name: app, extras: [fast]}\n"),
  );
  await box.ok("add other.thing>=1 app==1.0 helper");
  const packages =
    '        - Other_Thing>=1  # odd name\n        - {name: app, extras: [fast], version: "==1.0"}\n';
  assert.equal(box.read("envknit.yaml"), config(`${packages}        - helper\n`));
  assert.deepEqual(await box.visible("--frozen --offline"), [
    "app==1.0",
    "helper==1.0",
    "lib==1.0",
    "other-thing==1.10",
    "speedup==1.0",
  ]);

  await box.fails("remove lib", /not in the packages[^]*envknit why lib/);
  await box.fails("remove helpr", /did you mean `helper`/);
  await box.fails("remove --dev helper", /not in the dev_packages/);
  await box.ok("remove HELPER");
  await box.ok("add --env new --dev tool");
  const added =
    `    new:\n        python_version: "${PYTHON_MINOR}"\n        packages: []\n        dev_packages:\n            - tool\n`;
  assert.equal(box.read("envknit.yaml"), config(packages, added));
  await box.ok("add --env new tool");
  assert.deepEqual(box.locked("new"), ["helper==1.0", "lib==2.0", "tool==1.0"]);
});

test("a package that fails to install is not added", {}, async (box) => {
  box.index.add(wheel({ name: "elsewhere", version: "1", tag: FOREIGN.tag }));
  box.configure({ default: {} });
  const before = box.read("envknit.yaml");
  await box.fails("add elsewhere", /elsewhere 1 has no wheel for Python/);
  assert.deepEqual([box.read("envknit.yaml"), box.has("envknit.lock.yaml")], [before, false]);
});

test("pin and upgrade", {}, async (box) => {
  const packages = () => box.read("envknit.yaml").match(/(?<=- ).*/g);
  box.write(
    "envknit.yaml",
    "environments:\n  default:\n    packages:\n      - tool\n      - other-thing<2\n",
  );
  await box.ok("pin");
  await box.ok("pin lib");
  assert.deepEqual(packages(), ["tool==1.0", "other-thing==1.10", "lib==2.0"]);
  box.index.add(
    ...["tool", "other-thing", "helper"].map((name) =>
      wheel({ name, version: "3", requires: name === "tool" ? ["helper", "lib"] : [] })
    ),
  );

  await box.ok("upgrade tool");
  assert.deepEqual(box.locked(), ["helper==1.0", "lib==2.0", "other-thing==1.10", "tool==3"]);
  await box.ok("upgrade lib --version 1.0");
  await box.ok("add other-thing<2");
  await box.ok("upgrade");
  assert.deepEqual(packages(), ["tool", "other-thing<2", "lib==1.0"]);
  assert.deepEqual(await box.visible("--frozen"), [
    "helper==3",
    "lib==1.0",
    "other-thing==1.10",
    "tool==3",
  ]);
  assert.match((await box.ok("upgrade other-thing")).stderr, /No newer other-thing was found/);
  await box.fails("upgrade tool --version 99", /no such version/);
  await box.fails("upgrade --version 1", /one package/, { code: 2 });
  await box.fails("upgrade tol", /did you mean `tool`/);
});

test("lock --env and --dry-run touch no more than they say", {}, async (box) => {
  box.configure({ a: { packages: ["lib"] }, b: { packages: ["lib"] } });
  assert.equal(await box.out("lock --dry-run"), "a\n  + lib 2.0\nb\n  + lib 2.0");
  assert.ok(!box.has("envknit.lock.yaml"));
  await box.ok("lock");
  box.write("before.yaml", box.lockText());
  box.index.add(wheel({ name: "lib", version: "3.0" }));
  await box.ok("lock --env b --update lib");
  assert.deepEqual([box.locked("a"), box.locked("b")], [["lib==2.0"], ["lib==3.0"]]);
  const before = IS_WINDOWS ? "before.yaml" : "/dev/stdin";
  assert.equal(
    await box.sh(`cat before.yaml | envknit diff ${before} envknit.lock.yaml`),
    "b\n  ~ lib 2.0 -> 3.0",
  );
  assert.deepEqual(await box.json("diff before.yaml envknit.lock.yaml --env a"), { changes: [] });
});

test("env create, list, path and remove", {}, async (box) => {
  box.configure({ default: { packages: ["lib==1.0"] } });
  const path = await box.out("env path");
  await box.ok(`env create web --python ${PYTHON_MINOR} --backend pip`);
  await box.fails("env create web", /already exists/);
  assert.match(await box.out("env list"), new RegExp(`^web +${PYTHON_MINOR} +- +pip +0 +0$`, "m"));
  await box.ok("check");
  await box.ok("add lib==2.0");
  assert.equal((await box.exec([pythonIn(path), "-m", "lib"])).stdout, "lib 2.0\n");
  assert.equal(await box.out("env path default"), path);
  await box.ok("env create later --python 3.99");
  assert.match(box.lockText(), /web/);
  await box.ok("env remove web");
  assert.doesNotMatch(box.lockText() + box.read("envknit.yaml"), /web/);
});
