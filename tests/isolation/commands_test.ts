import assert from "node:assert/strict";
import { parse as parseYaml } from "yaml";
import { remove } from "../../src/base/files.ts";
import { PYENV_ROOT, pythonOf } from "../support/machine.ts";
import { type Sandbox, test, until } from "../support/sandbox.ts";
import { conflictingPackages, entries, release } from "./packages.ts";

const packages = conflictingPackages();

async function viewOf(box: Sandbox, flags = "") {
  const path = await box.out(`run ${flags}printenv VIRTUAL_ENV`);
  const info = JSON.parse(box.read(`${path}/envknit-view.json`));
  return { ...info, site: `${path}/${info.site_packages}` };
}

test("--isolate gives a library its copies, and `remove` undoes it", { packages }, async (box) => {
  const config = "environments:\n  default:\n    packages:\n      - lib>=2 # ours\n";
  box.write("envknit.yaml", config);
  assert.match(
    (await box.ok("add --isolate old==1.0")).stderr,
    /\+ lib 1.5 \(private to old\)[^]*^old keeps its own glue 1.0 and lib 1.5\n.*do not mix/m,
  );
  assert.equal(box.read("envknit.yaml"), `${config}      - old==1.0\n    isolate:\n      - old\n`);
  await box.ok("remove old");
  assert.deepEqual([box.read("envknit.yaml"), entries(box)], [config, ["lib 2.0"]]);
});

test("`isolate` must name the environment's packages", { packages }, async (box) => {
  box.configure({ default: { packages: ["older"], isolate: ["oldr"] } });
  await box.fails("lock", /envknit.yaml:\d+.*`oldr`, which is not a package[^]*mean `older`/);
  box.configure({ default: { packages: ["older"], isolate: ["older==1.0"] } });
  await box.fails("lock", /takes names alone/);
  box.configure({ default: { packages: ["older"] } });
  await box.ok("lock");
  box.configure({ default: { packages: ["older"], isolate: ["older"] } });
  assert.match((await box.run("check")).stdout, /`older` is new in isolate/);
  assert.match((await box.ok("add --isolate older")).stderr, /older conflicts with nothing/);
  const view = await viewOf(box);
  assert.deepEqual([view.private, Object.keys(view.packages[0])], [undefined, [
    "name",
    "version",
    "path",
  ]]);
  assert.doesNotMatch(box.read(`${view.site}/0-envknit.pth`), /_watch/);
});

test("a view holds one copy, and describes the others", { packages }, async (box) => {
  box.configure({ default: { packages: ["old"], dev_packages: ["lib>=2"], isolate: ["old"] } });
  const view = await viewOf(box);
  const build = (name: string, version: string) => box.builds(name, version)[0]!;
  const item = (name: string, version: string, dependencies: string[], more = {}) => (
    { name, version, path: build(name, version), dependencies, ...more }
  );
  assert.deepEqual(view.packages, [
    item("client", "1.0", ["loop", "socks"]),
    item("glue", "1.0", ["lib"], { private_to: "old" }),
    item("lib", "2.0", [], { listed: true }),
    item("loop", "3.0", []),
    item("old", "1.0", ["client", "glue", "lib"], { listed: true }),
    item("socks", "1.0", []),
  ]);
  assert.deepEqual(view.private, [item("lib", "1.5", [], { private_to: "old" })]);
  assert.match(box.read(`${view.site}/lib/__init__.py`), /"2.0"/);
  assert.equal(box.read(`${view.site}/0-envknit.pth`).split("\n")[1], "import envknit._watch");
  assert.deepEqual(box.read(`${view.site}/_envknit_watch.paths`).split("\0"), [
    build("glue", "1.0"),
    build("old", "1.0"),
  ]);
  assert.ok(!(await box.out("run printenv PYTHONPATH")).includes(build("lib", "1.5")));

  const production = await viewOf(box, "--no-dev ");
  assert.equal(production.private, undefined);
  assert.match(box.read(`${production.site}/lib/__init__.py`), /"1.5"/);
  assert.deepEqual((await viewOf(box, "--with modern ")).private, view.private);
});

