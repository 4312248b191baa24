import assert from "node:assert/strict";
import { parse as parseYaml } from "yaml";
import { fileUrl } from "../../src/base/paths.ts";
import { PYTHON_MINOR, pythonOf, which } from "../support/machine.ts";
import { test, testBothBackends } from "../support/sandbox.ts";
import { FOREIGN, SLOW } from "../support/system.ts";
import { sha256, sourceTree, wheel } from "../support/wheels.ts";

testBothBackends("extras, markers, sdists and transitive dev packages", {}, async (box) => {
  box.configure({
    default: {
      packages: ["app", 'helper; python_version < "3"'],
      dev_packages: ["App[FAST]", "from_source"],
    },
  });
  await box.ok("install");
  const here = box.locked().filter((entry) => !entry.startsWith("zosonly"));
  assert.deepEqual(here.filter((entry) => !entry.startsWith("helper")), [
    "app==2.0",
    "from-source==1.0 dev",
    "lib==2.0",
    "speedup==1.0 dev",
  ]);
  assert.deepEqual(await box.visible(), [
    "app==2.0",
    "from-source==1.0",
    "helper==1.0",
    "lib==2.0",
    "speedup==1.0",
  ]);
  assert.deepEqual(await box.visible("--no-dev"), ["app==2.0", "lib==2.0"]);
  assert.ok(box.lockText().includes(sha256(wheel({ name: "lib", version: "2.0" }).bytes)));
  assert.doesNotMatch(box.lockText(), /127\.0\.0\.1|envknit-test|install_path|\d{4}-\d\d-\d\dT/);
  await box.ok("verify");
});

testBothBackends("pins stay until they are asked to move or ruled out", {}, async (box) => {
  box.configure({ default: { packages: ["lib", "other-thing"] } });
  await box.ok("lock");
  box.index.add(
    wheel({ name: "lib", version: "3.0" }),
    wheel({ name: "other-thing", version: "2.0" }),
  );
  await box.ok("add --no-install helper");
  assert.deepEqual(box.locked(), ["helper==1.0", "lib==2.0", "other-thing==1.10"]);
  await box.ok("lock --update LIB");
  assert.deepEqual(box.locked(), ["helper==1.0", "lib==3.0", "other-thing==1.10"]);
  await box.ok("add --no-install app==1.0");
  assert.deepEqual(box.locked().filter((entry) => /^(lib|other)/.test(entry)), [
    "lib==1.0",
    "other-thing==1.10",
  ]);
});

testBothBackends("a conflict is explained, and changes neither file", {}, async (box) => {
  box.configure({ web: { packages: ["app==1.0"] } });
  await box.ok("lock");
  const before = [box.read("envknit.yaml"), box.lockText()];
  await box.fails(
    "add --env web lib==2.0",
    /environment `web`, app 1.0 needs lib<2, and you have lib==2.0/,
  );
  await box.fails("add no-such-package", /package was not found[^]*no-such-package/);
  assert.deepEqual([box.read("envknit.yaml"), box.lockText()], before);
});

testBothBackends("an index without hashes still gives a hashed lock", {}, async (box) => {
  box.index.listsHashes = false;
  const foreign = wheel({ name: "lib", version: "2.0", tag: FOREIGN.tag });
  box.index.add(foreign);
  box.configure({ default: { packages: ["lib"] } });
  assert.deepEqual(await box.visible(), ["lib==2.0"]);
  assert.ok(
    box.lockText().includes(sha256(foreign.bytes)),
    "other platforms' wheels are locked too",
  );
});

