import assert from "node:assert/strict";
import { makeFolder } from "../../src/base/files.ts";
import { PYTHON, pythonOf } from "../support/machine.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { needsPosix } from "../support/system.ts";
import { wheel } from "../support/wheels.ts";

const [OLD, NEW] = [pythonOf("3.10"), pythonOf("3.12")];
const skip = needsPosix("symbolic links to Pythons") ||
  !(OLD && NEW) && "needs CPython 3.10 and 3.12";
const MINOR = "import sys; print('%d.%d' % sys.version_info[:2])";

function place(box: Sandbox, folder: string, interpreter: string) {
  makeFolder(`${box.env.HOME}/${folder}/bin`);
  Deno.symlinkSync(interpreter, `${box.env.HOME}/${folder}/bin/python3`);
}

test("each version manager's installs are found, and a miss lists them", { skip }, async (box) => {
  box.configure({ default: { python_version: "3.10" } });
  const env = { PATH: box.bin };
  // The launcher needs no tools once it is unpacked, so PATH can hide the system's Pythons.
  box.takeOffPath("python3");
  Deno.symlinkSync(NEW!, `${box.bin}/python3`);
  await box.fails("run -- python -V", /no Python matches 3.10[^]*Found: 3\.12\.\d+ \(PATH\)/, {
    env,
  });
  for (
    const folder of [
      ".local/share/mise/installs/python/3.10.1",
      ".pyenv/versions/3.10.1",
      ".local/share/uv/python/cpython-3.10.1-linux-x86_64-gnu",
      ".asdf/installs/python/3.10.1",
    ]
  ) {
    place(box, folder, OLD!);
    assert.equal(await box.python(MINOR, "", { env }), "3.10", folder);
    Deno.removeSync(`${box.env.HOME}/${folder}`, { recursive: true });
  }
  place(box, ".pyenv/versions/3.10.9", NEW!);
  await box.fails("run -- python -V", /no Python matches 3.10/, { env });
});

test(
  "a range takes the highest; unset, .python-version and then PATH decide",
  { skip },
  async (box) => {
    place(box, ".pyenv/versions/3.10.1", OLD!);
    place(box, ".pyenv/versions/3.12.1", NEW!);
    box.configure({ default: {}, ranged: { python_version: ">=3.10,<3.13" } });
    assert.equal(await box.python(MINOR, "--env ranged"), "3.12");
    assert.equal(
      await box.python("import os, sys; print(os.path.realpath(sys.executable))"),
      PYTHON,
    );
    box.write(".python-version", "3.10\r\n");
    assert.equal(await box.python(MINOR), "3.10");
    box.write(".python-version", "3.7\n");
    await box.fails("run -- true", /no Python matches 3.7, which .python-version asks for/);
  },
);

test("a shim is asked once, and again when its choice changes", { skip }, async (box) => {
  box.write(
    `${box.root}/shims/python3`,
    `#!/bin/sh\necho >> "${box.root}/calls"\nexec "$PYENV_VERSION" "$@"\n`,
    0o755,
  );
  box.configure({ default: {} });
  const via = (interpreter: string) => ({
    env: { PATH: `${box.root}/shims:${box.env.PATH}`, PYENV_VERSION: interpreter },
  });
  await box.ok("install", via(OLD!));
  assert.equal(await box.python(MINOR, "", via(OLD!)), "3.10");
  assert.equal(await box.python(MINOR, "", via(NEW!)), "3.12");
  assert.equal(box.read(`${box.root}/calls`), "\n\n");
});

test(
  "one version for two Pythons lives side by side, and outlasts an interpreter",
  { skip },
  async (box) => {
    const build = (tag: string) =>
      wheel({
        name: "native",
        version: "1.0",
        tag: `${tag}-none-any`,
        files: { "tag.py": `print("${tag}")` },
      });
    box.index.add(build("cp310"), build("cp312"));
    place(box, ".pyenv/versions/3.10.1", OLD!);
    place(box, ".pyenv/versions/3.12.1", NEW!);
    const packages = ["native", "lib"];
    box.configure({
      default: { python_version: ">=3.10,<3.13,!=3.11.*", packages },
      old: { python_version: "3.10", packages },
    });
    assert.deepEqual(
      [await box.python("import tag"), await box.python("import tag", "--env old")],
      ["cp312", "cp310"],
    );
    assert.deepEqual([box.builds("native", "1.0").length, box.builds("lib", "2.0").length], [2, 1]);

    Deno.removeSync(`${box.env.HOME}/.pyenv/versions/3.12.1`, { recursive: true });
    assert.equal(
      await box.python("import tag", "--offline --frozen", { env: { PATH: `${box.root}/none` } }),
      "cp310",
    );
  },
);

test("an interpreter that is replaced in place gets a new view, offline", { skip }, async (box) => {
  box.configure({ default: { packages: ["app"] } });
  for (const [interpreter, minor] of [[OLD!, "3.10"], [NEW!, "3.12"]] as const) {
    box.takeOffPath("python3");
    Deno.symlinkSync(interpreter, `${box.bin}/python3`);
    assert.equal(await box.python(`import app; ${MINOR}`), minor);
    box.index.intercept = () => new Response("", { status: 404 });
  }
  await box.ok("verify");
});

test(".python-version takes what uv and pyenv write", { skip }, async (box) => {
  place(box, ".pyenv/versions/3.10.1", OLD!);
  place(box, ".pyenv/versions/3.10.1/envs/work", OLD!);
  place(box, ".pyenv/versions/miniforge3-9.1", NEW!);
  place(box, ".pyenv/versions/miniforge3-24.1", OLD!);
  box.configure({ default: {} });
  for (
    const text of [
      `cpython-3.10-${Deno.build.os}-${Deno.build.arch}-any`,
      "cpython@>=3.10, <3.11",
      "# ours\n3.10 3.12\n3.12",
      "3.10.1/envs/work",
      "miniforge3",
      OLD!,
    ]
  ) {
    box.write(".python-version", text);
    assert.equal(await box.python(MINOR), "3.10", text);
  }
  // A folder's name only suggests what is in it.
  place(box, ".pyenv/versions/3.10.2t", OLD!);
  for (
    const [text, message] of [
      ["3.10t", /no Python matches 3.10t[^]*uv python install 3.10t/],
      ["pypy@3.10", /no Python matches pypy@3.10/],
      ["cpython-3.10-windows-x86_64-none", /write only `3.10` if that is another machine's/],
      ["anaconda3-2024", /is no Python version, and no installed Python[^]*miniforge3-24.1/],
    ] as const
  ) {
    box.write(".python-version", text);
    await box.fails("run true", message);
  }
});
