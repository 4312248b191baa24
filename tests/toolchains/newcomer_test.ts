// A machine that lacks uv, pip or the project's Python. `task platforms` has whole machines of that kind.

import assert from "node:assert/strict";
import { listFolder } from "../../src/base/files.ts";
import { companyCertificate, NEEDS_OPENSSL } from "../support/certificates.ts";
import { pythonOf } from "../support/machine.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { IS_WINDOWS, needsPosix } from "../support/system.ts";
import { offerPython, realWheel } from "../support/tools.ts";
import { sourceTree, usualPackages, wheel } from "../support/wheels.ts";

const [OLD, NEW] = [pythonOf("3.9"), pythonOf("3.12")];
const skip = !(OLD && NEW) && "needs CPython 3.9 and 3.12";
const MINOR = "import sys; print('%d.%d' % sys.version_info[:2])";

/** Leaves `python` as the only Python on PATH, or none. */
function keepOnly(box: Sandbox, python?: string) {
  if (!IS_WINDOWS) box.env.PATH = box.bin;
  box.takeOffPath("python3");
  if (python) Deno.symlinkSync(python, `${box.bin}/python3`);
}

/** The only Python on PATH is then one whose description of itself `edit`, in Python, has changed. */
function disguisePython(box: Sandbox, edit: string) {
  keepOnly(box);
  box.writeProgram(
    `${box.bin}/python3`,
    `import json, subprocess, sys
facts = json.loads(subprocess.check_output([sys.executable, *sys.argv[1:]]).splitlines()[-1])
${edit}
print(json.dumps(facts))`,
  );
}

/** Leaves no uv, and a Python that says that it has no pip, as Debian's does. */
function hideInstallers(box: Sandbox) {
  box.takeOffPath("uv");
  disguisePython(box, 'facts["pipCandidates"] = []');
}

/** A small archive whose Python starts the machine's 3.12. uv edits the `_sysconfigdata` in it. */
async function offerNewPython(box: Sandbox) {
  const folder = `${box.root}/offer/python`;
  box.write(`${folder}/bin/python3.12`, `#!/bin/sh\nexec "${NEW}" "$@"\n`, 0o755);
  box.write(
    `${folder}/lib/python3.12/_sysconfigdata__any.py`,
    "# system configuration generated and used by the sysconfig module\nbuild_time_vars = {}\n",
  );
  await box.sh("ln -s python3.12 python/bin/python3; tar -czf python.tar.gz python", {
    cwd: `${box.root}/offer`,
    env: { PATH: "/usr/bin:/bin" },
  });
  const version = await box.sh(`"${NEW}" -c 'import platform; print(platform.python_version())'`);
  offerPython(box, version, `${box.root}/offer/python.tar.gz`);
}

const installedPythons = (box: Sandbox) =>
  listFolder(`${box.env.HOME}/.local/share/uv/python`).filter((name) =>
    /^cpython-\d+\.\d+\./.test(name)
  );

test(
  "uv and pip are fetched without pip, by their hashes, with the machine's login and proxy",
  {},
  async (box) => {
    const [uv, pip] = await Promise.all([realWheel("uv"), realWheel("pip", "26.3.1")]);
    hideInstallers(box);
    box.configure({ default: { packages: ["lib"] } });
    await box.fails("install", /no index gave uv-[^]*404/);
    box.index.add({ ...uv, bytes: wheel({ name: "uv", version: "0" }).bytes });
    await box.fails("install", /does not match the pinned hash/);
    assert.deepEqual(listFolder(`${box.store}/tools/v1`), []);

    box.index.add(uv, pip);
    box.index.password = "ada:s3cr3t";
    box.write(`${box.env.HOME}/.netrc`, 'machine 127.0.0.1 login ada password "s3cr3t"\n', 0o600);
    // The index answers by path alone, so it also serves as the proxy for a port where nothing listens.
    const env = { PIP_INDEX_URL: "http://127.0.0.1:2/simple", PIP_PROXY: box.index.origin };
    const { stdout, stderr } = await box.ok(
      [
        "run",
        "python",
        "-c",
        "import lib, os; print(lib.__version__, os.environ.get('http_proxy'))",
      ],
      { env },
    );
    assert.match(stderr, /Installed uv/);
    assert.equal(stdout, "2.0 None\n");

    const own = box.serve([wheel({ name: "lib", version: "1.5" })]);
    box.configure({
      default: { packages: ["lib<2"], indexes: [{ url: own.url, packages: ["lib"] }] },
    });
    assert.match((await box.ok("install")).stderr, /Installed pip/);
    assert.deepEqual([box.locked(), own.requests.includes("/simple/pip/")], [["lib==1.5"], false]);
  },
);

