// Each place in which uv, Poetry or PDM names a source is followed or refused. The machine's index
// has a stranger's `lib` 2.0, and ours is 0.5.

import assert from "node:assert/strict";
import { remove } from "../../src/base/files.ts";
import { platform } from "../../src/base/platform/current.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { IS_WINDOWS } from "../support/system.ts";
import { sourceTree, wheel } from "../support/wheels.ts";

const HEAD = '[project]\nname = "mine"\nversion = "1"\n';
const NEEDS_LIB = `${HEAD}dependencies = ["lib"]\n`;
const OURS = wheel({ name: "lib", version: "0.5" });

/** Locks afresh with `files`, and takes them away again. */
async function lockWith(
  box: Sandbox,
  files: Record<string, string>,
  env: Record<string, string> = {},
) {
  const paths = Object.entries(files).map(([path, text]) => box.write(path, text));
  const { stderr } = await box.ok("lock", { env });
  const [locked, text] = [box.locked(), box.lockText()];
  [...paths, box.path("envknit.lock.yaml")].forEach((path) => remove(path));
  return { locked, text, stderr };
}

test(
  "uv's files beside the project, above it, of the user and of the system count",
  {},
  async (box) => {
    const { url } = box.serve([OURS]);
    const [user, system] = [`${box.userConfig}/uv/uv.toml`, `${box.root}/system/uv/uv.toml`];
    const main = `index-url = "${url}"`;
    box.write("pyproject.toml", NEEDS_LIB);
    const places: [Record<string, string>, Record<string, string>?][] = [
      [{ "uv.toml": `[pip]\n${main}` }],
      [{ "../uv.toml": main }],
      [{ "../pyproject.toml": `[tool.uv]\n${main}` }],
      [{ [user]: `[[index]]\nurl = "${url}"` }],
      [{ [system]: main }, { [platform.folders.systemConfig[0]]: `${box.root}/system` }],
      [{ "named.toml": main }, { UV_CONFIG_FILE: "named.toml" }],
    ];
    for (const [files, env] of places) {
      assert.deepEqual(
        (await lockWith(box, files, env)).locked,
        ["lib==0.5"],
        Object.keys(files)[0],
      );
    }
    // What the machine says is no part of the lock.
    box.write(user, `${main}\nresolution = "lowest"`);
    assert.match((await box.ok("lock")).stderr, /does not follow[^]*uv.toml: resolution/);
    box.write(user, `[index]\nurl = "${url}"`);
    await box.ok("check");
    await box.fails("lock --update lib", /uv.toml: index: `index` must be a list/);

    // A mirror for uv does not get ahead of a project's own index.
    box.configure({ default: { packages: ["lib"], index_url: url } });
    remove(box.path("pyproject.toml"));
    const { locked, stderr } = await lockWith(box, {
      [user]: `[[index]]\nurl = "${box.index.url}"`,
    });
    assert.deepEqual(locked, ["lib==0.5"]);
    assert.match(stderr, /uv.toml: its indexes, since the project names its own/);
  },
);

test("the settings and logins of PDM and Poetry count", {}, async (box) => {
  const index = box.serve([OURS]);
  index.password = "me:made up";
  const login = 'username = "me"\npassword = "made up"\n';
  const pdmFolder = IS_WINDOWS ? `${box.env.LOCALAPPDATA}/pdm/pdm` : `${box.userConfig}/pdm`;
  const pdm = `${NEEDS_LIB}[tool.pdm]\ndistribution = false\n`;
  const poetry = `${NEEDS_LIB}[[tool.poetry.source]]\nname = "our-own"\nurl = "${index.url}"\n`;
  const places: [Record<string, string>, Record<string, string>?][] = [
    [{ "pyproject.toml": NEEDS_LIB, "pdm.toml": `[pypi]\nurl = "${index.url}"\n${login}` }],
    [
      { "pyproject.toml": pdm, "pdm.toml": `pypi.url = "${box.index.url}"` },
      { PDM_PYPI_URL: index.url, PDM_PYPI_USERNAME: "me", PDM_PYPI_PASSWORD: "made up" },
    ],
    [{
      "pyproject.toml": `${pdm}[[tool.pdm.source]]\nname = "x"\ninclude_packages = ["lib"]`,
      [`${pdmFolder}/config.toml`]: `[pypi.x]\nurl = "${index.url}"\n${login}`,
    }],
    [{
      "pyproject.toml": poetry,
      [`${box.userConfig}/pypoetry/auth.toml`]: `[http-basic.our-own]\n${login}`,
    }],
    [
      { "pyproject.toml": poetry, "poetry.toml": '[http-basic.our-own]\nusername = "me"' },
      { POETRY_HTTP_BASIC_OUR_OWN_PASSWORD: "made up" },
    ],
  ];
  for (const [files, env] of places) {
    const { locked, text } = await lockWith(box, files, env);
    assert.deepEqual(locked, ["lib==0.5"], JSON.stringify([files, env]));
    assert.doesNotMatch(text, /made/);
  }
  const { stderr } = await lockWith(box, {
    "pyproject.toml": NEEDS_LIB,
    "poetry.toml": `repositories.x.url = "${index.url}"\nsolver.min-release-age = 7`,
  });
  assert.match(
    stderr,
    /poetry.toml: solver.min-release-age\n.*repositories.x.url, where Poetry only/,
  );
});

test("a source holds where only another package needs it", {}, async (box) => {
  const own = box.serve([OURS]);
  box.write(`vendor/${OURS.file}`, OURS.bytes);
  const head = `${HEAD}dependencies = ["tool"]\n[dependency-groups]\nother = ["lib"]\n`;
  const sources = [
    `sources.lib.path = "vendor/${OURS.file}"`,
    `sources.lib.index = "own"\nindex = [{ name = "own", url = "${own.url}", explicit = true }]`,
  ];
  for (const source of sources) {
    remove(box.path("envknit.lock.yaml"));
    box.write("pyproject.toml", head);
    await box.ok("lock --env default");
    box.write("pyproject.toml", `${head}[tool.uv]\n${source}`);
    await box.fails("run --frozen -- true", /lib` now has a source|index settings have changed/);
    await box.ok("lock --env default --update lib");
    assert.deepEqual(box.locked(), ["helper==1.0", "lib==0.5", "tool==1.0"]);
  }
});

test("a folder in an envknit.yaml does not lose its sources to an index", {}, async (box) => {
  box.write(`vendor/${OURS.file}`, OURS.bytes);
  const tree = sourceTree({ name: "near", version: "1", requires: ["lib"] });
  tree["pyproject.toml"] += `[tool.uv.sources]\nlib.path = "../vendor/${OURS.file}"`;
  box.writeTree("near", tree);
  await box.ok("init");
  await box.fails("add --no-install ./near", /gives lib a source[^]*add -r near\/pyproject.toml/);
  await box.ok("add --no-install -r near/pyproject.toml ./near");
  assert.deepEqual(box.locked(), ["lib==0.5", "near==1"]);
});
