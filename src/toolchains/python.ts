// Finds the Python that an environment asks for.

import { locate, UserError } from "../base/errors.ts";
import { exists, programIn, pythonIn, scriptsIn, stat } from "../base/files.ts";
import { expandTilde } from "../base/home.ts";
import { notice, warn } from "../base/output.ts";
import { absolute, ancestors, isPath, parentOf } from "../base/paths.ts";
import { watch } from "../base/stamps.ts";
import { readTextFile, shown } from "../base/text_file.ts";
import { refusePlanted } from "../base/trust.ts";
import { commandLine, someOf } from "../base/wording.ts";
import { compareVersions, isValidVersion } from "../packaging/versions.ts";
import type { Environment } from "../project/config/model.ts";
import { minorOfPatch, pythonRange } from "../project/config/ranges.ts";
import { settings } from "../project/config/settings.ts";
import { describeInterpreter, type Interpreter, OLDEST_RUNTIME_MINOR } from "./interpreter.ts";
import { hostPath, isShimFolder, managedInstalls } from "./managers.ts";
import { type InstallPython, pythonDownloadBar } from "./python_download.ts";
import {
  inRange,
  kindOf,
  meets,
  parsePythonRequest,
  type PythonRequest,
  release,
  spelledForUv,
} from "./python_request.ts";
import { registeredPythons } from "./registry.ts";

const LAYOUT = { mise: "/installs/python", pyenv: "/versions", uv: "", asdf: "/installs/python" };

/** Asking for each of these is faster than listing a folder such as /usr/bin. */
const VERSIONS = ["", "3", ...Array.from({ length: 23 }, (_, n) => `3.${n + 8}`)];

interface Candidate {
  path: string;
  version: string;
  source: string;
}

function executableIn(folder: string): string {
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
interface Search {
  folder: string;
  install?: InstallPython;
}

/** The best installed Python for `request`. Those that were passed over are added to `seen`. */
async function bestInstalled(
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

/** The best Python for the first of `requests` that can be had. Throws `missing` with the reason. */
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
async function findMatching(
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

async function firstOnPath(folder: string, folders = hostPath()): Promise<Interpreter | undefined> {
  for (
    const path of folders.flatMap((each) => [programIn(each, "python3"), programIn(each, "python")])
  ) {
    const interpreter = await describeInterpreter(path, folder);
    if (interpreter) return interpreter;
  }
}

/** The first on PATH, or else the newest that a version manager has. */
async function firstOrNewest(search: Search, folders?: string[]): Promise<Interpreter> {
  return await firstOnPath(search.folder, folders) ?? findOrInstall([{}], search, {
    message: "there is no Python 3.8 or later",
    hint: howToInstall({}),
  });
}

/** The first request in a version file. pyenv reads one word of a line, and uv a whole range. */
function firstRequest(text: string): string | undefined {
  const line = text.replace(/#.*/g, "").trim().split("\n")[0]!.trim();
  const isWhole = isPath(line) || /[<>=]/.test(line);
  return (isWhole ? line : line.split(/[\s:]/)[0]) || undefined;
}

/**
 * The interpreter that uv means by a path or a program's name, or pyenv by one of its folders or
 * the start of one's name.
 */
function executableNamed(wanted: string, file: string): string | undefined {
  const installs = managedInstalls(LAYOUT);
  if (isPath(wanted)) {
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
  const programs = /python|pypy/.test(wanted)
    ? hostPath().map((each) => programIn(each, wanted))
    : [];
  return programs.find(watch);
}

export function versionFileFor(folder: string): string | undefined {
  return ancestors(folder).map((each) => `${each}/.python-version`).find(watch);
}

async function fromVersionFile(search: Search): Promise<Interpreter | undefined> {
  const { folder } = search;
  const file = versionFileFor(folder);
  if (file === undefined) return undefined;
  refusePlanted(file);
  const wanted = firstRequest(readTextFile(file)?.text ?? "");
  if (wanted === undefined || wanted === "any" || wanted === "default") return undefined;
  if (wanted === "system") {
    return firstOrNewest({ folder }, hostPath().filter((each) => !isShimFolder(each)));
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
  if (request) return findMatching(wanted, shown(file), search, request);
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

/** The Python that a version file or the user's settings name, if any does. */
async function namedPython(search: Search): Promise<Interpreter | undefined> {
  const fallback = settings().pythonVersion;
  return await fromVersionFile(search) ??
    (fallback ? findMatching(fallback, "default_python_version", search) : undefined);
}

/** `requires-python` only limits the choice, so the usual Python serves if it is in that range. */
async function usualPythonIn(
  environment: Environment,
  search: Search,
): Promise<Interpreter | undefined> {
  try {
    const python = await namedPython(search) ?? await firstOnPath(search.folder);
    const range = pythonRange(environment.pythonVersion!);
    return python && inRange(python.version, { range }) ? python : undefined;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const comesLater = error instanceof MissingPython && !search.install &&
      pythonDownloadBar(environment) === undefined;
    if (!comesLater) warn(`${error.message}; taking the newest that fits`, error.hint);
  }
}

/** `folder` is the project's, so that every subfolder gets the same interpreter. */
export async function findPython(
  environment: Environment,
  folder: string,
  install?: InstallPython,
): Promise<Interpreter> {
  const { name, pythonVersion, pyproject } = environment;
  const search = { folder, install };
  if (!pythonVersion) return await namedPython(search) ?? firstOrNewest(search);
  return pyproject && await usualPythonIn(environment, search) ||
    findMatching(pythonVersion, `environment \`${name}\``, search).catch((error) => {
      if (error instanceof UserError) error.namesEnvironment = true;
      throw error;
    });
}

/**
 * The interpreter that `--python` names, in any spelling of a version that `.python-version` takes.
 */
export function findNamedPython(
  wanted: string,
  folder: string,
  install?: InstallPython,
): Promise<Interpreter> {
  return findMatching(wanted, "--python", { folder, install }, parsePythonRequest(wanted), true);
}

export async function findAnyPython(folder: string): Promise<Interpreter | undefined> {
  return await firstOnPath(folder) ?? bestInstalled(folder, {});
}

/**
 * The version that a new project should record, where it would otherwise get a Python that is too
 * old for `import envknit`.
 */
export async function versionForNewProject(
  folder: string,
  install: InstallPython,
): Promise<string | undefined> {
  const isChosen = settings().pythonVersion || versionFileFor(folder);
  const first = isChosen ? undefined : await firstOnPath(folder);
  if (first === undefined || first.tags.minor >= OLDEST_RUNTIME_MINOR) return undefined;
  const oldest = `3.${OLDEST_RUNTIME_MINOR}`;
  try {
    const { markers } = await findMatching(`>=${oldest}`, "a new project", { folder, install });
    notice(`Chose Python ${markers.python_version}, since ${first.version} on PATH is old`);
    return markers.python_version;
  } catch (error) {
    if (!(error instanceof MissingPython)) throw error;
    warn(
      `the project will run on Python ${first.version}, and \`import envknit\` needs ${oldest}`,
      "install a newer one, and name it as `python_version`",
    );
  }
}

/** As `findPython`, for reports that go on without one. */
export async function findPythonIfAny(
  environment: Environment,
  folder: string,
  install?: InstallPython,
): Promise<Interpreter | undefined> {
  try {
    return await findPython(environment, folder, install);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
