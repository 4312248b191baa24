import assert from "node:assert/strict";
import { runtimeSources, version } from "../../src/assets.ts";
import { exists } from "../../src/base/files.ts";
import { REPOSITORY, TOOLS } from "../support/machine.ts";
import { type Sandbox, succeeded, test } from "../support/sandbox.ts";

const skip = !exists(`${REPOSITORY}/.git`) && "needs a git checkout";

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
  skip,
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
    const result = await box.exec([box.path("venv/bin/python"), "-c", program]);
    assert.equal(succeeded(result, spec).stdout, `${version()} 2.0 1.0\n`);
  }
  assert.equal(await box.out("--version"), `envknit ${version()}`);
});

// With Deno standing in for denort the output does not run, so this is all that can be tested
// offline.
test("`deno compile` accepts the module graph, and embeds every Python file", {}, async (box) => {
  const { success, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["task", "compile", "--output", box.path("compiled")],
    cwd: REPOSITORY,
    env: { DENORT_BIN: Deno.execPath() },
  }).output();
  const listing = new TextDecoder().decode(stderr);
  assert.ok(success, listing);
  const embedded = Deno.readFileSync(box.path("compiled")).subarray(-8 << 20);
  const text = new TextDecoder().decode(embedded);
  assert.match(listing, /Embedded Files[^]*runtime_py[^]*src/);
  for (const [path, source] of runtimeSources()) assert.ok(text.includes(source), path);
  assert.ok(text.includes(Deno.readTextFileSync(`${REPOSITORY}/src/toolchains/probe.py`)));
});
