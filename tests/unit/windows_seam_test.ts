// The parts of the Windows port that need no Windows. `task windows` runs the rest.

import assert from "node:assert/strict";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { zipSync } from "fflate";
import { retryWhileInUse } from "../../src/base/files.ts";
import { windows } from "../../src/base/platform/windows.ts";
import { relocateLauncher } from "../../src/store/windows_scripts.ts";

Deno.test("a Windows path has one spelling, and a root", () => {
  const paths = {
    "c:\\a b\\é": ["C:/a b/é", "C:/"],
    "\\\\?\\D:\\long": ["D:/long", "D:/"],
    "\\\\?\\UNC\\host\\share\\a": ["//host/share/a", "//host/share/"],
    "\\\\host\\share": ["//host/share", "//host/share/"],
    "..\\a": ["../a", ""],
    "\\a": ["/a", ""],
  };
  for (const [given, expected] of Object.entries(paths)) {
    const path = windows.portable(given);
    assert.deepEqual([path, windows.rootOf(path)], expected);
  }
});

Deno.test("no argument becomes part of the line that cmd.exe reads", () => {
  const words = ["a&b", "%PATH%", 'say "hi"', "dir\\ ", "end\\", "x y\\", "", "^!"];
  const quoted = '"a&b" "%PATH%" "say ""hi""" "dir\\ " end\\ "x y\\\\" "" "^!"';
  const task = windows.startable(windows.shell('ruff check\n# why\npytest "$@" -x', "t", words));
  assert.equal(task.args.at(-1), '"ruff check&& pytest %ENVKNIT_ARGUMENTS% -x"');
  assert.equal(task.env!.ENVKNIT_ARGUMENTS, quoted);
  const batch = windows.startable(["C:/my node/npm.cmd", ...words]);
  assert.equal(batch.args.at(-1), '"%ENVKNIT_ARGUMENTS%"');
  assert.equal(batch.env!.ENVKNIT_ARGUMENTS, `"C:\\my node\\npm.cmd" ${quoted}`);
  assert.throws(() => windows.startable(["npm.cmd", "two\nlines"]), /line break/);
});

Deno.test("a file that is in use is tried again, and any other failure is not", () => {
  const failing = (code: string, times: number) => {
    let tries = 0;
    const work = () => {
      if (++tries <= times) throw Object.assign(new Error(code), { code });
    };
    return () => (retryWhileInUse(work, windows.mayBeInUse), tries);
  };
  assert.equal(failing("EBUSY", 3)(), 4);
  assert.throws(failing("ENOSPC", 1), /ENOSPC/);
  assert.throws(failing("EPERM", Infinity), /EPERM/);
});

Deno.test("pip's launcher is made to start the Python beside it", () => {
  const launcher = (line: string) =>
    new TextEncoder().encode(`MZ\0#!not this\0${line}PK\x03\x04zip`);
  assert.deepEqual(
    relocateLauncher(launcher('#!"C:\\the störe\\venv\\Scripts\\pythonw.exe"\n\r\n')),
    launcher("#!<launcher_dir>\\pythonw.exe\n"),
  );
  assert.deepEqual(
    relocateLauncher(launcher("#!python.exe\n")),
    launcher("#!<launcher_dir>\\python.exe\n"),
  );
  assert.equal(relocateLauncher(launcher("")), undefined);
  const [first, later] = [2020, 2024].map((year) => {
    const zip = zipSync({ "__main__.py": new Uint8Array(1) }, { mtime: new Date(year, 5, 5, 5) });
    return relocateLauncher(concatBytes(utf8ToBytes("MZ#!C:\\python.exe\n"), zip))!;
  });
  assert.deepEqual(first, later);
});