test(
  "uv is fetched with a company's certificate",
  { skip: NEEDS_OPENSSL },
  async (box) => {
    const tls = await companyCertificate(box);
    const secure = box.serve([...usualPackages(), await realWheel("uv")], tls);
    secure.password = "ada:s3 cr3t";
    box.env.PIP_INDEX_URL = secure.url.replace("//", "//ada:s3%20cr3t@");
    hideInstallers(box);
    box.configure({ default: { packages: ["lib"] } });
    assert.doesNotMatch(
      (await box.fails("lock", /no index gave uv-[^]*certificate/)).stderr,
      /cr3t/,
    );
    assert.match(
      (await box.ok("lock", { env: { PIP_CERT: box.path("ca.pem") } })).stderr,
      /Installed uv/,
    );
  },
);

test("a missing Python is installed once, unless that is turned off", { skip }, async (box) => {
  await offerNewPython(box);
  keepOnly(box);
  box.configure({ default: { packages: ["lib"] } });
  await box.fails("run --offline true", /no Python 3.8 or later[^]*since --offline is set/);
  for (
    const [name, value] of [["ENVKNIT_PYTHON_DOWNLOAD", "0"], ["UV_PYTHON_DOWNLOADS", "manual"]]
  ) {
    await box.fails("install", new RegExp(`since ${name} is ${value}`), {
      env: { [name!]: value },
    });
  }
  for (
    const [file, text, reason] of [
      [`${box.store}/config.yaml`, "python_download: false\n", /python_download is false/],
      [
        "off/envknit.yaml",
        "python_download: false\nenvironments: {default: {}}\n",
        /python_download is false/,
      ],
      [
        `${box.env.HOME}/.config/uv/uv.toml`,
        'python-downloads = "manual"\n',
        /uv failed[^]*manual/,
      ],
    ] as const
  ) {
    box.write("off/keep", "");
    box.write(file, text);
    await box.fails("install", reason, { cwd: "off" });
    Deno.removeSync(box.path(file));
  }
  assert.deepEqual(installedPythons(box), []);
  assert.equal(await box.python(`import lib; ${MINOR}`), "3.12");
  await box.fails("run --python 3.99 true", /no Python matches 3.99[^]*since uv failed/);
  assert.equal(installedPythons(box).length, 1);
  assert.doesNotMatch((await box.ok("add tool")).stderr, /Installed Python/);
});

test("the Python that a project names is installed, and envknit says so", { skip }, async (box) => {
  await offerNewPython(box);
  keepOnly(box, OLD);
  box.write(
    "pyproject.toml",
    '[project]\nname = "p"\nversion = "1"\nrequires-python = ">=3.9"\ndependencies = ["lib"]\n',
  );
  box.write(".python-version", "3.12\n");
  const { stdout, stderr } = await box.ok(["run", "python", "-c", MINOR]);
  assert.match(stderr, /Installed Python 3\.12\.\d+ with uv/);
  assert.deepEqual([stdout, /warning/.test(stderr)], ["3.12\n", false]);
});

test("`lock` needs the project's Python only to build", { skip }, async (box) => {
  await offerNewPython(box);
  box.index.add(
    wheel({
      name: "modern",
      version: "1.0",
      requiresPython: ">=3.12",
      requires: ['lib; python_version >= "3.12"', 'absent; python_version < "3.12"'],
    }),
  );
  box.configure({ default: { python_version: ">=3.12", packages: ["modern"] } });
  keepOnly(box, NEW);
  await box.ok("lock");
  const real = box.lockText();
  Deno.removeSync(box.path("envknit.lock.yaml"));
  keepOnly(box, OLD);
  await box.ok("lock");
  assert.deepEqual([box.lockText(), installedPythons(box)], [real, []]);

  box.writeTree("built", sourceTree({ name: "built", version: "1.0" }, { dynamic: true }));
  box.configure({ default: { python_version: ">=3.12", packages: ["modern", "./built"] } });
  await box.fails("lock --offline", /no Python matches >=3.12/);
  assert.match((await box.ok("lock")).stderr, /Installed Python/);
  assert.ok(box.locked().includes("built==1.0"));
});

