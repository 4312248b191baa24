import assert from "node:assert/strict";
import { PYTHON_MINOR } from "../support/machine.ts";
import { test, testBothBackends } from "../support/sandbox.ts";
import { FOREIGN, SLOW } from "../support/system.ts";
import { sourceTree } from "../support/wheels.ts";
import { conflictingPackages, entries, release } from "./packages.ts";

const packages = conflictingPackages();

testBothBackends(
  "only what conflicts, and what needs that, is private",
  { packages },
  async (box) => {
    box.configure({ default: { packages: ["lib>=2", "client", "old"], isolate: ["Old"] } });
    const { stderr } = await box.ok("lock");
    assert.deepEqual(entries(box), [
      "client 1.0",
      "glue 1.0 in old",
      "lib 1.5 in old",
      "lib 2.0",
      "loop 3.0",
      "old 1.0",
      "socks 1.0",
    ]);
    assert.match(box.lockText(), /name: client[^]*socks; extra == "socks"[^]*name: socks/);
    assert.match(
      box.lockText(),
      /^schema_version: '2.0'\nfeatures:\n {2}- private_copies$[^]*^ {4}isolate:\n {6}- old$/m,
    );
    assert.match(stderr, /^old keeps its own glue 1.0 and lib 1.5\n.*copies of lib do not mix/m);
  },
);

testBothBackends("the sides meet at a version that neither would choose", {
  skipWithPip: SLOW,
  packages: [
    ...["1", "2", "3", "4"].map((version) => release(`loop ${version}`)),
    release("client 1.0", ["loop!=3"]),
    release("sdk 1.1", ["loop<4"]),
    release("web 1.0", ["client"]),
  ],
}, async (box) => {
  box.configure({ default: { packages: ["web", "sdk"], isolate: ["sdk"] } });
  await box.ok("lock");
  assert.deepEqual(entries(box), ["client 1.0", "loop 2", "sdk 1.1", "web 1.0"]);
  assert.match(box.lockText(), /^schema_version: '1.1'$/m);
});

test("sharing never rests on an old release that states no limit", {
  packages: [
    ...["core 1", "core 2", "text 1", "text 2"].map((name) => release(name)),
    release("http 1", ["core==1"]),
    release("http 2", ["core"]),
    release("http 3", ["core==2"]),
    release("web 1", ["http>=2"]),
    release("parser 1", ["text"]),
    release("parser 2", ["text<2"]),
    release("sdk 1", ["http==1", "parser"]),
  ],
}, async (box) => {
  box.configure({ default: { packages: ["web", "text>=2", "sdk"], isolate: ["sdk"] } });
  await box.ok("lock");
  assert.deepEqual(entries(box, /core|http|parser/), [
    "core 1 in sdk",
    "core 2",
    "http 1 in sdk",
    "http 3",
    "parser 2 in sdk",
  ]);
});

test(
  "sharing moves a dependency, but nothing that the program chose",
  { packages },
  async (box) => {
    box.index.add(
      release("loop 4.0"),
      release("sdk 1.0", ["loop<4", "lib<2", "client"]),
      release("modern 0.5", ["lib"]),
    );
    const shown = /client|lib|loop|modern/;
    box.configure({ default: { packages: ["client", "lib"] } });
    await box.ok("lock");
    await box.ok("add --no-install --isolate sdk");
    assert.deepEqual(entries(box, shown), ["client 1.0", "lib 1.5 in sdk", "lib 2.0", "loop 3.0"]);
    await box.ok("upgrade --no-install");
    assert.deepEqual(entries(box, /lib/), ["lib 1.5 in sdk", "lib 2.0"]);

    box.configure({ default: { packages: ["modern", "sdk"], isolate: ["sdk"] } });
    await box.ok("lock");
    assert.deepEqual(entries(box, /lib|modern/), ["lib 1.5 in sdk", "lib 2.0", "modern 1.0"]);
  },
);

test(
  "pins and hashes last, and a conflict that goes leaves one copy",
  { packages },
  async (box) => {
    box.configure({ default: { packages: ["old==1.0"], isolate: ["old"] } });
    await box.ok("lock");
    box.index.add(release("lib 1.9"), release("lib 1.5", [], { tag: "py2.py3-none-any" }));
    await box.ok("add --no-install lib>=2");
    assert.deepEqual(entries(box, /lib/), ["lib 1.5 in old", "lib 2.0"]);
    assert.doesNotMatch(box.lockText(), /py2\.py3/);
    const lock = box.lockText();
    await box.ok("add --no-install modern");
    await box.ok("remove --no-install modern");
    assert.equal(box.lockText(), lock);

    const version = "      version: '1.5'\n";
    box.write(
      "envknit.lock.yaml",
      lock.replace(version, `<<<<<<< a\n${version}=======\n      version: '1.0'\n>>>>>>> b\n`),
    );
    await box.ok("lock");
    assert.deepEqual(entries(box, /lib/), ["lib 1.5 in old", "lib 2.0"]);
    await box.ok("lock --update lib");
    assert.deepEqual(entries(box, /lib/), ["lib 1.9 in old", "lib 2.0"]);

    box.index.add(release("old 2.0", ["lib", "glue"]));
    const { stderr } = await box.ok("upgrade --no-install old");
    assert.match(
      stderr,
      /- lib 1.9 \(private to old\)[^]*old no longer needs its own glue and lib/,
    );
    assert.deepEqual(entries(box), ["glue 1.0", "lib 2.0", "old 2.0"]);
    assert.match(box.lockText(), /^schema_version: '1.1'$/m);
  },
);

