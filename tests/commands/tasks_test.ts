import assert from "node:assert/strict";
import fc from "fast-check";
import { placeArguments } from "../../src/shell/task_arguments.ts";
import { test } from "../support/sandbox.ts";
import { needsPosix, REPOSITORY } from "../support/system.ts";

test("a task runs from the project's folder, and its arguments stay text", {}, async (box) => {
  const tasks = {
    show: "python where.py && python show.py",
    middle: 'python show.py "$@" end && exit 3',
    closed: "true;",
    "lib:old": { command: ["python", "-m", "lib"], env: "old" },
  };
  const environments = { default: { packages: ["lib"] }, old: { packages: ["lib<2"] } };
  box.write("envknit.yaml", JSON.stringify({ environments, tasks }));
  box.write("deep/.keep", "");
  box.write("where.py", "import os; print(os.getcwd().replace(os.sep, '/'))");
  box.write("show.py", "import sys\nfor word in sys.argv[1:]: print(f'<{word}>', end='')");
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

  assert.match(
    await box.out("task"),
    /^show +python where.py && [^]*^lib:old +python -m lib +\(in old\)$/m,
  );
  assert.equal(await box.out("complete -- task --env old m"), "middle");
  assert.equal(await box.out("complete -- task show m"), "");
});

test(
  "a task's arguments reach its last command, if that has a name",
  { skip: needsPosix("sh") },
  async (box) => {
    box.write(`${box.bin}/show`, '#!/bin/sh\nprintf "<%s>" "$@" >> shown\n', 0o755);
    const shown = async (line: string) => {
      box.write("shown", "");
      await box.exec(["/bin/sh", "-ec", placeArguments(line)!, "task", "x"], {
        env: { S: "show" },
      });
      return box.read("shown");
    };
    const taking = {
      "A=1 show 2>/dev/null": "<x>",
      "true # it's done\nexec env A=1 show \\\n  a": "<a><x>",
      "show $(echo ';' \")\")": "<;><)><x>",
      "$S": "<x>",
      "$NOTHING show '#' \\;": "<#><;><x>",
      "if true; then true; fi && show done": "<done><x>",
    };
    for (const [line, expected] of Object.entries(taking)) {
      assert.equal(
        await shown(line),
        expected,
      );
    }
    const nameless = [
      "true\n> log",
      "A=1",
      "exec 2>&1",
      "eval echo",
      "show >",
      "show \\",
      "env -i",
    ];
    for (const line of [...nameless, "show # a", "{ show; } > log", "show <<E\nE", "(show) >log"]) {
      assert.equal(placeArguments(line), undefined, line);
    }
  },
);

test("no generated line runs a task's arguments", { skip: needsPosix("sh") }, async (box) => {
  const pieces = [
    ...["true", "echo", "exec", "eval", "command", "env", "!", ".", "A=1", 'B="a b"', "-p"],
    ...["$E", "${E}", "$(true)", "`true`", '"$E"', "> log", "2>&1", "</dev/null", ">", "\\"],
    ...[";", "&&", "|", "\n", "\\\n", "# c", "# '\n", "'", '"', "{", "}", "(", ")", "e\\xec"],
  ];
  const lines = fc.sample(fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 }), {
    seed: 19,
    numRuns: 1000,
  }).flatMap((words) => placeArguments(words.join(" ").trim()) ?? []);
  assert.ok(lines.length > 200);
  box.write(`${box.bin}/mark`, "#!/bin/sh\n: > ran\n", 0o755);
  for (const line of new Set(lines)) {
    await box.exec(["/bin/sh", "-ec", line, "task", "mark", "; mark"]);
    assert.ok(!box.has("ran") && !box.has("mark"), line);
  }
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
  assert.ok(!box.has("envknit.lock.yaml"));
});