testBothBackends("URLs, archives, folders, editables and git", {
  skip: !which("git") && "needs git",
}, async (box) => {
  box.write(
    "vendor/local_wheel-1.0-py3-none-any.whl",
    wheel({ name: "local-wheel", version: "1.0" }).bytes,
  );
  box.writeTree(
    "libs/plain one",
    sourceTree({ name: "plain", version: "1.0", requires: ["helper"] }),
  );
  box.writeTree("live", sourceTree({ name: "live", version: "0.3" }, { dynamic: true }));
  box.writeTree(`${box.root}/repo`, sourceTree({ name: "from-git", version: "1.0" }));
  const commit =
    "git add . && git -c user.name=t -c user.email=t@localhost commit -qm change && git rev-parse HEAD";
  const first = await box.sh(`git init -q && ${commit}`, { cwd: `${box.root}/repo` });
  await box.ok("init");
  await box.ok([
    "add",
    `${box.index.origin}/files/speedup-1.0-py3-none-any.whl`,
    "../vendor/local_wheel-1.0-py3-none-any.whl",
    "./plain one",
    `git+${fileUrl(box.root)}/repo`,
  ], { cwd: "libs" });
  box.write(`${box.root}/repo/src/from_git.py`, "__version__ = 'moved on'\n");
  await box.sh(commit, { cwd: `${box.root}/repo` });
  await box.ok("add --editable live");

  assert.deepEqual(box.locked(), [
    "from-git==1.0",
    "helper==1.0",
    "live==0.3",
    "local-wheel==1.0",
    "plain==1.0",
    "speedup==1.0",
  ]);
  assert.ok(box.lockText().includes(`@${first}`), "the branch stays at its locked commit");
  assert.ok(!box.lockText().includes("my pr") && !box.read("envknit.yaml").includes("my pr"));
  const versions =
    "import from_git as a, live as b, plain as c; print(a.__version__, b.__version__, c.__version__)";
  assert.equal(await box.python(versions), "1.0 0.3 1.0");
  box.write("live/src/live.py", "__version__ = 'edited'\n");
  box.write("libs/plain one/src/plain.py", "__version__ = 'rebuilt'\n");
  assert.equal(await box.python(versions, "--frozen"), "1.0 edited rebuilt");

  box.writeTree(
    "live",
    sourceTree({ name: "live", version: "0.3", requires: ["lib"] }, { dynamic: true }),
  );
  assert.match((await box.fails("check", /does not match/)).stdout, /local package/);
});

test("the same input gives the same bytes, in any folder and order", {}, async (box) => {
  box.configure({ default: { packages: ["app>=1,<3", "tool"] }, old: { packages: ["app==1.0"] } });
  await box.ok("lock");
  const other = box.configure({
    old: { packages: ["APP==1.0"] },
    default: { packages: ["tool", "app <3, >=1"] },
  }, `${box.root}/other`);
  await box.ok("lock", { cwd: other });
  assert.equal(box.read(`${other}/envknit.lock.yaml`), box.lockText());
  assert.match(box.lockText(), /name: zosonly\n.*\n {6}marker: 'sys_platform == "zos"'/);
});

test("a lock that splits by Python keeps the pins of each side", {}, async (box) => {
  const release = (version: string, requiresPython: string) =>
    wheel({ name: "split", version, requiresPython });
  const list = (dists: ReturnType<typeof wheel>[], needs: string[]) =>
    dists.map((dist, at) =>
      `<a href="/files/${dist.file}#sha256=${sha256(dist.bytes)}" data-requires-python="&gt;=${
        needs[at]
      }">${dist.file}</a>`
    );
  const dists = [
    release("1.0", ">=3.8"),
    release("2.0", `>=${PYTHON_MINOR}`),
    release("1.1", ">=3.8"),
    release("2.1", `>=${PYTHON_MINOR}`),
  ];
  const links = list(dists, ["3.8", PYTHON_MINOR, "3.8", PYTHON_MINOR]);
  let published = 2;
  box.index.add(...dists);
  box.index.intercept = (path) =>
    path === "/simple/split/"
      ? new Response(links.slice(0, published).join("\n"), {
        headers: { "content-type": "text/html" },
      })
      : undefined;
  box.configure({ default: { python_version: `>=3.8,<=${PYTHON_MINOR}.99`, packages: ["split"] } });
  assert.deepEqual(await box.visible(), ["split==2.0"]);
  assert.deepEqual(box.locked(), ["split==1.0", "split==2.0"]);
  published = 4;
  await box.ok("add helper");
  assert.deepEqual(box.locked(), ["helper==1.0", "split==1.0", "split==2.0"]);
  const [, older] = parseYaml(box.lockText()).environments.default;
  assert.equal(older.marker, `python_full_version < "${PYTHON_MINOR}"`);
  await box.ok("lock --update split");
  assert.deepEqual(box.locked(), ["helper==1.0", "split==1.1", "split==2.1"]);
});

test("adding a package never blesses new bytes of another", {}, async (box) => {
  box.configure({ default: { packages: ["lib"] } });
  await box.ok("lock");
  const replaced = wheel({ name: "lib", version: "2.0", files: { "lib/extra.py": "" } });
  box.index.add(replaced);
  await box.ok("add --no-install helper");
  assert.ok(!box.lockText().includes(sha256(replaced.bytes)));
  assert.match((await box.ok("lock --update lib")).stderr, /lib 2.0 \(other hashes\)/);
  assert.ok(box.lockText().includes(sha256(replaced.bytes)));
});

