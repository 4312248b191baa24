// `--fix`: which cure its trials choose.

import assert from "node:assert/strict";
import { parse as parseYaml } from "yaml";
import { which } from "../support/machine.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { END_SIGNALS, needsPosix, SLOW } from "../support/system.ts";
import { type Spec, wheel } from "../support/wheels.ts";
import { entries, release, uploadedOn } from "./packages.ts";

/** core 2 has lost `legacy`. */
const packages = [
  release("core 1.0", [], {
    files: { "core/__init__.py": "V = 1\ndef send(): pass\ndef legacy(): pass\n" },
  }),
  release("core 2.0", [], { files: { "core/__init__.py": "V = 2\ndef send(): pass\n" } }),
];
const BROKEN = "from core import legacy\n";

/** A library that asks for core 1. `files` are in its package, but for those that start with `/`. */
function library(name: string, files: Record<string, string>, more: Partial<Spec> = {}) {
  const placed = Object.entries(files).map(([path, text]) => [
    path.startsWith("/") ? `${name}-1.0.dist-info${path}` : `${name}/${path}`,
    text,
  ]);
  return release(`${name} 1.0`, ["core<2"], { files: Object.fromEntries(placed), ...more });
}

function curesIn(box: Sandbox) {
  const { relax = {}, isolate = [] } = parseYaml(box.read("envknit.yaml")).environments.default;
  return [
    ...Object.keys(relax).map((name) => `relax ${name}`),
    ...isolate.map((name: string) => `isolate ${name}`),
  ];
}

async function fix(box: Sandbox, ...args: string[]) {
  box.configure({ default: { packages: ["core==2.0"] } });
  await box.ok("lock");
  const before = [box.read("envknit.yaml"), box.lockText()];
  const { code, stderr } = await box.run(["add", "--fix", ...args]);
  if (code !== 0) assert.deepEqual([box.read("envknit.yaml"), box.lockText()], before, stderr);
  return { cures: code === 0 ? curesIn(box).join() : "none", stderr };
}

test("a bound that was only caution is dropped", { packages }, async (box) => {
  box.index.add(library("sound", {
    "__init__.py": "import core\ntry: from core import legacy\nexcept ImportError: pass\n",
    "typed.py":
      "from __future__ import annotations\nimport core\ndef f(x: core.legacy): core.send()\n",
    "tests/__init__.py": BROKEN,
  }));
  const { cures, stderr } = await fix(box, "sound");
  assert.equal(cures, "relax sound");
  assert.match(
    stderr,
    /^sound imports cleanly on core 2.0, so its bound is dropped. Run your tests.$/m,
  );
  assert.equal(await box.python("import sound; print(sound.core.V)", "--frozen"), "2");
});

test("a library that breaks anywhere on the new version is isolated", { packages }, async (box) => {
  const kinds = {
    inner: { "deep/__init__.py": "", "deep/part.py": BROKEN },
    lazy: { "__init__.py": `def work():\n    ${BROKEN}` },
    dotted: { "__init__.py": "import core as c\ndef work(): c.legacy()\n" },
    crashing: { "part.py": "import core, os\nif core.V == 2: os.abort()\n" },
    entered: {
      "__main__.py": `${BROKEN}main = print\n`,
      "/entry_points.txt": "[console_scripts]\nit = entered.__main__:main\n",
    },
  };
  for (const [name, files] of Object.entries(kinds)) {
    box.index.add(library(name, files));
    const { cures, stderr } = await fix(box, name);
    assert.equal(cures, `isolate ${name}`, stderr);
    assert.match(stderr, /^Tried dropping core<2 from .*:\n {2}.*(legacy|crashed)/m);
  }
});

