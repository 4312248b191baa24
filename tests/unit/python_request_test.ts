import assert from "node:assert/strict";
import type { Interpreter } from "../../src/toolchains/interpreter.ts";
import { meets, parsePythonRequest } from "../../src/toolchains/python_request.ts";

Deno.test("a request tells builds of one version apart", () => {
  const python = (implementation_name: string, abi: string, executable = "/bin/python3.14") =>
    ({
      executable,
      version: "3.14.0",
      markers: { implementation_name },
      tags: { abi, system: "darwin", machine: "arm64", platformBase: ["macos", 15, 0] },
    }) as unknown as Interpreter;
  const builds = Object.entries({
    plain: python("cpython", "cp314"),
    threaded: python("cpython", "cp314t"),
    debug: python("cpython", "cp314", "/bin/python3.14d"),
    pypy: python("pypy", "pypy314_pp73"),
  });
  const answers = {
    "3.14t": "threaded",
    "3.14.0t": "threaded",
    "3.14+freethreaded": "threaded",
    "cpython-3.14.0+freethreaded-macos-aarch64-none": "threaded",
    "cp314+gil": "plain debug",
    "3.14+debug": "debug",
    "pp314": "pypy",
    "pypy": "pypy",
    "any-3.14-any-aarch64-any": "plain threaded debug pypy",
    "cpython-3.14-linux-aarch64-gnu": "",
    "3.13t": "",
  };
  for (const [text, expected] of Object.entries(answers)) {
    const met = builds.filter(([, each]) => meets(each, parsePythonRequest(text)!));
    assert.equal(met.map(([name]) => name).join(" "), expected, text);
  }
});
