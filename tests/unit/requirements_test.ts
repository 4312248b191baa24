import assert from "node:assert/strict";
import { UserError } from "../../src/base/errors.ts";
import { parseRequirement } from "../../src/packaging/requirements.ts";

Deno.test("paths and bare URLs", () => {
  const read = (text: string) => JSON.parse(JSON.stringify(parseRequirement(text)));
  const unnamed = { name: "", extras: [], specifiers: "" };
  assert.deepEqual(read("./my lib; v2[cli]"), {
    ...unnamed,
    extras: ["cli"],
    path: "./my lib; v2",
  });
  assert.deepEqual(read("-e ."), { ...unnamed, path: ".", editable: true });
  assert.deepEqual(read("a @ file:///tmp/a%20b"), { ...unnamed, name: "a", path: "/tmp/a b" });
  assert.deepEqual(read("dist/A_b-1.0-py3-none-any.whl").name, "a-b");
  assert.deepEqual(read("git+ssh://git@example.invalid/r.git@v1#egg=Thing&subdirectory=x"), {
    ...unnamed,
    name: "thing",
    url: "git+ssh://git@example.invalid/r.git@v1#subdirectory=x",
  });
  for (
    const text of [
      "--index-url=x",
      "a\nb",
      "a @ git+https://h/r@--upload-pack=x",
      "a@1.0",
      "-e a @ https://h/a.zip",
    ]
  ) {
    assert.throws(() => parseRequirement(text), UserError, text);
  }
});
