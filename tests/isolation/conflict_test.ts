// What a command says when it meets a conflict, and how much that costs.

import assert from "node:assert/strict";
import { type Sandbox, test, testBothBackends } from "../support/sandbox.ts";
import { FOREIGN, SLOW } from "../support/system.ts";
import { advisedIn, conflictingPackages, entries, release, uploadedOn } from "./packages.ts";

const packages = conflictingPackages();

async function refusal(box: Sandbox, args: string) {
  const { stderr } = await box.fails(args, /^error: /m);
  return { sentence: /^error: (.*)/m.exec(stderr)![1], command: advisedIn(stderr), stderr };
}

testBothBackends("a conflict is said in one sentence", { packages }, async (box) => {
  box.index.add(release("deep 1.0", ["older"]), release("holes 1.0", ["lib>=1,!=1.5,<1.9"]));
  const cases: [object, string, string][] = [
    [{ packages: ["lib==2.0"] }, "older==1.0", "older 1.0 needs lib<1.5, and you have lib==2.0"],
    [{ packages: ["lib~=2.0"] }, "holes==1.0", "holes 1.0 needs lib<1.9, and you have lib~=2.0"],
    [{ packages: ["lib<2"] }, "modern==1.0", "modern 1.0 needs lib>=2, and you have lib<2"],
    [{ constraints: ["lib>=2"] }, "older==1.0", "older 1.0 needs lib<1.5, and you have lib>=2"],
    [
      { packages: ["older==1.0"] },
      "modern==1.0",
      "older 1.0 needs lib<1.5, and modern 1.0 needs lib>=2",
    ],
  ];
  for (const [environment, spec, expected] of cases) {
    box.configure({ default: environment });
    const { sentence, command } = await refusal(box, `add ${spec}`);
    assert.deepEqual([sentence, command], [expected, `envknit add --fix ${spec}`]);
  }
});

test("a `~=` bound is said without uv's spelling of its end", { packages }, async (box) => {
  box.index.add(release("near 1.0", ["lib~=1.0.0"]));
  box.configure({ default: { packages: ["lib>=2"] } });
  const { sentence } = await refusal(box, "add near==1.0");
  assert.equal(sentence, "near 1.0 needs lib<1.1, and you have lib>=2");
});

test("the sentence names the listed package behind a bound", { packages }, async (box) => {
  box.index.add(release("deep 1.0", ["older"]));
  box.configure({ web: { packages: ["lib>=2"] } });
  const { sentence, command } = await refusal(box, "add --env web --dev deep==1.0 --no-install");
  assert.equal(
    sentence,
    "in environment `web`, deep 1.0 needs lib<1.5 through older, and you have lib>=2",
  );
  assert.equal(command, "envknit add --env web --dev --fix deep==1.0 --no-install");
});

test(
  "a failing add takes three runs at most, and runs no wheel's code",
  { packages },
  async (box) => {
    const trap = `open(${JSON.stringify(box.path("ran"))}, "w")`;
    const files = { "trap/__init__.py": trap, "trap.pth": `import os; ${trap}` };
    box.index.add(
      release("trap 1.0", ['lib<2; python_version >= "3.9"', 'socks; os_name == "nt"'], { files }),
      release("trap 3.0", ["lib>=3"], { files }),
      release("trap 2.0", ["lib>=2"], { files }),
      release("lib 3.0"),
    );
    const groups = '[dependency-groups]\na = ["loop"]\nb = ["socks"]\n';
    box.write(
      "pyproject.toml",
      `[project]\nname = "mine"\nversion = "1"\ndependencies = ["lib==2.0"]\n${groups}`,
    );
    await box.ok("lock");
    for (const version of ["1.0", "3.0"]) {
      const { stderr, command } = await refusal(box, `add -v trap==${version}`);
      assert.ok(stderr.match(/^Running /gm)!.length <= 3, stderr);
      assert.equal(command, "envknit add trap==2.0");
    }
    assert.ok(!box.has("ran"));
  },
);

