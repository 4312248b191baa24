import assert from "node:assert/strict";
import { runtimeSources, version } from "../../src/assets.ts";
import { exists, listFolder, pythonIn } from "../../src/base/files.ts";
import { parentOf } from "../../src/base/paths.ts";
import { BINARY, IS_COMPILED, TOOLS } from "../support/machine.ts";
import { type Sandbox, succeeded, test } from "../support/sandbox.ts";
import { needsPosix, REPOSITORY, SLOW } from "../support/system.ts";

const skip = needsPosix("the build's shell scripts") ||
  !exists(`${REPOSITORY}/.git`) && "needs a git checkout";

/** Commits the working tree elsewhere and clones that, so that uncommitted work is tested too. */
async function clone(box: Sandbox) {
  const git =
    `git --git-dir="${box.root}/origin.git" --work-tree="${REPOSITORY}" -c user.name=t -c user.email=t@localhost`;
  await box.sh(
    `git init -q --bare "${box.root}/origin.git"; ${git} add -A; ${git} commit -qm tree; git clone -q "${box.root}/origin.git" "${box.root}/clone"`,
  );
  return `${box.root}/clone`;
}

test("a fresh clone builds, and runs the main job with no Deno, no uv and an empty store", {
  online: true,
  skip: skip || SLOW,
}, async (box) => {
  const cwd = await clone(box);
  await box.sh('rm -r "$ENVKNIT_HOME" ../bin/uv ../bin/envknit');
  const { stdout, stderr } = succeeded(
    await box.exec([`${cwd}/scripts/deno`, "task", "demo"], { cwd }),
    "the demo",
  );
  assert.match(stderr, /Fetching Deno[^]*Installed uv/);
  assert.match(
    stdout,
    /requests 2\.32\.3 on urllib3 2\.\S+: 200\nrequests 2\.28\.2 on urllib3 1\.26\.\d+: 200/,
  );
  assert.equal(await box.sh("git status --porcelain", { cwd }), "");
});

test("the runtime installs from its wheel and from git, and finds the store", {
  online: true,
  skip,
}, async (box) => {
  const source = await clone(box);
  box.configure({
    default: { index_url: box.index.url, packages: ["app"] },
    old: { index_url: box.index.url, packages: ["app==1.0"] },
  });
  await box.ok("install");
  await box.sh(`"${TOOLS}/pip" wheel -q --no-deps "${source}/runtime_py"`);
  const program =
    "import envknit\nenvknit.enable()\nimport app\nwith envknit.use('app', '1.0'):\n  import lib\nprint(envknit.__version__, app.__version__, lib.__version__)";
  for (
    const spec of [
      `envknit-${version()}-py3-none-any.whl`,
      `git+file://${source}#subdirectory=runtime_py`,
    ]
  ) {
    await box.sh(
      `rm -rf venv; uv venv -q venv; "${TOOLS}/pip" --python venv/bin/python install -q "${spec}"; ls venv/lib/*/site-packages/envknit/py.typed`,
    );
    const result = await box.exec([pythonIn(box.path("venv")), "-c", program]);
    assert.equal(succeeded(result, spec).stdout, `${version()} 2.0 1.0\n`);
  }
  assert.equal(await box.out("--version"), `envknit ${version()}`);
});

async function build(flags: string[], env: Record<string, string> = {}) {
  const { code, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["task", "--quiet", "build", ...flags],
    cwd: REPOSITORY,
    env,
  }).output();
  return { code, signal: null, stdout: "", stderr: new TextDecoder().decode(stderr) };
}

// With Deno standing in for denort the output does not run, so this is what can be tested anywhere.
test("`deno compile` embeds every Python file, and asks for no code cache", {
  skip: needsPosix("the build's shell scripts"),
}, async (box) => {
  const output = ["--output", box.path("compiled")];
  const { stderr } = succeeded(await build(output, { DENORT_BIN: Deno.execPath() }), "the build");
  assert.match(stderr, /: compiled, on Deno/);
  const text = new TextDecoder().decode(Deno.readFileSync(box.path("compiled")).subarray(-8 << 20));
  for (const [path, source] of runtimeSources()) assert.ok(text.includes(source), path);
  assert.ok(text.includes(Deno.readTextFileSync(`${REPOSITORY}/src/toolchains/probe.py`)));
  assert.ok(/"entrypoint_key":"js\/start-[0-9a-f]{16}\.js"/.test(text), "the entry has no key");
  assert.ok(text.includes('"code_cache_key":null'), "it would keep a code cache");

  const refusal = await build(output, { DENORT_BIN: box.path("missing") });
  assert.equal(refusal.code, 1);
  assert.match(refusal.stderr, /^error: [^]*^hint: set DENORT_BIN/m);
});

test("nothing is kept in the temporary folder", {}, async (box) => {
  const folder = parentOf(box.write("tmp/keep", ""));
  const env = { TMPDIR: folder, TEMP: folder };
  box.configure({ default: {} });
  for (const command of ["--version", "install", "run true"]) await box.ok(command, { env });
  // uv's own lock files hold nothing.
  assert.deepEqual(listFolder(folder).filter((name) => !/^uv-.*\.lock$/.test(name)), ["keep"]);
});

test("another build takes none of this one's plans", {
  skip: needsPosix("the build's shell scripts") || !IS_COMPILED && "needs the compiled form",
}, async (box) => {
  const entry = box.write(
    "next/main.ts",
    Deno.readTextFileSync(`${REPOSITORY}/main.ts`).replaceAll('"./src/', `"${REPOSITORY}/src/`) +
      "console.log('another release');",
  );
  succeeded(await build(["--entry", entry, "--output", box.path("next/envknit")]), "the build");
  box.configure({ default: {} });
  const plans = () => listFolder(`${box.store}/cache/plans/v1`).length;
  await box.sh(`cp "${BINARY}" envknit; ./envknit run true; ./envknit run true`);
  assert.equal(plans(), 1);
  await box.sh("next/envknit run true");
  assert.equal(plans(), 2);
});
