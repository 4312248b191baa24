import assert from "node:assert/strict";
import { splitPathList } from "../../src/base/files.ts";
import { loadCommands } from "../../src/commands/index.ts";
import { PYTHON_MINOR, pythonOf, which } from "../support/machine.ts";
import { test } from "../support/sandbox.ts";
import { IS_WINDOWS } from "../support/system.ts";
import { wheel } from "../support/wheels.ts";

test("check catches each kind of change, and changes nothing", {}, async (box) => {
  const base = { packages: ["app>=1"], dev_packages: ["tool"] };
  box.configure({ default: base });
  await box.fails("check", /there is no envknit.lock.yaml/);
  await box.ok("lock");
  const lock = box.lockText();
  assert.deepEqual(await box.json("check"), { ok: true, problems: [] });
  const changes: [object, RegExp][] = [
    [{ packages: ["app>=0.5"] }, /`app>=0.5` is new/],
    [{ packages: ["app[fast]>=1"] }, /`app\[fast]>=1` is new/],
    [{ packages: ["app>=1; os_name == 'posix'"] }, /os_name/],
    [{ dev_packages: [] }, /`tool` is gone from dev_packages/],
    [{ constraints: ["lib<3"] }, /constraints/],
    [{ index_url: `${box.index.url}/` }, /index settings/],
    [{ python_version: PYTHON_MINOR }, /python_version is 3.\d+, and was unset/],
  ];
  for (const [change, reason] of changes) {
    box.configure({ default: { ...base, ...change } });
    assert.match((await box.fails("check", /does not match/)).stdout, reason);
  }
  assert.equal(box.lockText(), lock);
  box.configure({ default: base });
  box.write("envknit.lock.yaml", lock.replace(/ {4}- name: helper\n( {6}.*\n)+/, ""));
  assert.match((await box.fails("check", /does not match/)).stdout, /`helper` is needed/);
});

test("tree, why and graph, on a graph with a cycle", {}, async (box) => {
  box.index.add(
    wheel({ name: "hen", version: "1", requires: ["egg"] }),
    wheel({ name: "egg", version: "1", requires: ["hen", "lib"] }),
  );
  box.configure({ default: { packages: ["app", "hen"], dev_packages: ["lib"] } });
  await box.ok("lock");
  assert.equal(
    await box.out("tree"),
    `default
├── app 2.0
│   ├── lib 2.0
│   └── zosonly 1.0 [sys_platform == "zos"]
├── hen 1
│   └── egg 1
│       ├── hen 1 (*)
│       └── lib 2.0
└── lib 2.0 (dev)`,
  );
  assert.doesNotMatch(await box.out("tree --depth 0"), /egg/);
  assert.equal(
    await box.out("why LIB"),
    `default: lib 2.0
  app 2.0 -> lib 2.0
  hen 1 -> egg 1 -> lib 2.0
  lib 2.0 (dev) is in the config`,
  );
  await box.fails("why eg", /did you mean `egg`/);
  const [{ packages }] = (await box.json("graph")).environments;
  assert.deepEqual(packages.at(-1), {
    name: "egg",
    version: "1",
    dev: false,
    dependencies: [{ name: "hen", version: "1", marker: null }, {
      name: "lib",
      version: "2.0",
      marker: null,
    }],
  });
  assert.match(
    await box.out("graph --format mermaid"),
    /^graph LR\n[^]*e0p0\["app 2.0"][^]*e0p0 -->\|"sys_platform == #34;zos#34;"\| e0p3/,
  );
  assert.match(await box.out("graph --format dot"), /^digraph[^]*e0p1 -> e0p4;[^]*e0p4 -> e0p1;/);
});

test(
  "1,500 packages in diamonds: output stays linear, and PYTHONPATH collapses",
  {},
  async (box) => {
    const name = (n: number) => `generated-package-with-a-long-name-${n}`;
    const below = (n: number) =>
      [2, 3].map((step) => n - n % 2 + step).filter((each) => each < 1500).map(name);
    box.index.add(
      ...Array.from(
        { length: 1500 },
        (_, n) => wheel({ name: name(n), version: "1", requires: below(n) }),
      ),
    );
    box.configure({ default: { packages: [name(0), name(1)] } });
    const path = await box.python(
      `import os, ${name(1499).replaceAll("-", "_")}; print(os.environ["PYTHONPATH"])`,
    );
    assert.match(splitPathList(path).join("|"), /^[^|]*\/runtime\/v1\/\w+\|[^|]*\/site-packages$/);
    for (const command of ["tree --depth 2000", `why ${name(1499)}`, "graph"]) {
      const lines = (await box.out(command)).split("\n");
      assert.ok(
        lines.length > 2990 && lines.length < 3010 && lines.every((line) => line.length < 250),
        `${command}: ${lines.length}`,
      );
    }
  },
);