test("a private copy is verified, restored and kept", { packages }, async (box) => {
  box.configure({ default: { packages: ["lib>=2", "older"], isolate: ["older"] } });
  for (const command of ["install", "run true"]) await box.ok(command);
  const [copy] = box.builds("lib", "1.0") as [string];
  box.write(`${copy}/lib/__init__.py`, "changed");
  assert.match((await box.run("verify")).stdout, /changed .*lib\/1.0\/.*__init__.py/);
  await box.ok("verify --repair");
  for (const command of ["install", "run true"]) {
    remove(copy);
    await box.ok(command);
    assert.ok(box.has(copy), command);
  }

  const child = box.start([box.envknit, "run", "python", "-c", "open('started', 'w'); input()"], {
    stdin: "",
  });
  await until(() => box.has("started"));
  await box.ok("remove older");
  await box.ok("store cleanup");
  const wasKept = box.has(copy);
  await child.stdin.close();
  await child.output();
  await box.ok("store cleanup");
  assert.deepEqual([wasKept, box.has(copy)], [true, false]);
});

test("reports show what is private, and `export` refuses it", { packages }, async (box) => {
  box.configure({ default: { packages: ["modern"] } });
  await box.ok("lock");
  box.write("before.yaml", box.lockText());
  await box.ok("add --no-install --dev --isolate older");
  assert.equal(
    await box.out("tree"),
    "default\n├── modern 1.0\n│   └── lib 2.0\n└── older 1.0 (dev)\n    └── lib 1.0 (private to older)",
  );
  assert.deepEqual(
    (await box.json("why lib")).found.map(({ chains }: { chains: string[] }) => chains),
    [
      [["older 1.0", "lib 1.0 (private to older)"]],
      [["modern 1.0", "lib 2.0"]],
    ],
  );
  assert.match(await box.out("graph --format dot"), /label="lib 1.0 \(private to older\)"/);
  assert.match(await box.out("status"), /^Private copy.*\nlib +1.0 +default +older$/m);
  assert.deepEqual((await box.json("diff before.yaml envknit.lock.yaml")).changes[0], {
    environment: "default",
    name: "lib",
    private_to: "older",
    from: null,
    to: "1.0",
  });
  await box.fails(
    "export",
    /one copy of each package\n {2}lib 1.0 \(private to older\)\n.*--no-dev/,
  );
  assert.match(await box.out("export --no-dev"), /^lib==2.0/m);
});

test("a Python older than the runtime cannot have a private copy", {
  packages,
  skip: !pythonOf("3.9") && "needs Python 3.9",
}, async (box) => {
  box.env.PYENV_ROOT = PYENV_ROOT;
  box.configure({ default: { python_version: "3.9", packages: ["lib>=2"] } });
  const config = box.read("envknit.yaml");
  await box.fails("add --fix --test false older", /private copies need CPython 3.10/);
  await box.fails("add --isolate older", /older needs its own lib 1.0.*Python 3.10 or later/);
  assert.equal(box.read("envknit.yaml"), config);
});

test("`remove` takes the pin of a private copy along, and no other", { packages }, async (box) => {
  box.configure({
    default: { packages: ["modern", "old==1.0"], isolate: ["old"], constraints: ["loop==3.0"] },
  });
  await box.ok("pin lib");
  assert.match((await box.ok("remove --no-install old")).stderr, /Dropping the pin lib==1.5/);
  const { constraints } = parseYaml(box.read("envknit.yaml")).environments.default;
  assert.deepEqual(constraints, ["loop==3.0", "lib==2.0"]);
  assert.deepEqual(entries(box), ["lib 2.0", "modern 1.0"]);
});

for (const command of ["upgrade old", "upgrade", "upgrade old --version 2.0", "add old==2.0"]) {
  test(`\`${command}\` gets past the pin of a private copy`, { packages }, async (box) => {
    box.configure({ default: { packages: ["modern", "old==1.0"], isolate: ["old"] } });
    await box.ok("pin lib");
    box.index.add(release("old 2.0", ["lib>=2"]));
    assert.match((await box.ok(`${command} --no-install`)).stderr, /Dropping the pin lib==1.5/);
    assert.deepEqual(parseYaml(box.read("envknit.yaml")).environments.default.constraints, [
      "lib==2.0",
    ]);
    assert.deepEqual(entries(box), ["lib 2.0", "modern 1.0", "old 2.0"]);
  });
}

test("the pin of a private copy stays where it is not in the way", { packages }, async (box) => {
  box.configure({ default: { packages: ["modern", "old==1.0"], isolate: ["old"] } });
  await box.ok("pin lib");
  box.index.add(release("old 1.1", ["lib<2"]), release("lib 1.6"));
  assert.doesNotMatch((await box.ok("upgrade --no-install")).stderr, /Dropping the pin lib/);
  assert.deepEqual(entries(box), ["lib 1.5 in old", "lib 2.0", "modern 1.0", "old 1.1"]);
});
