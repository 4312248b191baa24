import assert from "node:assert/strict";
import { readScript } from "../../src/project/other_tools/script.ts";

function script(metadata: string, code = "import lib; print(lib.__version__)") {
  const comments = metadata.split("\n").map((line) => `# ${line}`.trimEnd());
  return ["# /// script", ...comments, "# ///", code, ""].join("\n");
}

Deno.test("metadata is read as the standard says, and its mistakes are named", () => {
  const read = (source: string) => readScript("/nowhere/a.py", source);
  const names = (source: string) =>
    read(source)?.config.environments.get("default")?.packages.map(({ name }) => name);
  const plain = script('dependencies = [\n\n  "lib",\n]');
  assert.deepEqual(names(plain.replaceAll("\n", "\r\n")), ["lib"]);
  assert.deepEqual(names(script('dependencies = ["lib"]\ntool.x.y = """\n///\n"""')), ["lib"]);
  assert.equal(names(plain.replace("# ///\n", "")), undefined);
  assert.equal(names(plain.replace("script", "other")), undefined);
  for (
    const [source, message] of [
      [plain + plain, /a\.py:8: this is a second/],
      [`\n\n${script("dependencies = [lib]")}`, /a\.py:4: /],
      [script('dependencies = "lib"'), /must be a list/],
      [script('dependancies = ["lib"]'), /unknown key `dependancies`/],
      [
        script("[tool.envknit.environments.a]\npython_version = 3.10"),
        /a\.python_version: .* text/,
      ],
      [script('tool.envknit.isolate = ["lib"]'), /`isolate` names `lib`/],
      [
        script('tool.uv.sources.lib.path = "x"\ntool.envknit.environments.a.packages = ["lib"]'),
        /cannot keep the source of lib in environment `a`/,
      ],
    ] as const
  ) assert.throws(() => read(source), message);
});
