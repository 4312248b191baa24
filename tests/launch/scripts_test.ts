import assert from "node:assert/strict";
import { listFolder, remove } from "../../src/base/files.ts";
import { readScript } from "../../src/project/other_tools/script.ts";
import { IS_COMPILED } from "../support/machine.ts";
import { test } from "../support/sandbox.ts";
import { IS_WINDOWS } from "../support/system.ts";
import { sourceTree, wheel } from "../support/wheels.ts";

function script(metadata: string, code = "import lib; print(lib.__version__)") {
  const comments = metadata.split("\n").map((line) => `# ${line}`.trimEnd());
  return ["# /// script", ...comments, "# ///", code, ""].join("\n");
}

test(
  "a script runs from its metadata, warm until that changes, and leaves nothing",
  {},
  async (box) => {
    const code = "import lib, sys; print(lib.__version__, sys.argv[1:])";
    box.write("tool.py", script('dependencies = ["lib<2"]', code));
    assert.equal(await box.out(["run", "tool.py", "a b", "--env"]), "1.0 ['a b', '--env']");
    // A run that misses its plan writes a new one.
    const [plan] = listFolder(`${box.store}/cache/plans/v1`);
    const written = () => Deno.statSync(`${box.store}/cache/plans/v1/${plan}`).ino;
    const before = written();
    assert.equal(await box.out("run tool.py"), "1.0 []");
    assert.equal(written(), before);
    if (!IS_COMPILED) {
      assert.equal(await box.sh(`envknit run tool.py "$(printf '\\377')"`), "1.0 ['\\udcff']");
    }
    await box.fails("run -- python tool.py", /there is no envknit.yaml/);

    box.write("tool.py", script('dependencies = ["lib>1"]', code));
    assert.equal(await box.out("run tool.py"), "2.0 []");
    assert.deepEqual(listFolder(box.project), ["tool.py"]);

    await box.ok("store cleanup");
    assert.equal(box.builds("lib", "2.0").length, 1);
    remove(box.path("tool.py"));
    await box.ok("store cleanup");
    assert.deepEqual([box.builds("lib", "2.0"), listFolder(`${box.store}/scripts/v1`)], [[], []]);
  },
);

test("one file isolates a package and uses another environment", {}, async (box) => {
  const dependencies = 'dependencies = ["app==1.0", "lib>=2"]';
  box.write("two.py", script(dependencies));
  await box.fails(
    "run two.py",
    /two\.py: [^]*relax = \{ "app" = \["lib"\] \}[^]*isolate = \["app"\]/,
  );
  box.write(
    "two.py",
    script(
      `${dependencies}\n[tool.envknit]\nisolate = ["app"]\nenvironments.old.packages = ["lib==1.0"]`,
      "import app, envknit, lib\nwith envknit.use('lib', '1.0'):\n    import lib as old\n" +
        "print(app.__version__, lib.__version__, old.__version__)",
    ),
  );
  assert.equal(await box.out("run two.py"), "1.0 2.0 1.0");
});

test(
  "a script follows uv's sources, and an executable in a project stays a command",
  {},
  async (box) => {
    const own = box.serve([wheel({ name: "lib", version: "0.5" })]);
    box.writeTree("tools/near", sourceTree({ name: "near", version: "3.0" }));
    const text = script(
      `dependencies = ["lib", "near"]
[tool.uv]
index = [{ name = "own", url = "${own.url}", explicit = true }]
sources = { lib = { index = "own" }, near = { path = "near", editable = true } }`,
      "import lib; print(lib.__version__)\nif lib.__version__ == '0.5': import near",
    );
    box.configure({ default: { packages: ["lib"] } });
    box.write("tools/command.py", `#!/usr/bin/env python\n${text}`, 0o755);
    box.write("tools/script", `#!/usr/bin/env -S envknit run\n${text}`, 0o755);
    // On Windows no first line makes a file a command.
    assert.equal(await box.out("run tools/command.py"), IS_WINDOWS ? "0.5" : "2.0");
    if (!IS_WINDOWS) assert.equal(await box.sh("tools/script"), "0.5");
  },
);

test("a script has the sources of the project in its own folder", {}, (box) => {
  box.write(
    "pyproject.toml",
    '[project]\nname = "mine"\ndependencies = ["lib"]\n[tool.uv]\nsources.lib.path = "lib"',
  );
  const metadata = 'dependencies = ["mine"]\ntool.uv.sources.mine.path = "."';
  const { packages } = readScript(box.path("a.py"), script(metadata))!.config.environments.get(
    "default",
  )!;
  assert.deepEqual(packages.map(({ path }) => path), [".", "lib"]);
});
