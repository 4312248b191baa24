import assert from "node:assert/strict";
import { formatRequirement } from "../../src/packaging/requirements.ts";
import { readPipfile } from "../../src/project/other_tools/pipfile.ts";
import { test } from "../support/sandbox.ts";
import { wheel } from "../support/wheels.ts";

test("init takes a Pipfile, with its sources and its lock's versions", {}, async (box) => {
  const own = box.serve([
    wheel({ name: "helper", version: "0.5" }),
    wheel({ name: "lib", version: "9" }),
  ]);
  box.write(
    "Pipfile",
    `[[source]]
name = "main"
url = "${box.index.url}"
[[source]]
name = "own"
url = "${own.url}"
[packages]
app = { version = "*", extras = ["fast"] }
helper = { version = "*", index = "own" }
[dev-packages]
tool = ">=1"
[scripts]
serve = "app"
`,
  );
  box.write(
    "Pipfile.lock",
    JSON.stringify({ _meta: {}, default: { app: { version: "==1.0", index: "main" } } }),
  );
  assert.match(
    (await box.ok("init --no-install --from Pipfile")).stderr,
    /not carried over:\n.*scripts \(serve\)/,
  );
  assert.deepEqual(box.locked(), [
    "app==1.0",
    "helper==0.5",
    "lib==1.0",
    "speedup==1.0",
    "tool==1.0 dev",
    "zosonly==1.0",
  ]);
});

test(
  "a Pipfile's forms are translated, and a source that cannot be kept is an error",
  {},
  (box) => {
    const read = (text: string) => readPipfile(box.write("Pipfile", text));
    const { packages, pythonVersion, indexes } = read(
      `source = [{ url = "https://$USER@host/simple" }]
requires.python_version = "3.10"
[packages]
a = { version = "==1", sys_platform = "== 'win32'" }
b = { git = "https://host/b.git", ref = "v1", editable = true }
c = { file = "https://host/c.zip" }
e1839a8 = { path = ".", editable = true }
`,
    );
    assert.deepEqual(packages.map(formatRequirement), [
      'a==1; sys_platform == "win32"',
      "b @ git+https://host/b.git@v1",
      "c @ https://host/c.zip",
      `-e ${box.project}`,
    ]);
    assert.deepEqual([pythonVersion, indexes.indexUrl], ["3.10", "https://${USER}@host/simple"]);
    const two = 'source = [{ name = "x", url = "https://x" }, { name = "y", url = "https://y" }]\n';
    for (
      const [text, message] of [
        ['packages.a.index = "z"', /source `z`, which the Pipfile does not define/],
        ['packages.a.index = "x"\ndev-packages.a.index = "y"', /cannot keep that a comes from two/],
        ["pipenv.install_search_all_sources = true", /cannot keep install_search_all_sources/],
        ['packages.a.hg = "https://host/a"', /cannot keep the hg repository/],
        ["packages.a = 1.10", /packages\.a: its version must be text/],
      ] as const
    ) assert.throws(() => read(two + text), message);
  },
);
