// `add --relax`, and the config's key.

import assert from "node:assert/strict";
import { parse as parseYaml } from "yaml";
import { type Sandbox, test } from "../support/sandbox.ts";
import { FOREIGN } from "../support/system.ts";
import { conflictingPackages, entries, release } from "./packages.ts";

const packages = [...conflictingPackages(), release("capped 1.0", ["lib>=1,<2"])];

function relaxIn(box: Sandbox) {
  return parseYaml(box.read("envknit.yaml")).environments.default.relax;
}

test(
  "--relax drops one bound, which the reports show and `remove` restores",
  { packages },
  async (box) => {
    const config = "environments:\n  default:\n    packages:\n      - lib>=2 # ours\n";
    box.write("envknit.yaml", config);
    const said = "capped 1.0 asks for lib<2, and is relaxed to run on lib 2.0";
    assert.ok((await box.ok("add --relax capped")).stderr.includes(said));
    assert.deepEqual([relaxIn(box), entries(box)], [{ capped: ["lib>=1"] }, [
      "capped 1.0",
      "lib 2.0",
    ]]);
    assert.match(box.lockText(), /^schema_version: '2.0'\nfeatures:\n {2}- relaxed_bounds$/m);
    assert.match(await box.out("status"), /^capped 1.0 +lib<2 +default +lib 2.0$/m);
    assert.deepEqual((await box.json("status")).environments[0].relaxed, [
      { package: "capped 1.0", asks_for: "lib<2", runs_on: "lib 2.0" },
    ]);
    for (const args of ["why lib", "why capped", "export", "export --format pylock"]) {
      assert.ok((await box.out(args)).includes(said), args);
    }
    assert.match((await box.ok("export")).stderr, /--no-deps/);
    assert.equal(
      await box.python("import envknit; print(envknit.import_version('lib', '2.0').__version__)"),
      "2.0",
    );
    await box.fails("add older", /older.* needs lib<1.5/);
    await box.ok("remove capped");
    assert.equal(box.read("envknit.yaml"), config);
    assert.match(box.lockText(), /^schema_version: '1.1'/m);
  },
);

test("the bound that goes is an upper one, whoever holds it", { packages }, async (box) => {
  box.index.add(release("deep 1.0", ["capped"]), release("exact 1.0", ["lib==1.0", "loop<4"]));
  const cases: [string[], string, object][] = [
    [["lib>=2"], "deep", { capped: ["lib>=1"] }],
    [["capped"], "modern", { capped: ["lib>=1"] }],
    [["lib==1.5"], "modern==1.0", { modern: ["lib"] }],
    [["older", "modern"], "exact", { exact: ["lib>=1.0"], older: ["lib"] }],
  ];
  for (const [listed, spec, expected] of cases) {
    box.configure({ default: { packages: listed } });
    await box.ok(`add --no-install --relax ${spec}`);
    assert.deepEqual(relaxIn(box), expected, spec);
  }
  box.configure({ default: { packages: ["lib==2.0"] } });
  await box.fails("add --relax --dev lib==1.0", /cannot be met together/);
});

test("a relaxed requirement keeps its extras and its markers", { packages }, async (box) => {
  box.index.add(
    release("client 2.0", ['socks; extra == "socks"'], { extras: ["socks"] }),
    release("picky 1.0", ['client[socks]<2; os_name != "java"', 'client<3; os_name == "java"']),
  );
  box.configure({ default: { packages: ["client>=2"] } });
  await box.ok("add --relax picky");
  assert.deepEqual(relaxIn(box), {
    picky: ['client<3; os_name == "java"', 'client[socks]; os_name != "java"'],
  });
  assert.deepEqual(await box.visible(), ["client==2.0", "picky==1.0", "socks==1.0"]);
});

test("a library is relaxed at its newest, and not taken back", { packages }, async (box) => {
  box.configure({ default: { packages: ["modern"] } });
  await box.ok("add --no-install --relax old");
  assert.deepEqual(entries(box, /^(old|lib)$/), ["lib 2.0", "old 1.0"]);
});

test("a lock says when relaxing is no longer needed", { packages }, async (box) => {
  box.configure({ default: { packages: ["lib>=2", "capped"], relax: { Capped: ["lib"] } } });
  assert.doesNotMatch((await box.ok("lock")).stderr, /no longer/);
  box.index.add(release("capped 1.1", ["lib<3"]));
  assert.match(
    (await box.ok("lock --update capped")).stderr,
    /capped's bound on lib is no longer needed/,
  );
  assert.doesNotMatch(await box.out("status"), /Relaxed/);
  box.configure({ default: { packages: ["lib>=2", "capped"] } });
  assert.match((await box.run("check")).stdout, /`capped: lib` is gone from relax/);
});

test("one cure takes the other's place, and goes with its reason", { packages }, async (box) => {
  box.configure({ default: { packages: ["capped", "loop"] } });
  await box.ok("add --relax modern");
  await box.ok("remove loop");
  assert.deepEqual(relaxIn(box), { capped: ["lib>=1"] });
  await box.ok("add --isolate capped");
  assert.deepEqual([relaxIn(box), entries(box, /lib/)], [undefined, [
    "lib 1.5 in capped",
    "lib 2.0",
  ]]);
  await box.ok("add --relax capped");
  assert.doesNotMatch(box.read("envknit.yaml"), /isolate/);
  await box.ok("remove modern");
  assert.deepEqual([relaxIn(box), entries(box)], [undefined, ["capped 1.0", "lib 1.5"]]);
});

