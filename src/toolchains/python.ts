// Finds the Python that an environment asks for.

import { EnvironmentError, locate, UserError } from "../base/errors.ts";
import { exists, stat } from "../base/files.ts";
import { expandTilde } from "../base/home.ts";
import { warn } from "../base/output.ts";
import { absolute, ancestors, parentOf } from "../base/paths.ts";
import { watch } from "../base/stamps.ts";
import { readTextFile, shown } from "../base/text_file.ts";
import { refusePlanted } from "../base/trust.ts";
import { commandLine, someOf } from "../base/wording.ts";
import { compareVersions, isValidVersion } from "../packaging/versions.ts";
import type { Environment } from "../project/config/model.ts";
import { pythonRange } from "../project/config/ranges.ts";
import { settings } from "../project/config/settings.ts";
import { describeInterpreter, type Interpreter } from "./interpreter.ts";
import { hostPath, isShimFolder, managedInstalls } from "./managers.ts";
import {
  inRange,
  kindOf,
  meets,
  parsePythonRequest,
  type PythonRequest,
  release,
} from "./python_request.ts";

const LAYOUT = { mise: "/installs/python", pyenv: "/versions", uv: "", asdf: "/installs/python" };

/** Asking for each of these is faster than listing a folder such as /usr/bin. */
const VERSIONS = ["", "3", ...Array.from({ length: 23 }, (_, n) => `3.${n + 8}`)];

interface Candidate {
  path: string;
  version: string;
  source: string;
}