test(
  "a missing patch release falls to its minor version, with a warning",
  { skip },
  async (box) => {
    keepOnly(box, NEW);
    box.configure({
      default: { packages: ["lib"] },
      exact: { python_version: "3.12.99", packages: ["lib"] },
    });
    box.write(".python-version", "3.12.98\n");
    const { stderr } = await box.ok("install");
    assert.match(
      stderr,
      /\.python-version asks for Python 3\.12\.98, which is not installed, so 3\.12\.\d+ is used/,
    );
    assert.equal(await box.python(`import lib; ${MINOR}`, "--frozen --env exact"), "3.12");
    await box.fails("run --python 3.12.99 true", /no Python matches 3.12.99/);
    box.configure({ default: { python_version: "==3.12.99" } });
    await box.fails("install", /no Python matches ==3.12.99/);
  },
);

test("an old Python on PATH does not win for a new project", { skip }, async (box) => {
  keepOnly(box, OLD);
  box.write("old/keep", "");
  assert.match(
    (await box.ok("init", { cwd: "old" })).stderr,
    /will run on Python 3\.9.*needs 3\.10/,
  );
  const failure = async (code: string) =>
    (await box.run(["run", "python", "-c", code], { cwd: "old" })).stderr;
  assert.match(
    await failure("import envknit"),
    /ImportError: .* needs Python 3\.10 or later, and this is 3\.9/,
  );
  // A view with a relaxed package has imported a part of the runtime already.
  await box.ok("add --relax app==1.0 lib==2.0", { cwd: "old" });
  assert.match(
    await failure("import envknit; envknit.use('lib', '2.0')"),
    /ImportError: .* needs Python 3\.10/,
  );

  await offerNewPython(box);
  assert.match((await box.ok("init")).stderr, /Installed Python 3\.12[^]*Chose Python 3\.12/);
  assert.match(box.read("envknit.yaml"), /python_version: "3\.12"/);
  assert.equal(await box.python(MINOR), "3.12");
  assert.equal(await box.python(MINOR, "", { cwd: "old" }), "3.9");
});

test("Apple's python3 is not started while its developer tools are missing", {
  skip: needsPosix("Apple's tools"),
}, async (box) => {
  box.write(`${box.root}/apple/python3`, `#!/bin/sh\n: >"${box.root}/dialog"\nexit 1\n`, 0o755);
  box.configure({ default: {} });
  const env = { PATH: `${box.root}/apple:${box.env.PATH}` };
  for (const [status, isStarted] of [[2, false], [0, true]] as const) {
    box.write(`${box.root}/apple/xcode-select`, `#!/bin/sh\nexit ${status}\n`, 0o755);
    await box.ok("doctor --offline", { env });
    assert.equal(box.has(`${box.root}/dialog`), isStarted);
  }
});

test("`doctor` names a self-check of the runtime that fails", {}, async (box) => {
  box.configure({ default: {} });
  const python = async () =>
    (await box.json("doctor --offline")).checks.find(({ topic }: { topic: string }) =>
      topic === "python"
    );
  assert.equal((await python()).status, "ok");
  // This Python is the real one, without its ctypes.
  const blocked = box.writeProgram(
    `${box.root}/python-without-ctypes`,
    `import subprocess, sys
flags, code, *rest = sys.argv[1:]
sys.exit(subprocess.call([sys.executable, flags, "import sys; sys.modules['_ctypes'] = None; " + code, *rest]))`,
  );
  disguisePython(box, `facts["executable"] = ${JSON.stringify(blocked)}`);
  const { status, message } = await python();
  assert.match(`${status} ${message}`, /^warn [^]*C stack cannot be read[^]*built without ctypes/);
});
