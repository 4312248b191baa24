// The config and the lock as people really write them.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { PYTHON_MINOR, which } from "../support/machine.ts";
import { test } from "../support/sandbox.ts";
import { wheel } from "../support/wheels.ts";

const CONFIG = `# Café's packages
environments:
  default:
    packages:
      - App[Fast]>=1   # the big one
      - name: other.THING
        version: 1.10
    dev_packages:
`;

const ENCODINGS: Record<string, (text: string) => Uint8Array> = {
  "CRLF": (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "a BOM": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "UTF-16 big-endian": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
};

test("encodings and line ends change nothing, and edits keep them", {}, async (box) => {
  box.write("envknit.yaml", CONFIG);
  await box.ok("lock");
  const before = box.lockText();
  await box.ok("add --dev helper");
  assert.equal(box.read("envknit.yaml"), `${CONFIG}      - helper\n`);
  const after = box.lockText();
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    box.write("envknit.yaml", encode(CONFIG));
    box.write("envknit.lock.yaml", encode(before));
    box.write("dev.txt", encode("# für Tests\nhelper\n"));
    const used = "import envknit; print(envknit.import_version('other-thing', '1.10').__version__)";
    assert.equal(await box.python(used, "--frozen"), "1.10", name);
    await box.ok("add --dev -r dev.txt");
    assert.deepEqual(
      Buffer.from(Deno.readFileSync(box.path("envknit.yaml"))),
      encode(`${CONFIG}      - helper\n`),
      name,
    );
    assert.deepEqual(
      Buffer.from(Deno.readFileSync(box.path("envknit.lock.yaml"))),
      encode(after),
      name,
    );
  }
});

test("anchors and flow style give the same lock", {}, async (box) => {
  box.configure({ a: { packages: ["lib==1.0"] }, b: { packages: ["lib==1.0", "helper"] } });
  await box.ok("lock");
  const expected = box.lockText();
  Deno.removeSync(box.path("envknit.lock.yaml"));
  box.write(
    "envknit.yaml",
    "x-base: &base {packages: [lib==1.0]}\nenvironments: {a: *base, b: {<<: *base}}\n",
  );
  await box.ok("add --env b helper");
  assert.equal(box.lockText(), expected);
});

test("unquoted versions keep their zeros", {}, async (box) => {
  box.write(
    "envknit.yaml",
    "environments:\n  default:\n    python_version: 3.10\n    node_version: 20.10\n",
  );
  const [environment] = (await box.json("env list")).environments;
  assert.deepEqual([environment.python_version, environment.node_version], ["3.10", "20.10"]);
});

const laughs = Array.from(
  { length: 9 },
  (_, n) => `x-${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`,
);
const BAD_CONFIGS: [string | Uint8Array, RegExp][] = [
  ["environments:\n  default:\n\tpackages: []\n", /envknit.yaml:3: a tab/],
  ["environments:\n  a: {}\n  a: {}\n", /envknit.yaml:3: duplicate key `a`/],
  [
    "environments:\n<<<<<<< HEAD\n  a:\n=======\n  b:\n>>>>>>> other\n",
    /envknit.yaml:2: unresolved merge conflict/,
  ],
  ["environments:\n  a: [\n", /envknit.yaml:\d: invalid YAML/],
  [
    "environments:\n  a:\n    pakages: []\n",
    /envknit.yaml:3: unknown key `pakages`[^]*did you mean `packages`/,
  ],
  ["environments:\n  a:\n    packages:\n      - nme: x\n", /envknit.yaml:4: unknown key `nme`/],
  ["environments:\n  a:\n    packages: httpx\n", /envknit.yaml:3: `packages` must be a list/],
  [
    "environments:\n  a:\n    backend: conda\n",
    /envknit.yaml:3: `backend` cannot be `conda`[^]*uv, pip/,
  ],
  [
    "environments:\n  a:\n    packages:\n      - ok\n      - httpx=1\n",
    /envknit.yaml:5: invalid requirement[^]*httpx=1\n {7}\^/,
  ],
  [
    "environments:\n  a:\n    python_version: latest\n",
    /envknit.yaml:3: `latest` is no Python version/,
  ],
  ["environments:\n  ../up: {}\n", /envknit.yaml:2: "..\/up" cannot name an environment/],
  [Buffer.from("environments:\n# caf\xe9\n", "latin1"), /envknit.yaml:2: this is not UTF-8/],
  [`# ${"x".repeat(1 << 20)}`, /larger than the limit of 1.0 MiB/],
  [`environments: ${"[".repeat(100_000)}`, /deeper than the limit of 64/],
  [`x-0: &a0 [x]\n${laughs.join("\n")}\n`, /aliases expand past the limit/],
];