test("isolated packages agree with each other where they can", { packages }, async (box) => {
  const isolate = ["old", "older"];
  box.configure({ default: { packages: ["lib>=2", ...isolate], isolate } });
  await box.ok("install");
  assert.deepEqual(entries(box, /lib/), ["lib 1.0 in old", "lib 1.0 in older", "lib 2.0"]);
  await box.ok("remove --no-install lib");
  assert.deepEqual(entries(box, /glue|lib/), ["glue 1.0", "lib 1.0"]);
  await box.ok("add --no-install --isolate modern");
  assert.deepEqual(entries(box, /lib/), ["lib 1.0 in old", "lib 1.0 in older", "lib 2.0"]);
});

test("a copy is private only on the machines where it conflicts", { packages }, async (box) => {
  const [there, elsewhere] = ["==", "!="].map((is) => `sys_platform ${is} "${FOREIGN.system}"`);
  box.configure({ default: { packages: [`modern; ${there}`, "old"], isolate: ["old"] } });
  await box.ok("lock");
  assert.deepEqual(entries(box, /glue|lib/), [
    `glue 1.0 if ${elsewhere}`,
    `glue 1.0 in old if ${there}`,
    `lib 1.5 if ${elsewhere}`,
    `lib 1.5 in old if ${there}`,
    `lib 2.0 if ${there}`,
  ]);
  assert.ok((await box.visible("--frozen")).includes("lib==1.5"));

  // The resolver forks on this release, and only the later fork has a conflict.
  const next = `3.${Number(PYTHON_MINOR.slice(2)) + 1}`;
  box.index.add(release("lib 3.0", [], { requiresPython: `>=${next}` }));
  box.index.add(release("sdk 1.0", ["lib<3"]));
  const later = `python_full_version >= "${next}"`;
  box.configure({ default: { packages: ["lib", `lib>=3; ${later}`, "sdk"], isolate: ["sdk"] } });
  await box.ok("lock --update-all");
  assert.deepEqual(entries(box, /lib/), [
    `lib 2.0 if python_full_version < "${next}"`,
    `lib 2.0 in sdk if ${later}`,
    `lib 3.0 if ${later}`,
  ]);
});

test("a constraint binds each copy that can meet it", { packages }, async (box) => {
  const lockWith = (constraints: string[], host = "lib>=2") => {
    box.configure({ default: { packages: [host, "old"], isolate: ["old"], constraints } });
    return box.run("lock --update-all");
  };
  assert.match((await lockWith(["lib<1.5"])).stderr, /lib<1.5 leaves out the program's lib/);
  assert.deepEqual(entries(box, /lib/), ["lib 1.0 in old", "lib 2.0"]);
  const { stderr } = await lockWith(["lib>=2", "lib!=1.5"], "lib");
  assert.match(stderr, /lib>=2 leaves out old's lib/);
  assert.deepEqual(entries(box, /lib|old/), ["lib 1.0 in old", "lib 2.0", "old 1.0"]);
  assert.match((await lockWith(["lib<1"])).stderr, /^error: cannot lock[^]*lib<1/m);

  await lockWith([], "modern");
  await box.ok("pin lib");
  box.index.add(release("lib 1.9"), release("lib 2.1"));
  await box.ok("lock --update-all");
  assert.deepEqual(entries(box, /lib/), ["lib 1.5 in old", "lib 2.0"]);
});

test(
  "a local package serves every side, and can be isolated by name",
  { packages },
  async (box) => {
    box.writeTree("glue", sourceTree({ name: "glue", version: "7" }));
    box.writeTree("mine", sourceTree({ name: "mine", version: "1", requires: ["glue", "lib<2"] }));
    box.configure({ default: { packages: ["./glue", "-e ./mine", "lib>=2"] } });
    await box.fails("lock", /`envknit add --isolate mine` gives mine its own lib/);
    await box.ok("add --no-install --isolate mine");
    assert.deepEqual(entries(box), ["glue 7", "lib 1.5 in mine", "lib 2.0", "mine 1"]);
    assert.ok(!box.index.requests.includes("/simple/glue/"));
    await box.ok("check");
  },
);

test(
  "an isolated package takes an older dependency in order to share",
  { packages },
  async (box) => {
    box.index.add(release("glue 2.0", ["lib>=2"]), release("sdk 1.0", ["glue"]));
    box.configure({ default: { packages: ["lib==1.0", "sdk"], isolate: ["sdk"] } });
    await box.ok("lock");
    assert.deepEqual(entries(box), ["glue 1.0", "lib 1.0", "sdk 1.0"]);
  },
);