test("a keyword that the new version has lost rules out relaxing", {}, async (box) => {
  const core = (version: string, lost: string, wrapper = "") =>
    release(`core ${version}`, [], {
      files: {
        "core/__init__.py": `import functools
class Client:
    def __init__(self, timeout=0, ${lost}): pass
    def get(self, ${lost}): pass
def takes_any(**options): pass
def renamed(${lost}): pass
${wrapper}`,
      },
    });
  box.index.add(
    core("1.0", "proxies=None"),
    core("2.0", "proxy=None", "renamed = functools.wraps(renamed)(lambda **options: None)"),
  );
  const lost = {
    direct: ["def f(): core.Client(proxies=1)", "core.Client"],
    spread: [
      "class A:\n def a(self): self.o = dict(proxies=1)\n def b(self): core.Client(**self.o)",
      "core.Client",
    ],
    keyed: ["def f(o):\n o['proxies'] = 1\n core.Client(**o)", "core.Client"],
    heir: ["class A(core.Client):\n def get(self): super().get(proxies=1)", "core.Client.get"],
  };
  for (const [name, [code, callee]] of Object.entries(lost)) {
    box.index.add(library(name, { "__init__.py": `import core\n${code}\n` }));
    const { cures, stderr } = await fix(box, name);
    assert.equal(cures, `isolate ${name}`, stderr);
    assert.ok(
      stderr.includes(`it calls ${callee}(proxies=), and that parameter is gone\n`),
      stderr,
    );
  }

  box.index.add(library("ready", {
    "__init__.py": `import core
def open_ended(): core.takes_any(proxies=1), core.renamed(proxies=1)
def unrelated_keys(): return core.Client(**{"timeout": 1}), {"colour": 1}
def another_function(): return {"proxies": 1}
def by_version(): return core.Client(proxies=1) if VERSION < 2 else None
def by_trying():
    try: core.Client(proxies=1)
    except TypeError: core.Client(proxy=1)
`,
  }));
  const { stderr } = await fix(box, "ready");
  assert.match(stderr, /^ready imports cleanly on core 2.0, so its bound is dropped/m);
});

test("an entry point into a private copy is left to its library", { packages }, async (box) => {
  box.index.add(
    library("checker", { "/entry_points.txt": "[checker.rules]\nold = core:legacy\n" }),
  );
  const { cures, stderr } = await fix(box, "checker");
  assert.equal(cures, "isolate checker", stderr);
  assert.match(stderr, /the entry point core:legacy fails/);
});

test("what fails in the library's own versions too does not count", { packages }, async (box) => {
  box.index.add(
    library("partial", { "optional.py": "import absent\n", "exits.py": "raise SystemExit(1)\n" }),
    library("unusable", { "__init__.py": "raise OSError('needs a display')\n" }),
  );
  const partial = await fix(box, "partial");
  assert.equal(partial.cures, "relax partial");
  assert.match(
    partial.stderr,
    /partial.exits and 1 more cannot load with its own versions either \(SystemExit: 1\)/,
  );
  const unusable = await fix(box, "unusable");
  assert.equal(unusable.cures, "relax unusable");
  assert.match(unusable.stderr, /That proves little/);
  box.index.add(
    library("doubly", { "__init__.py": `${BROKEN}raise OSError('needs a display')\n` }),
  );
  assert.equal((await fix(box, "doubly")).cures, "isolate doubly");
});

test("a plugin or a mock is isolated only on the word of a test", { packages }, async (box) => {
  const kinds = {
    theme: { "/entry_points.txt": "[core.themes]\nit = theme\n" },
    core_extras: {},
    faker: { "on.py": "from unittest import mock\ndef start(): mock.patch('core.send').start()\n" },
    swapper: { "on.py": "import core\ndef start(): core.send = print\n" },
  };
  for (const [name, files] of Object.entries(kinds)) {
    box.index.add(library(name, { "__init__.py": BROKEN, ...files }));
    const { cures, stderr } = await fix(box, name);
    assert.equal(cures, "none", name);
    assert.match(
      stderr,
      /^error: no cure works[^]*legacy[^]*only .*its own copy[^]*^hint: .*worker/m,
    );
  }
  assert.equal(
    (await fix(box, "theme", "--test", 'python -c "import theme"')).cures,
    "isolate theme",
  );
  box.index.add(
    library("shipper", {
      "__init__.py": BROKEN,
      "/entry_points.txt": "[pytest11]\nit = shipper\n",
    }),
  );
  const { cures, stderr } = await fix(box, "shipper");
  assert.equal(cures, "isolate shipper");
  assert.doesNotMatch(stderr, /plugin/);
});

test("native code is not relaxed across what it links", {
  skip: needsPosix("ELF") || !which("cc") && "needs a C compiler",
}, async (box) => {
  box.write("empty.c", "int answer;\n");
  await box.sh(
    "cc -shared -o libengine.so empty.c && cc -shared -o alone.so empty.c && " +
      "cc -shared -o linked.so empty.c -Wl,--no-as-needed -L. -lengine",
  );
  const binary = (name: string) => Deno.readFileSync(box.path(`${name}.so`));
  for (const version of ["1.0", "2.0"]) {
    box.index.add(
      wheel({
        name: "core",
        version,
        files: { [`core/libengine.so.${version[0]}`]: binary("libengine") },
      }),
    );
  }
  for (const name of ["alone", "linked"]) {
    box.index.add(
      wheel({
        name,
        version: "1.0",
        requires: ["core<2"],
        files: { [`${name}/libpart.so`]: binary(name) },
      }),
    );
  }
  assert.equal((await fix(box, "alone")).cures, "relax alone");
  const { cures, stderr } = await fix(box, "linked");
  assert.equal(cures, "isolate linked");
  assert.match(stderr, /^Ruled out dropping .*\n.*built against another libengine/m);
  assert.equal((await fix(box, "linked", "--test", "true")).cures, "relax linked");
});

