// What one Python says about itself, asked once and remembered.

import { readAsset } from "../assets.ts";
import { bestEffort } from "../base/errors.ts";
import { isExecutable, readJson, readStart, realPath, replaceFile } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { ancestors, parentOf } from "../base/paths.ts";
import { area } from "../base/places.ts";
import { stamp, watch } from "../base/stamps.ts";
import { outputOf } from "../base/subprocess.ts";
import type { MarkerValues } from "../packaging/markers.ts";
import type { TagFacts } from "../packaging/tags.ts";
import { MANAGER_VARIABLES, shimInputs } from "./managers.ts";

export interface Interpreter {
  /** The real file: no shim, link or virtualenv. */
  executable: string;
  /** On Windows, the programs that a virtualenv has in place of python.exe and pythonw.exe. */
  launchers: string[];
  version: string;
  /** Relative to a virtualenv. */
  sitePackages: string;
  stdlib: string;
  pipCandidates: string[];
  tags: TagFacts;
  markers: MarkerValues;
  /**
   * The script that uv is shown in place of the interpreter, where the version above is only
   * pretended.
   */
  standIn?: string;
}

/** `import envknit` needs this minor version of Python 3. Commands run on older ones too. */
export const OLDEST_RUNTIME_MINOR = 10;

export function isForWindows({ tags }: Interpreter): boolean {
  return tags.system === "win32";
}

function isScript(path: string): boolean {
  return new TextDecoder().decode(readStart(path, 2)) === "#!";
}

/**
 * A shim answers by its manager's variables and version files, so those are part of the question.
 */
function shimState(folder: string): string[] {
  const files = shimInputs(ancestors(folder)).filter(watch);
  return [
    ...files.map((file) => `${file} ${stamp(file)}`),
    ...MANAGER_VARIABLES.map((name) => Deno.env.get(name) ?? ""),
    Deno.env.get("PATH") ?? "",
  ];
}

/** Without Apple's developer tools, its python3 opens a dialog that offers to install them. */
async function isXcodeStub(path: string): Promise<boolean> {
  const selector = `${parentOf(path)}/xcode-select`;
  return isExecutable(selector) && await outputOf([selector, "--print-path"]) === undefined;
}

async function probe(path: string, folder: string): Promise<Interpreter | undefined> {
  // This is a stub that opens Microsoft's Store. A Python from there is in the registry too.
  if (/\/Microsoft\/WindowsApps\/[^/]+$/i.test(path)) return undefined;
  if (!watch(path) || !isExecutable(path)) return undefined;
  const script = readAsset("src/toolchains/probe.py");
  const real = realPath(path);
  const isShim = path.includes("/shims/") || isScript(real);
  const question = [
    script,
    real,
    stamp(real),
    Deno.osRelease(),
    isShim && [path, shimState(folder)],
  ];
  const file = `${area("interpreters")}/${digest(JSON.stringify(question))}.json`;
  const known = readJson<{ stamp: string; interpreter: Interpreter }>(file);
  if (
    known && watch(known.interpreter.executable) &&
    known.stamp === stamp(known.interpreter.executable)
  ) {
    return known.interpreter;
  }
  if (await isXcodeStub(real)) return undefined;
  const output = await outputOf([path, "-I", "-S", "-c", script], folder);
  const answer = output?.split("\n").findLast((line) => line.startsWith('{"executable"'));
  if (answer === undefined) return undefined;
  const interpreter: Interpreter = JSON.parse(answer);
  watch(interpreter.executable);
  const record = { stamp: stamp(interpreter.executable), interpreter };
  bestEffort(() => replaceFile(file, JSON.stringify(record)));
  return interpreter;
}

const asked = new Map<string, Promise<Interpreter | undefined>>();

/** The interpreter that `path` starts in `folder`; undefined unless it is a working Python 3.8+. */
export function describeInterpreter(
  path: string,
  folder: string,
): Promise<Interpreter | undefined> {
  const key = `${path}\0${folder}`;
  if (!asked.has(key)) asked.set(key, probe(path, folder));
  return asked.get(key)!;
}
