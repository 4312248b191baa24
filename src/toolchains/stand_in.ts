// Lets uv resolve for a Python that is not installed. `uv lock` insists on an interpreter of the
// project's version, although it runs one only to build a package. So it is shown another Python
// that gives that version as its own, and that refuses to build.

import { replaceFile } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { area } from "../base/places.ts";
import { shellQuote } from "../base/wording.ts";
import { type Interpreter, isForWindows } from "./interpreter.ts";
import { inRange, type PythonRequest } from "./python_request.ts";

/** What a backend's output holds once it has tried to build with a stand-in. */
export const BUILD_REFUSED = "a build needs the real Python";

/** Runs the code that follows `-c`, after changing the two sources of PEP 508's Python version. */
const PRETEND = `
import platform, sys
_, sys.executable, version, *arguments = sys.argv
sys._base_executable = sys.executable
platform.python_version = lambda: version
platform.python_version_tuple = lambda: tuple(version.split("."))
exec(arguments[arguments.index("-c") + 1])
`;

/** The lowest version that the request allows, among the starts of series and its own bounds. */
function lowestVersion(request: PythonRequest): string | undefined {
  const named = [...(request.range ?? "").matchAll(/3\.\d+\.(\d+)/g)]
    .flatMap(([, patch]) => [Number(patch), Number(patch) + 1]).sort((a, b) => a - b);
  return Array.from({ length: 92 }, (_, index) => 8 + index)
    .flatMap((minor) => [0, ...named].map((patch) => `3.${minor}.${patch}`))
    .find((version) => inRange(version, request));
}

/** `real`, described as a CPython that meets `request`. Undefined for any other kind of request. */
export function writeStandIn(request: PythonRequest, real: Interpreter): Interpreter | undefined {
  const { implementation = "cpython", freeThreaded, platform = [] } = request;
  const isPlain = implementation === "cpython" && !freeThreaded && platform.length === 0;
  const version = isPlain && !isForWindows(real) &&
    real.markers.implementation_name === "cpython" &&
    lowestVersion(request);
  if (!version) return undefined;
  const minor = Number(version.split(".")[1]);
  const standIn = `${area("cache")}/stand-in-${digest(`${real.executable} ${version}`)}/python`;
  const script = [
    "#!/bin/sh",
    // uv asks about an interpreter in isolated mode, and builds without it.
    `[ "$1" = -I ] || { echo ${shellQuote(BUILD_REFUSED)} >&2; exit 1; }`,
    `exec ${[real.executable, "-IBc", PRETEND, standIn, version].map(shellQuote).join(" ")} "$@"`,
  ];
  replaceFile(standIn, `${script.join("\n")}\n`, 0o755);
  return {
    ...real,
    standIn,
    version,
    tags: { ...real.tags, minor, interpreter: `cp3${minor}`, abi: `cp3${minor}` },
    markers: {
      ...real.markers,
      implementation_version: version,
      python_full_version: version,
      python_version: `3.${minor}`,
    },
  };
}