test("--test has the last word, and runs where the cure is", { packages }, async (box) => {
  box.index.add(
    library("subtle", { "__init__.py": "import core\ndef answer(): return core.V\n" }),
    library("mostly", { "unused.py": BROKEN }),
  );
  box.write("it's a test.py", "import subtle\nassert subtle.answer() == 1, 'wrong answer'\n");
  for (const runner of ["", "envknit run -- "]) {
    const { cures, stderr } = await fix(
      box,
      "subtle",
      "--test",
      `${runner}python "it's a test.py"`,
    );
    assert.equal(cures, "isolate subtle");
    assert.match(
      stderr,
      /your test fails:[^]*wrong answer[^]*subtle passes your test when isolated/,
    );
  }
  assert.equal(
    (await fix(box, "mostly", "--test", 'python -c "import mostly"')).cures,
    "relax mostly",
  );
  assert.match(
    (await fix(box, "mostly", "--test", "false")).stderr,
    /^error: your test fails in the same way/m,
  );
  box.index.add(release("mostly 1.1", ["core"]));
  assert.match(
    (await fix(box, "mostly==1.0", "--test", "false")).stderr,
    /^hint: mostly 1.1 fits:\n {2}envknit add mostly==1.1\nOr run/m,
  );
  assert.match((await fix(box, "mostly", "--test", "pytets")).stderr, /--test was not found/);
  await box.fails("add --test true mostly", /--test judges/, { code: 2 });
  await box.fails("add --fix --relax mostly", /exclude each other/, { code: 2 });
});

test("setuptools is held where much of a library needs pkg_resources", {}, async (box) => {
  const USES = "import pkg_resources\n";
  const needs = { requires: ["core<2", "setuptools"] };
  const sound = Object.fromEntries([..."abcd"].map((name) => [`${name}.py`, ""]));
  box.index.add(
    ...[
      ...packages,
      release("setuptools 60.0", [], { files: { "pkg_resources/__init__.py": "" } }),
      library("aged", { "api.py": USES }, needs),
      library("marginal", { ...sound, "helper.py": USES }, needs),
      library("undeclared", { "api.py": USES, "z.py": `import core\n${USES}` }),
    ].map((dist) => uploadedOn("2021-01-01", dist)),
    uploadedOn("2026-01-01", release("setuptools 82.0")),
  );
  assert.equal((await fix(box, "aged")).cures, "isolate aged");
  await box.python("import aged.api");
  assert.equal((await fix(box, "marginal")).cures, "relax marginal");
  const { cures, stderr } = await fix(box, "undeclared");
  assert.equal(cures, "relax undeclared");
  assert.match(stderr, /No module named 'pkg_resources'[^]*That proves little/);
});

test("a dependency that has moved on is held at the library's release day", {}, async (box) => {
  const text = (version: string, code: string, day: string) =>
    uploadedOn(day, release(`text ${version}`, [], { files: { "text/__init__.py": code } }));
  const needs = { requires: ["core<2", "text", "bystander"] };
  box.index.add(
    ...packages.map((dist) => uploadedOn("2020-01-01", dist)),
    text("1.0", "soft = 1\n", "2020-01-01"),
    text("1.1", "soft = 1\n", "2021-05-13"),
    text("1.2", "", "2022-01-01"),
    ...[["1.0", "2020-01-01"], ["2.0", "2023-01-01"]].map(([version, day]) =>
      uploadedOn(day!, release(`bystander ${version}`))
    ),
    uploadedOn(
      "2021-05-13",
      library("cli", { "main.py": "from text import soft\n" }, {
        ...needs,
        scripts: { cli: "cli.main:soft" },
      }),
    ),
    uploadedOn("2021-05-13", library("web", { "__init__.py": "from text import soft\n" }, needs)),
    uploadedOn(
      "2021-05-13",
      library("sdk", { "__init__.py": "import text\ndef go(): getattr(text, 'soft')\n" }, needs),
    ),
  );
  assert.equal(
    (await fix(box, "sdk", "--test", 'python -c "import sdk; sdk.go()"')).cures,
    "isolate sdk",
  );
  assert.deepEqual(entries(box, /text|bystander/), ["bystander 2.0", "text 1.1"]);
  assert.match((await fix(box, "cli")).stderr, /cli imports cleanly when isolated, with text 1.1/);
  box.configure({ default: { packages: ["core==2.0", "text>=1.2"] } });
  const config = box.read("envknit.yaml");
  assert.match(
    (await box.ok("add --fix web")).stderr,
    /web imports cleanly when isolated, with text 1.1/,
  );
  assert.deepEqual(entries(box, /text|bystander/), [
    "bystander 2.0",
    "text 1.1 in web",
    "text 1.2",
  ]);
  assert.match(await box.out("why text"), /private_constraints has web==1.0: text<=1.1/);
  await box.python("import web, text; assert not hasattr(text, 'soft')");
  box.index.add(uploadedOn("2024-01-01", release("web 2.0", ["text>=1.2"])));
  assert.match(
    (await box.ok("upgrade web")).stderr,
    /private constraints of web==1.0 are no longer needed/,
  );
  await box.ok("remove web");
  assert.deepEqual(parseYaml(box.read("envknit.yaml")), parseYaml(config));
});

