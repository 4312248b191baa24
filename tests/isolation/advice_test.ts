// What envknit says where a command succeeds, but a conflict has left the user with a trap.

import assert from "node:assert/strict";
import { test, testBothBackends } from "../support/sandbox.ts";
import { SLOW } from "../support/system.ts";
import { advisedIn, conflictingPackages, entries, release } from "./packages.ts";

const packages = conflictingPackages();

testBothBackends(
  "a listed package that goes back is named, with the way on",
  { skipWithPip: SLOW, packages },
  async (box) => {
    box.configure({ default: { dev_packages: ["old<3"] } });
    await box.ok("lock");
    const { stderr } = await box.ok("add --no-install modern");
    assert.match(stderr, /^warning: old went back from 1.0 to 0.1/m);
    assert.equal(advisedIn(stderr), "envknit add --dev 'old>=1.0,<3'");
    const refusal = await box.fails("add --dev old>=1.0,<3", /old.* needs lib<2/);
    assert.equal(advisedIn(refusal.stderr), "envknit add --dev --fix 'old>=1.0,<3'");
  },
);

test("a new package that cannot have its newest version is named", { packages }, async (box) => {
  box.configure({ default: { packages: ["modern"] } });
  assert.doesNotMatch((await box.ok("add client")).stderr, /warning/);
  const { stderr } = await box.ok("add old");
  assert.match(stderr, /^warning: old is at 0.1 and not 1.0/m);
  assert.equal(advisedIn(stderr), "envknit add 'old>=1.0'");
});

test("a new package that gets its newest version is resolved once", { packages }, async (box) => {
  box.configure({ default: { packages: ["modern"] } });
  await box.ok("lock");
  assert.equal((await box.ok("add -v client")).stderr.match(/^Running .* lock /gm)!.length, 1);
});

test("a version that the user has limited gets no warning", { packages }, async (box) => {
  box.configure({ default: { packages: ["lib", "client"] } });
  await box.ok("lock");
  assert.doesNotMatch((await box.ok("add lib<2 old<1")).stderr, /warning/);
});

test(
  "`upgrade` names the version in the way, and its advice reaches it",
  { packages },
  async (box) => {
    box.configure({ default: { packages: ["modern", "old==0.1"] } });
    await box.ok("lock");
    assert.match((await box.ok("upgrade modern")).stderr, /No newer modern was found/);
    assert.match(
      (await box.ok("upgrade old")).stderr,
      /old 1.0 does not fit .*`envknit upgrade old --version 1.0`/,
    );
    const { stderr } = await box.fails("upgrade old --version 1.0", /old 1.0 needs lib<2/);
    await box.sh(advisedIn(stderr)!);
    assert.deepEqual(entries(box, /^(old|lib)$/), ["lib 2.0", "old 1.0"]);
  },
);

test("isolating a plugin is warned of, and loading it says why not", { packages }, async (box) => {
  const plugin = (name: string, group: string) =>
    release(`${name} 1.0`, ["lib<2"], {
      files: { [`${name}-1.0.dist-info/entry_points.txt`]: `[${group}]\nit = ${name}\n` },
    });
  const loader = "__version__ = '3.0'\ndef load():\n    import dialect\n";
  box.index.add(
    plugin("dialect", "lib.dialects"),
    plugin("lib_theme", "lib.themes"),
    plugin("shipper", "pytest11"),
    plugin("bystander", "other.things"),
    release("lib 3.0", [], { files: { "lib/__init__.py": loader } }),
  );
  box.configure({ default: { packages: ["lib>=3"] } });
  const warnings = async (name: string) =>
    (await box.ok(`add --isolate ${name}`)).stderr.match(/^warning: .*/gm)?.join("\n") ?? "";
  assert.match(await warnings("dialect"), /dialect has a plugin for lib/);
  assert.match(await warnings("lib-theme"), /lib-theme is a plugin for lib/);
  assert.equal(await warnings("shipper"), "");
  assert.equal(await warnings("bystander"), "");
  const program = "import lib\ntry: lib.load()\nexcept ImportError as error: print(error)";
  assert.match(await box.python(program), /hint: `envknit add --relax dialect`/);
});

test(
  "two isolated packages on the same versions are not called copies",
  { packages },
  async (box) => {
    box.index.add(release("addon 1.0", ["older"]));
    box.configure({ default: { packages: ["modern", "older"], isolate: ["older"] } });
    await box.ok("lock");
    assert.match((await box.ok("add --isolate addon")).stderr, /two copies of lib do not mix/);
  },
);

test("a conflict under --with gets advice that fits", { packages }, async (box) => {
  await box.fails("run --with modern --with older true", /hint: --with cannot keep two versions/);
});

test("beside a requirements file, the first step is to import it", {}, async (box) => {
  box.write("requirements.txt", "lib\n");
  await box.fails("tree", /`envknit init --from requirements.txt`/);
  assert.match((await box.ok("init")).stderr, /Next: envknit add -r requirements.txt/);
});