test("isolating a relaxed dependency isolates what needs it", { packages }, async (box) => {
  box.index.add(release("deep 1.0", ["capped"]));
  box.configure({ default: { packages: ["lib>=2"] } });
  await box.ok("add --no-install --relax deep");
  await box.ok("add --no-install --isolate capped");
  assert.deepEqual(parseYaml(box.read("envknit.yaml")).environments.default, {
    packages: ["lib>=2", "deep"],
    isolate: ["deep"],
  });
});

test("pip says that it cannot relax, and installs a lock that does", { packages }, async (box) => {
  const relaxed = { packages: ["lib>=2", "capped"], relax: { capped: ["lib"] } };
  box.configure({ default: { packages: ["lib>=2"], backend: "pip" } });
  await box.fails("add --relax capped", /the pip backend cannot drop a bound/);
  box.configure({ default: { ...relaxed, backend: "pip" } });
  await box.fails("lock", /pip cannot apply `relax`/);
  box.configure({ default: relaxed });
  await box.ok("lock");
  box.configure({ default: { ...relaxed, backend: "pip" } });
  assert.deepEqual(await box.visible("--frozen"), ["capped==1.0", "lib==2.0"]);
});

test("a pyproject.toml's extras share what the project relaxes", { packages }, async (box) => {
  const text = '[project]\nname = "mine"\nversion = "1"\ndependencies = ["lib>=2"]\n\n' +
    '[dependency-groups]\nmore = ["loop"]\n';
  box.write("pyproject.toml", text);
  await box.ok("lock");
  await box.ok("add --relax capped");
  assert.match(box.read("pyproject.toml"), /\[tool.envknit.relax]\ncapped = \["lib>=1"]/);
  assert.deepEqual(await box.visible("--frozen --env more"), [
    "capped==1.0",
    "lib==2.0",
    "loop==3.0",
  ]);
  await box.ok("remove capped");
  assert.equal(box.read("pyproject.toml"), text);
});

test("in a uv project, uv follows a relaxed bound too", { packages }, async (box) => {
  const head = '[project]\nname = "mine"\nversion = "1"\ndependencies = ["lib>=2"]\n';
  const env = { UV_DEFAULT_INDEX: box.index.url, UV_PYTHON_DOWNLOADS: "never" };
  for (const text of [head, `${head}\n[tool.uv]\noverride-dependencies = ["loop>=3"] # ours\n`]) {
    box.write("pyproject.toml", text);
    await box.sh("uv lock", { env });
    await box.ok("add --relax capped");
    await box.ok("add --relax --dev older");
    assert.match(
      box.read("pyproject.toml"),
      /\{ package = \{ name = "capped" }, dependencies = \["lib>=1"] }/,
    );
    assert.match(
      await box.sh("uv export --no-hashes", { env }),
      /^capped==1.0$[^]*^lib==2.0$[^]*^older==1.0$/m,
    );
    await box.ok("remove capped older");
    assert.equal(box.read("pyproject.toml").replace("\n[dependency-groups]\ndev = []\n", ""), text);
  }
});

test(
  "uv's override for one package counts in a script and in an import",
  { packages },
  async (box) => {
    const body = 'dependencies = ["lib>=2", "capped"]\n[tool.uv]\n' +
      'override-dependencies = [{ package = { name = "capped", version = "1.0" }, dependencies = ["lib"] }]\n';
    box.write(
      "one.py",
      `# /// script\n${body.replace(/^(?=.)/gm, "# ")}# ///\nimport capped, lib; lib.main()\n`,
    );
    assert.equal(await box.out("run one.py"), "lib 2.0");
    box.write("theirs/pyproject.toml", `[project]\nname = "mine"\nversion = "1"\n${body}`);
    for (
      const commands of [["init --from theirs/pyproject.toml"], [
        "init",
        "add -r theirs/pyproject.toml",
      ]]
    ) {
      await box.sh("rm -f envknit*.yaml");
      for (const command of commands) await box.ok(command);
      assert.deepEqual(relaxIn(box), { "capped==1.0": ["lib"] });
    }
  },
);

test("the keys for cures are checked", { packages }, async (box) => {
  const cases: [object, RegExp][] = [
    [{ relax: ["capped"] }, /`relax` must be a mapping/],
    [{ relax: { capped: "lib" } }, /`capped` must be a list/],
    [{ relax: { "capped>=1": ["lib"] } }, /does not name one package/],
    [{ relax: { capped: ["./lib"] } }, /is a location/],
    [{ private_constraints: { capped: ["lib<2"] } }, /`capped`, which is not isolated/],
  ];
  for (const [keys, message] of cases) {
    box.configure({ default: { packages: ["capped"], ...keys } });
    await box.fails("lock", message);
  }
});

test("a conflict on another platform is named, and a cure covers it", { packages }, async (box) => {
  box.index.add(release("tinted 1.0", [`lib<2; sys_platform == "${FOREIGN.system}"`]));
  box.configure({ default: { packages: ["lib>=2"] } });
  await box.ok("lock");
  const before = [box.read("envknit.yaml"), box.lockText()];
  assert.match(
    (await box.ok("add tinted")).stderr,
    /on another platform, tinted needs lib<2, and you have lib>=2/,
  );
  box.writeTree(".", { "envknit.yaml": before[0]!, "envknit.lock.yaml": before[1]! });
  await box.ok("add --relax tinted");
  assert.deepEqual(relaxIn(box), { tinted: [`lib; sys_platform == "${FOREIGN.system}"`] });
  assert.doesNotMatch(box.lockText(), /^ +platform:/m);
});