test("lock --fix gives each library the cure that it needs", { packages }, async (box) => {
  box.index.add(
    library("theme", { "/entry_points.txt": "[core.themes]\nit = theme\n" }),
    library("dated", { "__init__.py": BROKEN }),
  );
  box.configure({ default: { packages: ["core==2.0", "theme", "dated"] } });
  const config = box.read("envknit.yaml");
  await box.ok("lock --fix --dry-run");
  assert.deepEqual([box.read("envknit.yaml"), box.has("envknit.lock.yaml")], [config, false]);
  await box.ok("lock --fix");
  assert.deepEqual(curesIn(box), ["relax theme", "isolate dated"]);
  await box.python("import theme, dated", "--frozen");
});

test("--fix isolates every listed package that leads to an old pin", { packages }, async (box) => {
  box.index.add(
    ...["one", "two"].map((name) => library(name, { "__init__.py": BROKEN })),
    release("modern 1.0", ["core>=2"]),
    release("addon 1.0", ["two"]),
  );
  box.configure({ default: { packages: ["modern", "one"], dev_packages: ["two"] } });
  await box.ok("lock --fix");
  assert.deepEqual(curesIn(box), ["isolate one", "isolate two"]);
  // What needs an isolated package needs its old pin too.
  await box.ok("add --dev --fix addon");
  assert.deepEqual(curesIn(box), ["isolate one", "isolate two", "isolate addon"]);
  assert.deepEqual(parseYaml(box.read("envknit.yaml")).environments.default.packages, [
    "modern",
    "one",
  ]);
});

test(
  "a library that is isolated for its dependency's sake is not relaxed too",
  { packages },
  async (box) => {
    box.index.add(library("below", { "__init__.py": BROKEN }));
    box.index.add(
      release("above 1.0", ["core<2", "below"], { files: { "above.py": "import core\n" } }),
    );
    const { cures, stderr } = await fix(box, "above");
    assert.equal(cures, "isolate above");
    assert.doesNotMatch(stderr, /no longer needed/);
  },
);

test("a plugin shares its host, and keeps its own copy of the rest", { packages }, async (box) => {
  const files = {
    "__init__.py": `import frame\n${BROKEN}`,
    "/entry_points.txt": "[frame.apps]\nit = widget\n",
  };
  box.index.add(
    release("frame 1.0"),
    release("frame 2.0"),
    library("widget", files, { requires: ["core<2", "frame<2"] }),
  );
  box.configure({ default: { packages: ["core==2.0", "frame==2.0"] } });
  await box.ok("add --fix widget");
  assert.deepEqual(entries(box), ["core 1.0 in widget", "core 2.0", "frame 2.0", "widget 1.0"]);
});

test(
  "with pip, --fix says that it cannot relax, and isolates",
  { skip: SLOW, packages, backend: "pip" },
  async (box) => {
    box.index.add(library("sound", {}));
    const { cures, stderr } = await fix(box, "sound");
    assert.equal(cures, "isolate sound");
    assert.match(stderr, /the pip backend cannot drop a bound/);
  },
);

test("Ctrl-C during a trial changes nothing", { packages }, async (box) => {
  const waits = `import time\nopen(${
    JSON.stringify(box.path("importing"))
  }, "w")\ntime.sleep(600)\n`;
  box.index.add(library("slow", { "__init__.py": waits }));
  box.write(
    "pyproject.toml",
    '[project]\nname = "mine"\nversion = "1"\ndependencies = ["core==2.0"]\n',
  );
  await box.ok("install");
  const files = () => [box.read("pyproject.toml"), box.lockText()];
  const before = files();
  const { code } = await box.interrupt(["add", "--fix", "slow"], "importing", END_SIGNALS.at(-1));
  assert.notEqual(code, 0);
  assert.deepEqual([files(), await box.visible("--frozen")], [before, ["core==2.0"]]);
});