const minor = PYTHON_MINOR === "3.10" ? "3.11" : "3.10";

test(
  "status says how each contested version loads",
  { skip: !pythonOf(minor) && "needs a second Python" },
  async (box) => {
    box.offerOnPath(minor);
    const native = (version: string, python: string) =>
      wheel({
        name: "fast",
        version,
        tag: `cp${python.replace(".", "")}-none-any`,
        files: { [`fast/_c.${IS_WINDOWS ? "pyd" : "abi3.so"}`]: "" },
      });
    box.index.add(native("2", PYTHON_MINOR), native("1", minor));
    box.configure({
      default: { packages: ["lib", "fast==2", "helper"] },
      old: { python_version: minor, packages: ["lib<2", "fast==1", "helper"] },
    });
    await box.ok("install");
    const { multiple_versions: contested } = await box.json("status");
    assert.deepEqual(
      contested.flatMap((each: { name: string; versions: Record<string, string>[] }) =>
        each.versions.map(({ version, access }) => `${each.name} ${version} ${access}`)
      ),
      ["fast 2 native", "fast 1 worker", "lib 2.0 use", "lib 1.0 use"],
    );
    assert.match(await box.out("status"), /^old +3\.\S+ +- +3 \(0 dev\) +current +yes$/m);
  },
);

test("doctor gives a fix for each finding", {}, async (box) => {
  box.configure({ default: { packages: ["lib"] } });
  await box.ok("install");
  assert.ok(
    (await box.json("doctor")).checks.every(({ status }: { status: string }) => status === "ok"),
  );
  box.configure({
    default: { packages: ["tool"], extra_index_urls: ["http://127.0.0.1:9/simple"] },
    old: { python_version: "3.99", node_version: "98" },
  });
  const { code, stdout } = await box.run("doctor --json", { env: { ENVKNIT_NODE_DOWNLOAD: "0" } });
  const findings = JSON.parse(stdout).checks.filter(({ status }: { status: string }) =>
    status !== "ok"
  );
  assert.deepEqual(findings.map(({ topic }: { topic: string }) => topic), [
    "lock",
    "python",
    "node",
    "index",
    "index",
  ]);
  assert.ok(code === 1 && findings.every(({ fix }: { fix: string }) => fix));
});

test("every command has help with an example, within 80 columns", {}, async (box) => {
  for (const { name, subcommands } of await loadCommands()) {
    for (const path of [name, ...subcommands?.map((each) => `${name} ${each.name}`) ?? []]) {
      const help = await box.out(`${path} --help`);
      assert.match(help, new RegExp(`Examples:\n.*envknit ${path}`));
      assert.deepEqual(help.split("\n").filter((line) => line.length > 80), []);
    }
  }
});

test("usage errors exit 2 with a suggestion; a closed pipe is no error", {}, async (box) => {
  await box.fails("instal", /unknown command[^]*did you mean install/, { code: 2 });
  await box.fails("install --frozn", /did you mean --frozen/, { code: 2 });
  await box.fails("uninstall x", /did you mean remove/, { code: 2 });
  await box.fails("install httpx", /`envknit add` takes new packages/, { code: 2 });
  await box.fails("add requirements.txt", /add -r requirements.txt/, { code: 2 });
  await box.fails("add httpx 0.27.0", /httpx==0.27.0/, { code: 2 });
  await box.fails("store lst", /did you mean list/, { code: 2 });
  for (
    const args of [
      "run",
      "add",
      "env",
      "tree --depth x",
      "why a b",
      "init --backend conda",
      "completions csh",
    ]
  ) {
    await box.fails(args, /./, { code: 2 });
  }
  assert.match(await box.out("--version"), /^envknit \d+\.\d+\.\d+$/);
  const child = box.start([box.envknit, "--help"]);
  await child.stdout.cancel();
  assert.deepEqual([await new Response(child.stderr).text(), (await child.status).code], ["", 0]);
});

test("colour is for terminals, unless NO_COLOR is set", {
  skip: !which("script") && "needs script(1)",
}, async (box) => {
  box.configure({ default: {} });
  const isColoured = async (command: string, env = {}) =>
    (await box.sh(command, { env: { TERM: "xterm", ...env } })).includes("\x1b[");
  const onTerminal = "script -qec 'envknit env list' /dev/null";
  assert.deepEqual([
    await isColoured(onTerminal),
    await isColoured(onTerminal, { NO_COLOR: "1" }),
    await isColoured("envknit env list"),
  ], [true, false, false]);
});
