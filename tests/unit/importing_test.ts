// The rules of uv, Poetry and PDM about where packages come from, as the config then has them.

import assert from "node:assert/strict";
import { parse as parseYaml } from "yaml";
import { makeFolder, realPath, remove } from "../../src/base/files.ts";
import { parentOf } from "../../src/base/paths.ts";
import { DEFAULT_STYLE } from "../../src/base/text_file.ts";
import { applyProjectImport } from "../../src/project/edit/imported.ts";
import { importProject } from "../../src/project/other_tools/pyproject/importing.ts";
import { projectFrom } from "../../src/project/project.ts";

const HEAD = '[project]\nname = "mine"\ndependencies = ["a"]\n';
const [A, B, C] = ["a", "b", "c"].map((host) => `https://${host}.invalid/simple`);

function imported(text: string, others: Record<string, string> = {}, folder = ".") {
  const root = realPath(Deno.makeTempDirSync());
  try {
    for (const [path, content] of Object.entries({ "pyproject.toml": HEAD + text, ...others })) {
      makeFolder(parentOf(`${root}/${path}`));
      Deno.writeTextFileSync(`${root}/${path}`, content);
    }
    const result = importProject(`${root}/${folder}/pyproject.toml`);
    const empty = projectFrom(root, { text: "environments:\n", style: DEFAULT_STYLE });
    const { configFile } = applyProjectImport(empty, result, {});
    const config = parseYaml(configFile.text);
    const { packages, ...rest } = config.environments.default;
    return { packages, rest, config, dropped: result.environments.get("default")!.dropped };
  } finally {
    remove(root);
  }
}

Deno.test("uv's indexes, overrides and date", () => {
  const { rest, dropped } = imported(`[tool.uv]
index = [
  { name = "main", url = "${C}", default = true },
  { name = "ours", url = "${A}", explicit = true },
  { url = "wheels", format = "flat" },
  { url = "${B}", ignore-error-codes = [403] },
  { name = "unused", url = "${C}", explicit = true },
]
sources = { A = { index = "ours" } }
override-dependencies = ["b==2"]
exclude-newer = 2024-05-01
prerelease = "allow"
`);
  assert.deepEqual(rest, {
    overrides: ["b==2"],
    exclude_newer: "2024-05-01",
    indexes: [
      { url: "wheels", format: "flat" },
      { url: B, ignore_error_codes: ["403"] },
      { url: A, name: "ours", packages: ["a"] },
    ],
    index_url: `main=${C}`,
  });
  assert.deepEqual(dropped, ["tool.uv.prerelease"]);
  const pooled = `index-strategy = "unsafe-best-match"\nextra-index-url = ["${A}"]`;
  assert.deepEqual(imported("", { "uv.toml": pooled }).rest, { extra_index_urls: [A] });
});

Deno.test("uv's sources by marker, and those of a local dependency", () => {
  const { packages, rest } = imported(
    `[tool.uv.sources]\na = { path = "a", marker = "os_name == 'posix'" }`,
    {
      "a/pyproject.toml": `[project]\nname = "a"\ndependencies = ["b", "c", "d"]\n[tool.uv]
index = [{ name = "ours", url = "${B}" }]\nsources = { b = { index = "ours" }, c = { path = "../c" } }`,
    },
  );
  assert.deepEqual(packages, [
    'a @ ./a ; os_name == "posix"',
    'a; os_name != "posix"',
    'c @ ./c ; os_name == "posix"',
  ]);
  assert.deepEqual(rest.indexes, [{ url: B, name: "ours", packages: ["b"] }]);
});

Deno.test("a member of a uv workspace has the rules of its root", () => {
  const { packages, rest } = imported(
    `[tool.uv]\nworkspace.members = ["libs/*"]\nsources.b.workspace = true\nindex = [{ url = "${A}" }]`,
    {
      "libs/a/pyproject.toml": '[project]\nname = "a"\ndependencies = ["b"]',
      "libs/b/pyproject.toml": '[project]\nname = "b"',
    },
    "libs/a",
  );
  assert.deepEqual(packages, [{ name: "b", path: "libs/b", editable: true }]);
  assert.deepEqual(rest, { indexes: [{ url: A }] });
});

Deno.test("a workspace's root brings its members, its cures, environments and tasks", () => {
  const files = {
    "libs/a/pyproject.toml": '[project]\nname = "a"',
    "libs/b/pyproject.toml": '[project]\nname = "b"\ndependencies = ["c"]\n[build-system]',
  };
  const text = `[tool.uv]\nworkspace.members = ["libs/*"]\n[tool.envknit]\nrelax.c = ["d"]
tasks.test = "pytest"\nenvironments.old.packages = ["c==1"]`;
  const { packages, rest, config } = imported(text, files);
  assert.deepEqual(packages.map(({ path }: { path?: string }) => path), [
    "libs/a",
    "libs/b",
    undefined,
  ]);
  assert.deepEqual(rest, { relax: { c: ["d"] } });
  assert.deepEqual([config.tasks, config.environments.old.packages], [{ test: "pytest" }, [
    "c==1",
  ]]);
  // Should anything need the other member, no index may supply it.
  assert.deepEqual(imported(text, files, "libs/a").rest.overrides, ["b @ ./libs/b"]);
});

