// Finds a Python that meets a request among those on this machine, or else has one installed.

import { locate, UserError } from "../base/errors.ts";
import { exists, programIn, pythonIn, scriptsIn } from "../base/files.ts";
import { warn } from "../base/output.ts";
import { watch } from "../base/stamps.ts";
import { commandLine } from "../base/wording.ts";
import { compareVersions, isValidVersion } from "../packaging/versions.ts";
import { minorOfPatch, pythonRange } from "../project/config/ranges.ts";
import { describeInterpreter, type Interpreter } from "./interpreter.ts";
import { isShimFolder, machinePath, managedInstalls, PYTHON_LAYOUT } from "./managers.ts";
import type { InstallPython } from "./python_download.ts";
import {
  inRange,
  kindOf,
  meets,
  type PythonRequest,
  release,
  spelledForUv,
} from "./python_request.ts";
import { registeredPythons } from "./windows_registry.ts";

/** Asking for each of these is faster than listing a folder such as /usr/bin. */
const VERSIONS = ["", "3", ...Array.from({ length: 23 }, (_, n) => `3.${n + 8}`)];

interface Candidate {
  path: string;
  version: string;
  source: string;
}

export function executableIn(folder: string): string {
  // On Windows an install has its Python at the top, and only a virtualenv has it below.
  const places = [programIn(scriptsIn(folder), "python3"), `${folder}/python.exe`];
  return places.find(watch) ?? pythonIn(folder);
}

/** A free-threaded or debug build, or another implementation, is sought only where asked for. */
async function candidates(folder: string, request: PythonRequest): Promise<Candidate[]> {
  const found: Candidate[] = [];
  const ask = async (path: string, source: string): Promise<void> => {
    const interpreter = await describeInterpreter(path, folder);
    if (interpreter) found.push({ path, version: interpreter.version, source });
  };
  const { implementation = "cpython", freeThreaded, debug } = request;
  const isCPython = implementation === "cpython";
  for (const { name, folder: prefix, manager } of managedInstalls(PYTHON_LAYOUT)) {
    if (!isCPython) {
      if (name.startsWith(implementation)) await ask(executableIn(prefix), manager);
      continue;
    }
    const plain = name.replace(freeThreaded ? /(?<=\d)t\b|\+freethreaded/ : "", "")
      .replace(debug ? "+debug" : "", "");
    // A folder's name usually tells its version, which spares starting every interpreter.
    const version = /^(?:cpython-)?(\d+\.\d+\.\d+(?:(?:a|b|rc)\d+)?)(?:$|-[a-z])/.exec(plain)?.[1];
    if (version) found.push({ path: executableIn(prefix), version, source: manager });
    else if (/^3\.\d+(-dev)?$/.test(plain)) await ask(executableIn(prefix), manager);
  }
  const letters = (freeThreaded ? "t" : "") + (debug ? "d" : "");
  const names = new Set(VERSIONS.flatMap((version) => [
    `python${version}`,
    `${isCPython ? "python" : implementation}${version}${letters}`,
  ]));
  for (const each of machinePath().filter((each) => !isShimFolder(each) && watch(each))) {
    for (const path of [...names].map((name) => programIn(each, name)).filter(exists)) {
      await ask(path, "PATH");
    }
  }
  for (const path of registeredPythons()) await ask(path, "the registry");
  const isFinal = ({ version }: Candidate): number => Number(release(version) === version);
  const matches = ({ version }: Candidate): number => Number(inRange(version, request));
  return found.filter(({ version }) => isValidVersion(version)).sort((a, b) =>
    matches(b) - matches(a) || isFinal(b) - isFinal(a) || compareVersions(b.version, a.version)
  );
}

/** No installed Python meets `request`. */
export class MissingPython extends UserError {
  request: PythonRequest = {};
}

/** Where to look from, and how to get what is not found. */
export interface Search {
  folder: string;
  install?: InstallPython;
}

/** The best installed Python for `request`. Those that were passed over are added to `seen`. */
export async function bestInstalled(
  folder: string,
  request: PythonRequest,
  seen = new Set<string>(),
): Promise<Interpreter | undefined> {
  for (const { path, version, source } of await candidates(folder, request)) {
    if (!inRange(version, request)) {
      if (watch(path)) seen.add(`${version} (${source})`);
      continue;
    }
    const python = await describeInterpreter(path, folder);
    if (python && meets(python, request)) return python;
    seen.add(`${python?.version ?? version} (${source}, ${python ? kindOf(python) : "unusable"})`);
  }
}

/**
 * The best Python for the first of `requests` that can be had. Throws `missing` with the reason.
 */
async function findOrInstall(
  requests: PythonRequest[],
  { folder, install }: Search,
  missing: { message: string; hint: string },
): Promise<Interpreter> {
  const seen = new Set<string>();
  for (const request of requests) {
    const python = await bestInstalled(folder, request, seen);
    if (python) return python;
  }
  let failure: UserError | undefined;
  for (const request of install ? requests : []) {
    try {
      await install!(spelledForUv(request));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      failure = error;
    }
    const python = await bestInstalled(folder, request, seen);
    if (python) return python;
  }
  const detail = [
    seen.size > 0 ? `Found: ${[...seen].join(", ")}` : "Found no Python at all.",
    failure && `None was installed, since ${failure.message}`,
    failure?.detail,
  ].filter(Boolean).join("\n");
  const error = new MissingPython(missing.message, { detail, hint: missing.hint });
  error.request = requests.at(-1)!;
  throw error;
}

function howToInstall(request: PythonRequest): string {
  const { implementation = "cpython", freeThreaded, debug, platform = [] } = request;
  const example = (implementation === "cpython" ? "" : `${implementation}@`) +
    (/\d+\.\d+(\.\d+)?/.exec(request.range ?? "")?.[0] ?? "3") +
    (freeThreaded ? "t" : "") + (debug ? "d" : "");
  const command = commandLine(["uv", "python", "install", example]);
  return (platform.length > 0
    ? `write only \`${example}\` if that is another machine's name, or `
    : "") +
    `install it (\`${command}\`, or with mise, pyenv or asdf); envknit works with 3.8 and later`;
}

/** A patch release that is missing gives way to another of its series, unless `isExact`. */
export async function findMatching(
  wanted: string,
  askedBy: string,
  search: Search,
  request: PythonRequest = { range: locate(askedBy, () => pythonRange(wanted)) },
  isExact = false,
): Promise<Interpreter> {
  const minor = isExact ? undefined : minorOfPatch(wanted);
  const python = await findOrInstall(
    [request, ...minor ? [{ ...request, range: pythonRange(minor) }] : []],
    search,
    {
      message: `no Python matches ${wanted}, which ${askedBy} asks for`,
      hint: howToInstall(request),
    },
  );
  if (!inRange(python.version, request)) {
    warn(
      `${askedBy} asks for Python ${wanted}, which is not installed, so ${python.version} is used`,
      `write ${minor} there if any release of it will do`,
    );
  }
  return python;
}

export async function firstOnPath(
  folder: string,
  folders = machinePath(),
): Promise<Interpreter | undefined> {
  for (
    const path of folders.flatMap((each) => [programIn(each, "python3"), programIn(each, "python")])
  ) {
    const interpreter = await describeInterpreter(path, folder);
    if (interpreter) return interpreter;
  }
}

/** The first on PATH, or else the newest that a version manager has. */
export async function firstOrNewest(search: Search, folders?: string[]): Promise<Interpreter> {
  return await firstOnPath(search.folder, folders) ?? findOrInstall([{}], search, {
    message: "there is no Python 3.8 or later",
    hint: howToInstall({}),
  });
}