testBothBackends(
  "a release that fits comes first, unless it is ancient",
  { skipWithPip: SLOW, packages },
  async (box) => {
    box.index.add(
      ...[["0.1", "lib"], ["1.0", "lib<2"], ["1.1", "lib<3"], ["2.0", "lib>=3"]]
        .map(([version, needs]) => release(`stale ${version}`, [needs!])),
      ...[["0.1", "lib"], ["2.0", "lib>=3"]].map(([version, needs]) =>
        release(`eager ${version}`, [needs!])
      ),
      release("lib 3.0"),
      release("old 2.0rc1", ["lib"]),
    );
    box.configure({ default: { packages: ["lib==2.0"] } });
    const commandFor = async (spec: string) => (await refusal(box, `add ${spec}`)).command;
    assert.equal(await commandFor("stale==2.0"), "envknit add stale==1.1");
    assert.equal(await commandFor("old==1.0"), "envknit add --fix old==1.0");
    assert.equal(await commandFor("eager==2.0"), "envknit add --fix eager==2.0");
    const { stderr, command } = await refusal(box, "add stale==1.0");
    assert.match(
      stderr,
      /stale 1.1 fits:\n.*\n.*\n {2}envknit add --fix stale==1.0\n.*--relax.*--isolate/,
    );
    await box.sh(command!);
    assert.deepEqual(entries(box), ["lib 2.0", "stale 1.1"]);
  },
);

test(
  "the release that is offered also replaces a requirements file's",
  { packages },
  async (box) => {
    box.index.add(release("stale 1.0", ["lib<2"]), release("stale 1.1", ["lib"]));
    box.configure({ default: {} });
    box.write("listed.txt", `lib==2.0\nstale==1.0 --hash=sha256:${"0".repeat(64)}\n`);
    const { command } = await refusal(box, "add -r listed.txt");
    assert.equal(command, "envknit add stale==1.1 -r listed.txt");
    const { stderr } = await box.ok("add stale==1.1 -r listed.txt");
    assert.match(stderr, /^Taking stale==1.1 in place of stale==1.0$/m);
    assert.deepEqual(entries(box), ["lib 2.0", "stale 1.1"]);
  },
);

test("dates tell whether an older release was written for a version", {}, async (box) => {
  box.index.add(
    uploadedOn("2024-01-01", release("core 2.0")),
    uploadedOn("2025-01-01", release("core 3.0")),
    ...[["ancient", "2015-01-01"], ["recent", "2024-06-01"]].flatMap(([name, day]) => [
      uploadedOn(day!, release(`${name} 1.0`, ["core>=0.1"])),
      uploadedOn("2025-06-01", release(`${name} 2.0`, ["core>=3"])),
    ]),
  );
  box.configure({ default: { packages: ["core==2.0"] } });
  assert.equal((await refusal(box, "add recent==2.0")).command, "envknit add recent==1.0");
  assert.equal((await refusal(box, "add ancient==2.0")).command, "envknit add --fix ancient==2.0");
});

test("the library that was there first gets its own advice", { packages }, async (box) => {
  box.index.add(release("stale 1.0", ["lib<2"]), release("stale 1.1", ["lib"]));
  box.configure({ default: { dev_packages: ["stale==1.0"] } });
  await box.ok("lock");
  const { command, stderr } = await refusal(box, "add lib>=2");
  assert.equal(command, "envknit add --dev stale==1.1 && envknit add 'lib>=2'");
  assert.match(stderr, /`envknit add --isolate stale`, run first, gives stale its own lib/);
  box.configure({ default: { packages: ["lib>=2"], dev_packages: ["stale==1.0"] } });
  assert.equal((await refusal(box, "lock")).command, "envknit add --dev stale==1.1");
  assert.equal((await refusal(box, "run true")).command, "envknit lock --fix");
});

test("what no cure can help gets no hint of one", { packages }, async (box) => {
  box.index.add(release("lonely 1.0", ["absent"]), release("torn 1.0", ["lib>=9"]));
  box.configure({ default: { packages: ["lib==2.0"] } });
  for (const args of ["add --dev lib==1.0", "add old==9", "add lonely", "add absent"]) {
    assert.doesNotMatch((await refusal(box, args)).stderr, /--fix|--relax|--isolate/, args);
  }
});

test("a package that only another platform lacks is added as it is locked", {}, async (box) => {
  box.index.add(release("portable 1.0", [`absent; sys_platform == "${FOREIGN.system}"`]));
  box.configure({ default: { packages: ["lib"] } });
  await box.ok("lock");
  assert.match((await box.ok("add portable")).stderr, /could only be resolved for/);
});