Deno.test("Poetry's priorities", () => {
  const rules = (sources: string) => imported(`[tool.poetry]\nsource = [${sources}]`).rest;
  const source = (url: string | undefined, priority: string) =>
    `{ name = "${url ?? "PyPI"}", ${url ? `url = "${url}",` : ""} priority = "${priority}" },`;
  assert.deepEqual(rules(source(A, "primary") + source(B, "primary")), {
    index_url: A,
    extra_index_urls: [B],
  });
  assert.deepEqual(rules(source(A, "primary") + source(undefined, "primary")), {
    extra_index_urls: [A],
  });
  assert.deepEqual(rules(source(A, "supplemental") + source(B, "explicit")), {
    indexes: [{ url: A, supplemental: true }],
  });
  assert.deepEqual(rules(source(A, "primary") + source(undefined, "supplemental")), {
    indexes: [{ url: A }],
  });
  assert.deepEqual(rules(`${source(A, "explicit")}]\ndependencies.a = [{ source = "${A}" }`), {
    indexes: [{ url: A, packages: ["a"] }],
  });
});

Deno.test("PDM's sources, overrides and groups", () => {
  const { rest, dropped } = imported(`[tool.pdm]
source = [
  { name = "ours", url = "${A}", include_packages = ["corp_*"], exclude_packages = ["*"] },
  { name = "first", url = "${B}", username = "me@corp", password = "\${TOKEN}", verify_ssl = false },
  { name = "pypi", url = "${C}" },
]
dev-dependencies = { test = ["-e file:///\${PROJECT_ROOT}/kit"] }
resolution = { respect-source-order = true, overrides = { b = "2.0" }, excludes = ["c"] }
`);
  assert.deepEqual(rest, {
    dev_packages: ["-e ./kit"],
    overrides: ["b==2.0"],
    indexes: [{ url: A, packages: ["corp-*"] }, {
      url: B!.replace("://", "://me%40corp:${TOKEN}@"),
    }],
    index_url: C,
  });
  assert.deepEqual(dropped, ["tool.pdm.source.first.verify_ssl", "tool.pdm.resolution.excludes"]);
});

Deno.test("a rule about sources that cannot be kept is an error", () => {
  const uv = `[tool.uv]\nindex = [{ name = "x", url = "${A}" }]\n`;
  const cases: [string, RegExp][] = [
    [`${uv}sources.a = { index = "x", marker = "os_name == 'nt'" }`, /only on some machines/],
    [`${uv}sources.a = { index = "x", extra = "gpu" }`, /extra `gpu` does not list/],
    [`${uv}sources.a = { index = "y" }`, /does not define/],
    [`${uv}index-strategy = "unsafe-first-match"`, /cannot keep index-strategy/],
    [`[[tool.uv.index]]\nurl = "${A}"\ndefault = true\nexplicit = true`, /without a general index/],
    [`[tool.poetry.dependencies]\na = { source = "y" }`, /does not define/],
    [
      `[tool.poetry]\nsource = [{ name = "x", url = "${A}" }]\ndependencies.a.source = "PyPI"`,
      /default index alone/,
    ],
    [`[[tool.pdm.source]]\nname = "x"\nurl = "${A}"\nexclude_packages = ["a"]`, /excludes a/],
    [`[[tool.pdm.source]]\nname = "x"`, /PDM's own settings/],
  ];
  for (const [text, message] of cases) assert.throws(() => imported(text), message, text);
});

Deno.test("a faulty index, override or date is refused at its line", () => {
  const cases: [string, RegExp][] = [
    [`indexes:\n  - url: ${A}\n    package: [a]`, /:3: unknown key `package`/],
    [`indexes:\n  - url: ${A}\n    packages:`, /:2: this index's `packages` is empty/],
    [`indexes:\n  - url: ${A}\n    packages: [a>=1]`, /:2: "a>=1" is neither/],
    [`indexes:\n  - url: ${A}\n    ignore_error_codes: [500]`, /:2: .*`500`/],
    ["overrides:\n  - ./folder", /:2: an override needs the name/],
    ["exclude_newer: 31.01.2025", /:1: `31.01.2025` is no date/],
  ];
  for (const [keys, message] of cases) {
    const text = `${keys}\nenvironments:\n  default:\n`;
    assert.throws(() => projectFrom("/project", { text, style: DEFAULT_STYLE }), message, keys);
  }
});
