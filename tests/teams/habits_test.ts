// The flags that uv's users type, and the tools that a command takes from outside.

import assert from "node:assert/strict";
import { scriptsIn } from "../../src/base/files.ts";
import { platform } from "../../src/base/platform/current.ts";
import { filesHolding } from "../support/files.ts";
import { everyPython, PYTHON, PYTHON_MINOR } from "../support/machine.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { IS_WINDOWS, needsPosix } from "../support/system.ts";
import { sourceTree, wheel } from "../support/wheels.ts";

const HEAD = '[project]\nname = "mine"\nversion = "1"\nrequires-python = ">=3.10"\n';
const LISTS = `${HEAD}dependencies = ["lib<2"]
[project.optional-dependencies]\nfast = ["speedup"]\nmore = ["other-thing"]
[dependency-groups]\ndocs = ["helper"]\n`;

test("--with adds to the project, unless told not to or that fails", {}, async (box) => {
  box.write("pyproject.toml", LISTS);
  assert.deepEqual(await box.visible("--with helper"), ["helper==1.0", "lib==1.0"]);
  assert.deepEqual(await box.visible("--with helper --no-project"), ["helper==1.0"]);
  assert.deepEqual(await box.visible("--no-project"), []);
  await box.fails("run --no-project --extra fast true", /exclude each other/, { code: 2 });
  const slip = await box.fails("run --with absent true", /was not found/);
  assert.doesNotMatch(slip.stderr, /warning/);
  for (const broken of [`${HEAD}dependencies = ["absent"]\n`, "[project\n"]) {
    box.write("pyproject.toml", broken);
    // The second run has no plan to start from, and so warns as well.
    for (const _ of [1, 2]) {
      const { stdout, stderr } = await box.ok("run --with helper -m helper");
      assert.equal(stdout, "helper 1.0\n");
      assert.match(stderr, /^warning: running without the project's packages/m);
    }
  }
});

test("--all-extras, -m and --project, cold and warm", {}, async (box) => {
  box.write(
    "service/pyproject.toml",
    `${LISTS}[tool.envknit.tasks]\nwhere = "python ../here.py"\n`,
  );
  box.write("here.py", "import lib, os; print(lib.__version__, os.getcwd())");
  for (const _ of ["cold", "warm"]) {
    assert.equal(
      await box.out("run --project service -m here"),
      `1.0 ${platform.native(box.project)}`,
    );
    assert.deepEqual(
      await box.visible("--project service/pyproject.toml --all-extras"),
      ["lib==1.0", "other-thing==1.10", "speedup==1.0"],
    );
    assert.equal(
      await box.out("task --project service where"),
      `1.0 ${platform.native(box.path("service"))}`,
    );
  }
  await box.ok("install --project service --all-extras --frozen");
  await box.ok("add --project service --no-install tool");
  assert.match(box.read("service/pyproject.toml"), /"tool"/);
  await box.fails("run --project nowhere true", /"nowhere" is no folder/, { code: 2 });
});

const ENV_FILE = `# A comment
PLAIN=teal
export EXPORTED = spaced  # and a comment
SINGLE='a $PLAIN "b"'
DOUBLE="a \${PLAIN} \\"b\\"\\nc"
JOINED=a"b c"'d'
LINES="one
two"
EMPTY=
HASH=a#b
URL=https://u:p@h/?a=1&b=$PLAIN
OUTER=file
LATER=first
`;

test("--env-file sets what uv sets, and leaves no value in the store", {}, async (box) => {
  box.write("pyproject.toml", HEAD);
  box.writeTree(".", { ".env": ENV_FILE, "later.env": "LATER=s3cret\r\nPYTHONPATH=/extra\r\n" });
  const names = [...ENV_FILE.matchAll(/^(?:export )?([A-Z]+) ?=/gm)].map(([, name]) => name);
  const show = `import os; print([os.environ.get(name) for name in ${JSON.stringify(names)}])`;
  const [flags, env] = ["--env-file .env --env-file later.env", { OUTER: "caller" }];
  const uvs = await box.exec(
    ["uv", "run", "--no-project", ...flags.split(" "), PYTHON, "-c", show],
    { env: { ...env, UV_PYTHON_DOWNLOADS: "never" } },
  );
  assert.match(uvs.stdout, /'teal'.*'caller', 's3cret'/, uvs.stderr);
  assert.equal(await box.python(show, flags, { env }), uvs.stdout.trim());
  assert.match(await box.out(`run ${flags} printenv PYTHONPATH`), /runtime.*[:;]\/extra$/);
  assert.deepEqual(filesHolding(`${box.store}/cache`, "s3cret"), []);
  box.write("later.env", "LATER=changed\n");
  assert.equal(await box.out(`run ${flags} printenv LATER`), "changed");
  box.write("later.env", "A=1\nTOKEN=two words\n");
  const { stderr } = await box.fails(`run ${flags} true`, /later\.env:2: this is no NAME=VALUE/);
  assert.doesNotMatch(stderr, /words/);
  await box.fails("run --env-file absent true", /absent does not exist/);
});

test("CI installs the lock that `run` wrote, and production no other group", {}, async (box) => {
  box.write("pyproject.toml", LISTS);
  await box.ok("run true");
  const ready = async (flags: string) =>
    (await box.ok(`install ${flags}`)).stderr.match(/^\S+(?= is ready)/gm);
  assert.deepEqual(await ready("--frozen"), ["default"]);
  await box.fails("install --frozen --env docs", /out of date/);
  await box.ok("lock");
  assert.deepEqual(await ready("--frozen --no-dev"), ["default"]);
  assert.deepEqual(box.builds("helper", "1.0"), []);
  assert.deepEqual(await ready("--frozen"), ["default", "docs", "fast", "more"]);
});

test("--no-install-project needs none of the project's code", {}, async (box) => {
  const poetry =
    '[tool.poetry]\nname = "mine"\nversion = "1"\n[tool.poetry.dependencies]\nlib = "*"\n';
  const standard = sourceTree({ name: "mine", version: "1", requires: ["lib"] }, { dynamic: true });
  const trees = [standard, {
    ...standard,
    "poetry_like.py": standard["backend.py"]!,
    "pyproject.toml": standard["pyproject.toml"]!.split("[project]")[0]!
      .replace('"backend"', '"poetry_like"') + poetry,
  }];
  for (const [number, tree] of trees.entries()) {
    box.writeTree(`whole${number}`, tree);
    await box.ok("lock", { cwd: `whole${number}` });
    const cwd = `layer${number}`;
    await box.sh(`mkdir ${cwd}; cp whole${number}/pyproject.toml whole${number}/*.yaml ${cwd}`);
    const { stderr } = await box.ok("install --frozen --no-dev --no-install-project", { cwd });
    assert.match(stderr, /default is ready: 1 package/);
    box.writeTree(cwd, tree);
    assert.deepEqual(await box.visible("--frozen --no-dev", { cwd }), ["lib==2.0", "mine==1"]);
  }
});

/** Puts a tool of `python`'s on PATH. On Windows it is known by the virtualenv that holds it. */
async function installOutside(box: Sandbox, python: string) {
  if (!IS_WINDOWS) return box.writeProgram(`${box.bin}/checker`, 'print("outside")', python);
  await box.sh(`"${python}" -m venv --without-pip ../tools`);
  box.env.PATH += `;${platform.native(scriptsIn(`${box.root}/tools`))}`;
  return box.writeProgram(`${scriptsIn(`${box.root}/tools`)}/checker`, 'print("outside")', python);
}

async function warningFrom(box: Sandbox, command: string) {
  const { stdout, stderr } = await box.ok(command);
  assert.equal(stdout, "outside\n");
  assert.match(
    stderr,
    /^warning: environment `default` has no \w+, so ([A-Z]:)?\/.* runs, with /m,
    command,
  );
  return stderr;
}

test("a Python tool from outside gets a warning, and the list that has it", {}, async (box) => {
  box.index.add(wheel({ name: "checker", version: "1", scripts: { checker: "checker:main" } }));
  box.write(
    "pyproject.toml",
    `${HEAD}[dependency-groups]\nlint = ["checker"]\n[tool.envknit.tasks]\nlint = "cd . && checker"\n`,
  );
  const advice = /^hint: the group `lint` has it, so run it with `--group lint`/m;
  await box.fails("run checker", advice, { code: 127 });
  await box.ok("run true");
  const checker = await installOutside(box, PYTHON);
  for (const command of ["run checker", "run checker", "task lint"]) {
    assert.match(await warningFrom(box, command), advice);
  }
  await warningFrom(box, `run --python ${PYTHON_MINOR} checker`);
  // These are no Python, are named by their path, or are the environment's own.
  for (const command of ["true", checker, "--group lint -q checker"]) {
    assert.equal((await box.ok(`run -q ${command}`)).stderr, "", command);
  }
});

test("a tool's Python is read from its first lines, or from its shim", {
  skip: needsPosix("`#!` lines"),
}, async (box) => {
  box.write("pyproject.toml", `${HEAD}[tool.envknit.tasks]\nlint = "X=1 long"\n`);
  const pyenv = `${box.env.HOME}/.pyenv`;
  box.write(`${pyenv}/versions/3.0.0/bin/shimmed`, "");
  box.write(`${pyenv}/shims/shimmed`, "#!/bin/sh\necho outside\n", 0o755);
  box.env.PATH += `:${pyenv}/shims`;
  const header = `#!/bin/sh\n'''exec' "${PYTHON}" "$0" "$@"\n' '''`;
  box.write(`${box.bin}/long`, `${header}\nprint("outside")\n`, 0o755);
  for (const command of ["run long", "task lint", "run shimmed"]) await warningFrom(box, command);
  // This one runs on the environment's own Python.
  box.writeProgram(`${box.bin}/plain`, "", "/usr/bin/env python3");
  assert.equal((await box.ok("run -q plain")).stderr, "");
});

const OTHER = everyPython().find(({ minor }) => minor !== PYTHON_MINOR);

test("under --python, a tool on another version is an error", {
  skip: !OTHER && "needs a second Python",
}, async (box) => {
  box.write("pyproject.toml", HEAD);
  const checker = await installOutside(box, OTHER!.path);
  for (const command of ["checker", "checker", checker, "--all-envs checker"]) {
    const { stdout } = await box.fails(
      `run --python ${PYTHON_MINOR} ${command}`,
      new RegExp(`checker(.exe)? runs on Python 3\\.\\d+, not on ${PYTHON_MINOR}`),
    );
    assert.equal(stdout, "");
  }
});

test("an env file in another encoding is refused by its line", {}, async (box) => {
  box.configure({ default: {} });
  box.write(".env", new Uint8Array([...new TextEncoder().encode("A=1\nNAME=Zo"), 0xeb]));
  await box.fails("run --env-file .env true", /\.env:2: this is not UTF-8 text/);
});