test("a bad config gets its cause and its line", {}, async (box) => {
  await box.fails("install", /no envknit.yaml[^]*envknit init/);
  for (const [content, message] of BAD_CONFIGS) {
    box.write("envknit.yaml", content);
    await box.fails("check", message);
  }
  box.configure({ default: {} });
  await box.fails(
    "run --env defualt -- true",
    /no environment `defualt`[^]*did you mean `default`/,
  );
  box.write(`${box.store}/config.yaml`, "paralel_jobs: 2\n");
  await box.fails("install", /config.yaml:1: unknown key `paralel_jobs`/);
});

test("a bad lock is refused and left as it is", {}, async (box) => {
  box.configure({ default: {} });
  const entry = (fields: string) =>
    `environments:\n  default:\n    - {name: a, version: '1', ${fields}}\n`;
  const cases: [string, RegExp][] = [
    ["schema_version: '2.0'\nfeatures: [private_copies, wings]\npackages: []\n", /upgrade envknit/],
    ["schema_version: '2.0'\npackages: []\n", /upgrade envknit/],
    ["schema_version: '3.0'\nanything: []\n", /schema version 3.0[^]*upgrade envknit/],
    ["", /is not an envknit lock/],
    ["packages:\n  - name: ../../a\n    version: '1'\n", /lock.yaml:2: `name` cannot be/],
    ["packages:\n  - name: a\n    version: 1/../../x\n", /lock.yaml:3: `version` cannot be/],
    [entry('url: "https://h/a.whl --index-url=x"'), /lock.yaml:3: `url` cannot be/],
    [entry("artifacts: {a.whl: 'sha256:00 --no-deps'}"), /cannot be `sha256:00/],
    [entry(`artifacts: {../a.whl: 'sha256:${"0".repeat(64)}'}`), /is no file name/],
  ];
  for (const [text, message] of cases) {
    box.write("envknit.lock.yaml", text);
    await box.fails("install", message);
    assert.equal(box.lockText(), text);
  }
});

test("`lock` mends a merge conflict, keeping the pins of both sides", {
  skip: !which("git") && "needs git",
}, async (box) => {
  const lockFor = async (...packages: string[]) => {
    box.configure({ default: { packages } });
    await box.ok("lock");
    return box.lockText();
  };
  box.write("base", await lockFor("other-thing"));
  box.write("theirs", await lockFor("other-thing", "helper"));
  box.write("envknit.lock.yaml", box.read("base"));
  await lockFor("other-thing", "lib");
  await box.exec(["git", "merge-file", "--diff3", "envknit.lock.yaml", "base", "theirs"]);
  box.configure({ default: { packages: ["other-thing", "helper", "lib"] } });
  box.index.add(...["lib", "helper", "other-thing"].map((name) => wheel({ name, version: "9" })));
  await box.fails("run -- true", /lock.yaml:\d+: unresolved merge conflict[^]*envknit lock/);
  await box.ok("lock");
  assert.deepEqual(box.locked(), ["helper==1.0", "lib==2.0", "other-thing==1.10"]);
});

test("the user's settings apply, and the project's file wins", {}, async (box) => {
  box.write(
    `${box.store}/config.yaml`,
    `store_dir: ${box.root}/elsewhere\ndefault_python_version: "3.99"\nparallel_jobs: 1\ncache_ttl_secs: 0\nsubprocess_timeout_secs: 0\n`,
  );
  box.configure({
    default: { python_version: PYTHON_MINOR, packages: ["lib"] },
    other: { on_demand: true },
  });
  assert.equal(
    await box.python("import envknit; print(envknit.import_version('lib', '2.0').__version__)"),
    "2.0",
  );
  assert.ok(box.has(`${box.root}/elsewhere/lib/2.0`));
  await box.fails(
    "run --env other -- true",
    /no Python matches 3.99, which default_python_version/,
  );

  box.write(`${box.store}/config.yaml`, "subprocess_timeout_secs: 1\n");
  box.index.intercept = () =>
    new Response(new ReadableStream(), { headers: { "content-type": "text/html" } });
  await box.fails("add helper", /timed out after 1 s/);
});
