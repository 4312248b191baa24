// Editors and git change a project's files without asking, also while a command resolves.

import assert from "node:assert/strict";
import { listFolder } from "../../src/base/files.ts";
import { stamp } from "../../src/base/stamps.ts";
import { type Sandbox, test, testBothBackends } from "../support/sandbox.ts";
import { END_SIGNALS, SLOW } from "../support/system.ts";
import { sourceTree, wheel } from "../support/wheels.ts";

/** Runs `change` when the next command first asks the index. */
function meanwhile(box: Sandbox, change: () => unknown) {
  box.index.intercept = () => {
    box.index.intercept = () => undefined;
    change();
    return undefined;
  };
}

test("a config that is saved during a resolve stays, and counts next time", {}, async (box) => {
  for (const [command, first] of [["install", "speedup"], ["run true", "lib"]] as const) {
    box.configure({ default: { packages: [first] } });
    meanwhile(box, () => box.configure({ default: { packages: ["helper"] } }));
    assert.match((await box.ok(command)).stderr, /envknit.yaml changed while this command ran/);
    assert.deepEqual(await box.visible(), ["helper==1.0"], command);
  }
});

test("an edit is refused rather than undo another's, and writes nothing", {}, async (box) => {
  box.configure({ default: { packages: ["lib"] } });
  await box.ok("lock");
  for (const [file, name] of [["envknit.yaml", "helper"], ["envknit.lock.yaml", "speedup"]]) {
    const files = () => listFolder(box.project).map((each) => [each, box.read(each)]);
    let theirs: string[][] = [];
    meanwhile(box, () => {
      box.write(file!, `${box.read(file!)}# theirs\n`);
      theirs = files();
    });
    await box.fails(`add --no-install ${name}`, new RegExp(`${file} changed while`));
    assert.deepEqual(files(), theirs);
  }
});

test("a run that can lock nothing leaves the lock as it is", {}, async (box) => {
  box.configure({ default: {} });
  await box.ok("lock");
  box.write("envknit.lock.yaml", `# reviewed\n${box.lockText()}`);
  box.configure({ default: {}, broken: { packages: ["absent"] } });
  const before = stamp(box.path("envknit.lock.yaml"));
  await box.ok("run true");
  assert.equal(stamp(box.path("envknit.lock.yaml")), before);
});

function filesOf(box: Sandbox) {
  return ["pyproject.toml", "envknit.lock.yaml"].map((name) => box.read(name));
}

for (
  const [kind, head] of Object.entries({
    standard: sourceTree({ name: "mine", version: "1", requires: ["lib==1.0", "speedup"] }),
    Poetry: {
      "pyproject.toml":
        '[tool.poetry]\npackage-mode = false\n[tool.poetry.dependencies]\nlib = "1.0"\nspeedup = "*"\n',
    },
  })
) {
  test(`a ${kind} pyproject.toml is untouched while an index is asked`, {}, async (box) => {
    box.writeTree(".", head);
    await box.ok("lock");
    for (const command of ["add helper", "upgrade lib", "add --dev tool", "pin", "remove lib"]) {
      const before = filesOf(box);
      const seen: string[][] = [];
      box.index.intercept = () => void seen.push(filesOf(box));
      await box.ok(command);
      assert.ok(seen.length > 0, command);
      for (const files of seen) assert.deepEqual(files, before, command);
      assert.notEqual(box.read("pyproject.toml"), before[0], command);
      await box.ok("check");
    }
  });
}

test("an import writes no config until it has locked, or has failed to", {}, async (box) => {
  box.write("requirements.txt", "lib\n");
  const seen = new Set<boolean>();
  box.index.intercept = () => void seen.add(box.has("envknit.yaml"));
  await box.ok("init --from requirements.txt");
  assert.deepEqual([[...seen], box.locked()], [[false], ["lib==2.0"]]);
  await box.sh("rm envknit*.yaml; echo absent >>requirements.txt");
  await box.fails("init --from requirements.txt", /^Created envknit.yaml[^]*absent/m);
  assert.match(box.read("envknit.yaml"), /- absent/);
});

testBothBackends(
  "an edit is locked as its saved file would be",
  { skipWithPip: SLOW },
  async (box) => {
    // The plugin leads the resolver back to the project, whose old bound is still on the disk.
    box.index.add(wheel({ name: "plugin", version: "1", requires: ["mine[fast]"] }));
    const tree = sourceTree({ name: "mine", version: "1", requires: ["lib<2"] }, { dynamic: true });
    const table = '[project.optional-dependencies]\nfast = ["speedup"]\n';
    const backend = tree["backend.py"]!.replace(/(METADATA"\] = ).*/, "$1_metadata()") + `
def _metadata():
    import re
    listed = eval(re.search("dependencies = (.*)", open("pyproject.toml").read())[1])
    lines = ["Metadata-Version: 2.1", "Name: mine", "Version: 1", "Provides-Extra: fast"]
    needs = [*listed, 'speedup; extra == "fast"']
    return "\\n".join([*lines, *("Requires-Dist: " + each for each in needs), ""])
`;
    box.writeTree(".", {
      ...tree,
      "pyproject.toml": tree["pyproject.toml"] + table,
      "backend.py": backend,
    });
    await box.ok("add --dev plugin");
    await box.ok("add lib>=2");
    const requires = "import importlib.metadata as m; print(m.requires('mine')[0])";
    assert.equal(await box.python(requires, "--frozen"), "lib>=2");
    assert.deepEqual(box.locked(), ["lib==2.0", "mine==1", "plugin==1 dev", "speedup==1.0 dev"]);
    const afterEdit = box.lockText();
    await box.ok("lock --env default --update-all");
    assert.equal(box.lockText(), afterEdit);
  },
);

test("an edit is taken back if the project's build fails or is interrupted", {}, async (box) => {
  const tree = sourceTree({ name: "mine", version: "1" });
  const trap = `
import time
if "helper" in open("pyproject.toml").read():
    raise SystemExit("this backend refuses helper")
if "speedup" in open("pyproject.toml").read():
    open("building", "w").close()
    time.sleep(600)
`;
  box.writeTree(".", { ...tree, "backend.py": tree["backend.py"] + trap });
  await box.ok("install");
  const before = filesOf(box);
  await box.fails("add helper", /this backend refuses helper[^]*^hint: if it is your own, mend/m);
  assert.deepEqual(filesOf(box), before);
  for (const signal of END_SIGNALS) {
    assert.notEqual((await box.interrupt(["add", "speedup"], "building", signal)).code, 0);
    assert.deepEqual(filesOf(box), before, signal);
    Deno.removeSync(box.path("building"));
  }
  await box.python("import mine", "--frozen");
});
