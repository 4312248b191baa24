import assert from "node:assert/strict";
import { REPOSITORY } from "../support/machine.ts";
import { test } from "../support/sandbox.ts";

test("a task runs from the project's folder, and its arguments stay text", {}, async (box) => {
  const tasks = {
    show: "pwd && printf '<%s>'",
    middle: 'printf "<%s>" "$@" end; exit 3',
    closed: "true;",
    "lib:old": { command: ["python", "-m", "lib"], env: "old" },
  };
  const environments = { default: { packages: ["lib"] }, old: { packages: ["lib<2"] } };
  box.write("envknit.yaml", JSON.stringify({ environments, tasks }));
  box.write("deep/.keep", "");
  const args = ["a b", "$(echo x)", "; echo y", "*", "", "--env", "'"];
  for (const _ of ["cold", "warm"]) {
    assert.equal(
      await box.out(["task", "show", ...args], { cwd: "deep" }),
      `${box.project}\n${args.map((each) => `<${each}>`).join("")}`,
    );
  }
  const { code, stdout } = await box.run("task middle x");
  assert.deepEqual([code, stdout], [3, "<x><end>"]);
  await box.fails("task closed echo", /no place for arguments/, { code: 2 });
  assert.equal(await box.out("task lib:old"), "lib 1.0");
  assert.equal(await box.out("task --env default lib:old"), "lib 2.0");
  await box.fails("task shov", /there is no task `shov`[^]*show/);

  assert.match(await box.out("task"), /^show +pwd && [^]*^lib:old +python -m lib +\(in old\)$/m);
  assert.equal(await box.out("complete -- task --env old m"), "middle");
  assert.equal(await box.out("complete -- task show m"), "");
});

test("the manual's recipe publishes a package", { online: true }, async (box) => {
  const received: string[] = [];
  box.index.password = "__token__:secret";
  box.index.intercept = (_, request) =>
    request.formData().then((form) => {
      received.push((form.get("content") as File).name);
      return new Response("OK");
    });
  box.configure({ default: {} });
  box.write("src/knitted/__init__.py", "");
  box.write(
    "pyproject.toml",
    `[build-system]
requires = ["uv_build"]
build-backend = "uv_build"
[project]
name = "knitted"
version = "1.0"
`,
  );
  const page = Deno.readTextFileSync(`${REPOSITORY}/docs/running.md`);
  await box.sh(/^## Publish[^]*?^```sh\n([^]*?)^```/m.exec(page)![1]!, {
    env: { UV_PUBLISH_URL: `${box.index.origin}/upload/`, UV_PUBLISH_TOKEN: "secret" },
  });
  assert.deepEqual(received.sort(), ["knitted-1.0-py3-none-any.whl", "knitted-1.0.tar.gz"]);
  assert.doesNotMatch(box.lockText(), /name: uv/);
});
