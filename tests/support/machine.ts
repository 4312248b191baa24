// What this machine offers the tests.

import {
  exists,
  isExecutable,
  listFolder,
  programIn,
  readText,
  realPath,
  searchPath,
} from "../../src/base/files.ts";
import { absolute } from "../../src/base/paths.ts";
import { headerOf } from "../../src/store/shebang.ts";
import { IS_WINDOWS, REPOSITORY } from "./system.ts";

export const BINARY = Deno.env.get("ENVKNIT_TEST_BINARY") ??
  programIn(`${REPOSITORY}/dist`, "envknit");

// This also loads the C library, which an older Deno would take for a leak inside a test.
if (!isExecutable(BINARY)) throw new Error(`${BINARY} is missing; run \`scripts/deno task build\``);

/** The other form starts with a shell script, and unpacks itself into the store. */
export const IS_COMPILED = headerOf(BINARY, "/bin/sh") === undefined;

const tools = Deno.env.get("ENVKNIT_TEST_TOOLS");
if (!tools) throw new Error("run the tests as `scripts/with-tools.sh deno test -A`");

/** The repository's own environment, with uv, pip, packaging and PyYAML. */
export const TOOLS = realPath(tools);
const config = readText(`${TOOLS}/../pyvenv.cfg`)!;
/** The interpreter that sandboxes find on PATH. */
export const PYTHON = absolute(/^executable = (.*)/m.exec(config)![1]!);
export const PYTHON_MINOR = /^version = (3\.\d+)/m.exec(config)![1]!;

export function which(program: string) {
  return searchPath().map((folder) => programIn(folder, program)).find(isExecutable);
}

export const PYENV_ROOT = Deno.env.get("PYENV_ROOT") ?? `${Deno.env.get("HOME")}/.pyenv`;

/** On Windows every Python is `python.exe`, and the library beside it tells its version. */
function windowsPython(minor: string) {
  const library = `python${minor.replace(".", "")}.dll`;
  const folder = searchPath().find((each) => exists(`${each}/${library}`));
  return folder && `${folder}/python.exe`;
}

/** The real interpreter of a minor version such as `3.11`, from pyenv or PATH. */
export function pythonOf(minor: string) {
  if (IS_WINDOWS) return windowsPython(minor);
  const name = listFolder(`${PYENV_ROOT}/versions`).find((each) => each.startsWith(`${minor}.`));
  const path = name ? `${PYENV_ROOT}/versions/${name}/bin/python${minor}` : which(`python${minor}`);
  return path && !path.includes("/shims/") ? Deno.realPathSync(path) : undefined;
}

/** Every CPython here that the runtime supports, oldest first, by its minor version. */
export function everyPython() {
  return Array.from({ length: 20 }, (_, n) => `3.${10 + n}`).flatMap((minor) => {
    const path = pythonOf(minor);
    return path ? [{ minor, path }] : [];
  });
}

/** Runs Python code with the repository's tools, giving it JSON and reading JSON back. */
export async function askPython(code: string, input: unknown) {
  const child = new Deno.Command(`${TOOLS}/python`, {
    args: [
      "-Xutf8",
      "-c",
      `import json, sys\ndata = json.load(sys.stdin)\n${code}\nprint(json.dumps(result))`,
    ],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const sent = new Blob([JSON.stringify(input)]).stream().pipeTo(child.stdin);
  const [{ stdout }] = await Promise.all([child.output(), sent]);
  return JSON.parse(new TextDecoder().decode(stdout));
}