function executableIn(folder: string): string {
  return watch(`${folder}/bin/python3`) ? `${folder}/bin/python3` : `${folder}/bin/python`;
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
  for (const { name, folder: prefix, manager } of managedInstalls(LAYOUT)) {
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
  for (const each of hostPath().filter((each) => !isShimFolder(each) && watch(each))) {
    for (const path of [...names].map((name) => `${each}/${name}`).filter(exists)) {
      await ask(path, "PATH");
    }
  }
  const isFinal = ({ version }: Candidate): number => Number(release(version) === version);
  const matches = ({ version }: Candidate): number => Number(inRange(version, request));
  return found.filter(({ version }) => isValidVersion(version)).sort((a, b) =>
    matches(b) - matches(a) || isFinal(b) - isFinal(a) || compareVersions(b.version, a.version)
  );
}

async function findMatching(
  wanted: string,
  askedBy: string,
  folder: string,
  request: PythonRequest = { range: locate(askedBy, () => pythonRange(wanted)) },
): Promise<Interpreter> {
  const seen = new Set<string>();
  for (const { path, version, source } of await candidates(folder, request)) {
    if (!inRange(version, request)) {
      if (watch(path)) seen.add(`${version} (${source})`);
      continue;
    }
    const python = await describeInterpreter(path, folder);
    if (python && meets(python, request)) return python;
    seen.add(`${python?.version ?? version} (${source}, ${python ? kindOf(python) : "unusable"})`);
  }
  const { implementation = "cpython", freeThreaded, debug, platform = [] } = request;
  const example = (implementation === "cpython" ? "" : `${implementation}@`) +
    (/\d+\.\d+(\.\d+)?/.exec(request.range ?? "")?.[0] ?? "3") +
    (freeThreaded ? "t" : "") + (debug ? "d" : "");
  throw new UserError(`no Python matches ${wanted}, which ${askedBy} asks for`, {
    detail: seen.size > 0 ? `Found: ${[...seen].join(", ")}` : "Found no Python at all.",
    hint: (platform.length > 0
      ? `write only \`${example}\` if that is another machine's name, or `
      : "") +
      `install it (\`${
        commandLine(["uv", "python", "install", example])
      }\`, or with mise, pyenv or asdf); ` +
      "envknit works with 3.8 and later",
  });
}

async function firstOnPath(folder: string, folders = hostPath()): Promise<Interpreter> {
  for (const path of folders.flatMap((each) => [`${each}/python3`, `${each}/python`])) {
    const interpreter = await describeInterpreter(path, folder);
    if (interpreter) return interpreter;
  }
  throw new UserError("there is no Python 3.8 or later on PATH", {
    hint: "install one, or set python_version to one that mise, pyenv, uv or asdf has",
  });
}

/** The first request in a version file. pyenv reads one word of a line, and uv a whole range. */
function firstRequest(text: string): string | undefined {
  const line = text.replace(/#.*/g, "").trim().split("\n")[0]!.trim();
  const isWhole = line.includes("/") || /[<>=]/.test(line);
  return (isWhole ? line : line.split(/[\s:]/)[0]) || undefined;
}

/**
 * The interpreter that uv means by a path or a program's name, or pyenv by one of its folders or
 * the start of one's name.
 */
function executableNamed(wanted: string, file: string): string | undefined {
  const installs = managedInstalls(LAYOUT);
  if (wanted.includes("/")) {
    // pyenv-virtualenv writes `3.12.1/envs/NAME`.
    const [first, ...rest] = wanted.split("/");
    const install = installs.find(({ name }) => name === first);
    const path = install
      ? [install.folder, ...rest].join("/")
      : absolute(expandTilde(wanted), parentOf(file));
    return watch(path) ? stat(path)?.isDirectory ? executableIn(path) : path : undefined;
  }
  const padded = (name: string): string =>
    name.replace(/\d+/g, (digits) => digits.padStart(9, "0"));
  const [newest] = installs
    .filter(({ name }) => name.startsWith(wanted) && /^[-.]\d/.test(name.slice(wanted.length)))
    .sort((a, b) => padded(a.name) < padded(b.name) ? 1 : -1);
  if (newest) return executableIn(newest.folder);
  // Only a name that claims to be a Python is started to find out.
  const programs = /python|pypy/.test(wanted) ? hostPath().map((each) => `${each}/${wanted}`) : [];
  return programs.find(watch);
}

async function fromVersionFile(folder: string): Promise<Interpreter | undefined> {
  const file = ancestors(folder).map((each) => `${each}/.python-version`).find(watch);
  if (file === undefined) return undefined;
  refusePlanted(file);
  const wanted = firstRequest(readTextFile(file)?.text ?? "");
  if (wanted === undefined || wanted === "any" || wanted === "default") return undefined;
  if (wanted === "system") {
    return firstOnPath(folder, hostPath().filter((each) => !isShimFolder(each)));
  }
  const request = parsePythonRequest(wanted);
  const installs = managedInstalls(LAYOUT);
  // pyenv's file may name any of its folders, such as a virtualenv or PyPy.
  const install = /^[\d.]+t?$/.test(wanted) && request
    ? undefined
    : installs.find(({ name }) => [wanted, wanted.replace(/^python-(?=.*-)/, "")].includes(name));
  const path = install ? executableIn(install.folder) : !request && executableNamed(wanted, file);
  const named = path && await describeInterpreter(path, folder);
  if (named) return named;
  if (request) return findMatching(wanted, shown(file), folder, request);
  if (path) {
    throw new UserError(`${shown(file)} names ${path}, which is no working Python 3.8 or later`, {
      hint: "install it again, or write a version such as 3.12 there",
    });
  }
  const names = installs.map(({ name }) => name);
  throw new UserError(
    `${shown(file)}: \`${wanted}\` is no Python version, and no installed Python`,
    {
      detail: names.length > 0 ? `Installed: ${someOf(names, 12)}` : undefined,
      hint: "install it, or write only a version there, such as 3.12, 3.14t or pypy@3.11",
    },
  );
}

async function usualPython(folder: string): Promise<Interpreter> {
  const fallback = settings().pythonVersion;
  return await fromVersionFile(folder) ??
    (fallback ? findMatching(fallback, "default_python_version", folder) : firstOnPath(folder));
}

const warned = new Set<string>();

/** `requires-python` only limits the choice, so the usual Python serves if it is in that range. */
async function usualPythonIn(range: string, folder: string): Promise<Interpreter | undefined> {
  try {
    const python = await usualPython(folder);
    return inRange(python.version, { range: pythonRange(range) }) ? python : undefined;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    if (!warned.has(error.message)) {
      warn(`${error.message}; taking the newest that fits`, error.hint);
    }
    warned.add(error.message);
  }
}

/** `folder` is the project's, so that every subfolder gets the same interpreter. */
export async function findPython(environment: Environment, folder: string): Promise<Interpreter> {
  const { name, pythonVersion, pyproject } = environment;
  if (!pythonVersion) return usualPython(folder);
  return pyproject && await usualPythonIn(pythonVersion, folder) ||
    findMatching(pythonVersion, `environment \`${name}\``, folder).catch((error) => {
      throw error instanceof UserError ? new EnvironmentError(error.message, error) : error;
    });
}

/**
 * The interpreter that `--python` names, in any spelling of a version that `.python-version` takes.
 */
export function findNamedPython(wanted: string, folder: string): Promise<Interpreter> {
  return findMatching(wanted, "--python", folder, parsePythonRequest(wanted));
}

/** As `findPython`, for reports that go on without one. */
export async function findPythonIfAny(
  environment: Environment,
  folder: string,
): Promise<Interpreter | undefined> {
  try {
    return await findPython(environment, folder);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