test("a lock made by one backend installs with the other", { backend: "pip" }, async (box) => {
  box.configure({ a: { backend: "uv", packages: ["app[fast]"] }, b: { packages: ["tool"] } });
  await box.ok("lock");
  box.configure({ a: { packages: ["app[fast]"] }, b: { backend: "uv", packages: ["tool"] } });
  await box.ok("install --frozen");
  assert.equal(await box.out("run --env b -- run-tool"), "tool 1.0");
  assert.match(box.read(`${box.builds("app", "2.0")[0]}/app-2.0.dist-info/INSTALLER`), /pip/);
  assert.match(box.read(`${box.builds("tool", "1.0")[0]}/tool-1.0.dist-info/INSTALLER`), /uv/);
});

test("pip does the work where uv cannot be had", {}, async (box) => {
  box.takeOffPath("uv");
  box.index.add(
    wheel({ name: "uv", version: "0.13.15", tag: "py3-none-any", scripts: { uv: "uv:main" } }),
  );
  box.configure({ default: { packages: ["lib"] } });
  assert.match((await box.ok("install")).stderr, /uv could not be installed.*pip does the work/);
  assert.deepEqual(await box.visible(), ["lib==2.0"]);
});

testBothBackends(
  "an index that lacks what only another platform needs",
  {},
  async (box, backend) => {
    const requires = [
      "lib",
      `absent; os_name == "${FOREIGN.osName}"`,
      'absent; sys_platform == "emscripten"',
      'later; python_version >= "3.99"',
    ];
    box.index.add(wheel({ name: "partial", version: "1", requires }));
    box.configure({ default: { packages: ["partial"] } });
    const { stderr } = await box.ok("install");
    box.index.add(wheel({ name: "lib", version: "3" }));
    await box.ok("add helper");
    assert.deepEqual(await box.visible("--frozen"), ["helper==1.0", "lib==2.0", "partial==1"]);
    if (backend === "pip") return;
    assert.match(stderr, /could only be resolved for/);
    assert.doesNotMatch(box.lockText(), /marker:/);
    box.write(
      "envknit.lock.yaml",
      box.lockText().replace(
        /platform: 'sys_platform == "\w+"/,
        'platform: \'sys_platform == "aix"',
      ),
    );
    await box.fails("install --frozen", /resolved for another platform/);
  },
);

testBothBackends("a failed build names the package and its own words", {}, async (box) => {
  box.writeTree("broken", {
    ...sourceTree({ name: "broken", version: "1" }),
    "backend.py": "raise SystemExit('no compiler here')",
  });
  await box.ok("init");
  const { stderr } = await box.fails(
    "add ./broken",
    /could not be built from source[^]*broken[^]*no compiler here/,
  );
  assert.ok(stderr.split("\n").length < 25, stderr);
});

testBothBackends(
  "a local project's computed dependencies are followed",
  { skipWithPip: SLOW },
  async (box) => {
    const tree = sourceTree({ name: "live", version: "1" }, { dynamic: true });
    box.writeTree("live", {
      ...tree,
      "pyproject.toml": `${
        tree["pyproject.toml"]!.replace(
          '"version"]\ndependencies = []',
          '"version", "dependencies"]',
        )
      }# deps.txt\n`,
      "backend.py": tree["backend.py"]!.replace(
        /METADATA"] = .*/,
        '$& + "Requires-Dist: " + open("deps.txt").read()',
      ),
      "deps.txt": "lib\n",
    });
    box.configure({ default: { packages: ["-e live"] } });
    assert.deepEqual(await box.visible(), ["lib==2.0", "live==1"]);
    box.write("live/deps.txt", "helper\n");
    assert.deepEqual(await box.visible(), ["helper==1.0", "live==1"]);
    box.write("live/deps.txt", "lib\n");
    assert.deepEqual(await box.visible(box.has(`${box.store}/config.yaml`) ? "" : "--offline"), [
      "lib==2.0",
      "live==1",
    ]);
  },
);

testBothBackends("an extra that does not exist is a warning", {}, async (box) => {
  await box.ok("init");
  assert.match((await box.ok("add --no-install app[nope]")).stderr, /warning: .*extra.*nope/);
});

test("the pip of the oldest Python takes a local repository", {
  backend: "pip",
  skip: !(pythonOf("3.10") && which("git")) && "needs CPython 3.10 and git",
}, async (box) => {
  box.offerOnPath("3.10");
  box.writeTree(`${box.root}/repo`, sourceTree({ name: "from-git", version: "1.0" }));
  await box.sh(
    "git init -q && git add . && git -c user.name=t -c user.email=t@localhost commit -qm first",
    { cwd: `${box.root}/repo` },
  );
  box.configure({
    default: { python_version: "3.10", packages: [`from-git @ git+${fileUrl(box.root)}/repo`] },
  });
  assert.deepEqual(await box.visible(), ["from-git==1.0"]);
  assert.doesNotMatch(box.lockText(), /localhost/);
});
