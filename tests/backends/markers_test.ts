import assert from "node:assert/strict";
import fc from "fast-check";
import { parse as parseYaml } from "yaml";
import { formatMarker, parseMarker } from "../../src/packaging/markers.ts";
import { test } from "../support/sandbox.ts";
import { wheel } from "../support/wheels.ts";

const GRAPHS = 10;
const SIZE = 6;

const marker = fc.constantFrom(
  "",
  "",
  'extra == "more"',
  'extra == "more" and implementation_name != "pypy"',
  'implementation_name == "cpython"',
  'os_name != "nt"',
  'os_name == "nt"',
  'platform_machine == "arm64" or platform_machine == "x86_64"',
  'platform_python_implementation != "PyPy"',
  'platform_system == "Darwin"',
  'python_version < "3.12"',
  'sys_platform != "win32" and sys_platform != "emscripten"',
  'sys_platform == "win32"',
);
const edge = fc.record({
  to: fc.nat(SIZE - 1),
  extras: fc.constantFrom("", "", "[more]"),
  marker,
});
/** The edges of the config, and then those of each package. They may go in circles. */
const graph = fc.array(fc.array(edge, { minLength: 1, maxLength: 2 }), {
  minLength: SIZE + 1,
  maxLength: SIZE + 1,
});

test("each package's marker is the one that uv exports", { packages: [] }, async (box) => {
  const graphs = fc.sample(fc.noBias(graph), { seed: 14, numRuns: GRAPHS });
  const roots = graphs.map((lists, id) => {
    const [asked, ...packages] = lists.map((edges, from) =>
      edges.map(({ to, extras, marker }) => {
        const applies = marker && (from > 0 || !marker.startsWith("extra"));
        return `g${id}p${to}${extras}${applies ? `; ${marker}` : ""}`;
      })
    );
    for (const [number, requires] of packages.entries()) {
      box.index.add(wheel({ name: `g${id}p${number}`, version: "1", extras: ["more"], requires }));
    }
    return asked!;
  });
  box.configure(Object.fromEntries(
    roots.map((packages, id) => [`g${id}`, { python_version: ">=3.10", packages }]),
  ));
  await box.ok("lock");
  const { environments } = parseYaml(box.lockText());

  for (const [id, packages] of roots.entries()) {
    box.write(
      `g${id}/pyproject.toml`,
      '[project]\nname = "root"\nversion = "0"\nrequires-python = ">=3.10"\n' +
        `dependencies = ${JSON.stringify(packages)}\n`,
    );
    const exported = await box.sh("uv export --no-hashes --no-annotate --no-header", {
      cwd: `g${id}`,
      env: { UV_DEFAULT_INDEX: box.index.url },
    });
    const expected = [...exported.matchAll(/^(\w+)==1(?: ; (.+))?$/gm)]
      .map(([, name, text]) => [name, text && formatMarker(parseMarker(text))]);
    const locked = new Map<string, string>(
      environments[`g${id}`].map((entry: Record<string, string>) => [entry.name, entry.marker]),
    );
    assert.deepEqual(expected.map(([name]) => [name, locked.get(name!)]), expected, `g${id}`);
  }
});
