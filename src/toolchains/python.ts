// Finds the Python that an environment asks for.

import { locate, UserError } from "../base/errors.ts";
import { exists } from "../base/files.ts";
import { ancestors } from "../base/paths.ts";
import { watch } from "../base/stamps.ts";
import { readTextFile, shown } from "../base/text_file.ts";
import { refusePlanted } from "../base/trust.ts";
import { compareVersions, isValidVersion, satisfies } from "../packaging/versions.ts";
import type { Environment } from "../project/config.ts";
import { pythonRange } from "../project/ranges.ts";
import { settings } from "../project/settings.ts";
import { describeInterpreter, type Interpreter } from "./interpreter.ts";
import { hostPath, type Install, isShimFolder, managedInstalls } from "./managers.ts";

const LAYOUT = { mise: "/installs/python", pyenv: "/versions", uv: "", asdf: "/installs/python" };

/** Asking for each of these is faster than listing a folder such as /usr/bin. */
const NAMES = ["python", "python3", ...Array.from({ length: 23 }, (_, n) => `python3.${n + 8}`)];

interface Candidate {
  path: string;
  version: string;
  source: string;
}

function release(version: string): string {
  return /^[\d.]*\d/.exec(version)![0];
}

/** A pre-release counts as its release, but only wins where no final release matches. */
function pythonMatches(version: string, range: string): boolean {
  return satisfies(release(version), range) || satisfies(version, range);
}

function executableOf({ folder }: Install): string {
  return watch(`${folder}/bin/python3`) ? `${folder}/bin/python3` : `${folder}/bin/python`;
}

async function candidates(folder: string, range: string): Promise<Candidate[]> {
  const found: Candidate[] = [];
  const ask = async (path: string, source: string): Promise<void> => {
    const interpreter = await describeInterpreter(path, folder);
    if (interpreter) found.push({ path, version: interpreter.version, source });
  };
  for (const install of managedInstalls(LAYOUT)) {
    // A folder's name usually tells its version, which spares starting every interpreter.
    const version = /^(?:cpython-)?(\d+\.\d+\.\d+(?:(?:a|b|rc)\d+)?)(?:$|-[a-z])/.exec(install.name)
      ?.[1];
    if (version) found.push({ path: executableOf(install), version, source: install.manager });
    else if (/^3\.\d+(-dev)?$/.test(install.name)) {
      await ask(executableOf(install), install.manager);
    }
  }
  for (const each of hostPath().filter((each) => !isShimFolder(each) && watch(each))) {
    for (const path of NAMES.map((name) => `${each}/${name}`).filter(exists)) {
      await ask(path, "PATH");
    }
  }
  const isFinal = ({ version }: Candidate): number => Number(release(version) === version);
  const matches = ({ version }: Candidate): number => Number(pythonMatches(version, range));
  return found.filter(({ version }) => isValidVersion(version)).sort((a, b) =>
    matches(b) - matches(a) || isFinal(b) - isFinal(a) || compareVersions(b.version, a.version)
  );
}

async function findMatching(wanted: string, askedBy: string, folder: string): Promise<Interpreter> {
  const range = locate(askedBy, () => pythonRange(wanted));
  const seen = new Set<string>();
  for (const { path, version, source } of await candidates(folder, range)) {
    if (!pythonMatches(version, range)) {
      if (watch(path)) seen.add(`${version} (${source})`);
      continue;
    }
    const interpreter = await describeInterpreter(path, folder);
    if (interpreter && pythonMatches(interpreter.version, range)) return interpreter;
    seen.add(`${interpreter?.version ?? version} (${source}${interpreter ? "" : ", unusable"})`);
  }
  const example = /\d+\.\d+(\.\d+)?/.exec(wanted)?.[0] ?? "3.12";
  throw new UserError(`no Python matches ${wanted}, which ${askedBy} asks for`, {
    detail: seen.size > 0 ? `Found: ${[...seen].join(", ")}` : "Found no Python at all.",
    hint: `install it (\`uv python install ${example}\`, or with mise, pyenv or asdf); ` +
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

async function fromVersionFile(folder: string): Promise<Interpreter | undefined> {
  const file = ancestors(folder).map((each) => `${each}/.python-version`).find(watch);
  if (file === undefined) return undefined;
  refusePlanted(file);
  const wanted = readTextFile(file)?.text.replace(/#.*/g, "").trim().split("\n")[0]?.trim();
  if (!wanted) return undefined;
  if (wanted === "system") {
    return firstOnPath(
      folder,
      hostPath().filter((each) => !isShimFolder(each)),
    );
  }
  // pyenv's file may name any of its folders, such as a virtualenv or PyPy.
  const named = /^[\d.]+$/.test(wanted)
    ? undefined
    : managedInstalls(LAYOUT).find(({ name }) => name === wanted);
  return (named && await describeInterpreter(executableOf(named), folder)) ??
    findMatching(wanted.replace(/^c?python[-@]?/, ""), shown(file), folder);
}

/** `folder` is the project's, so that every subfolder gets the same interpreter. */
export async function findPython(environment: Environment, folder: string): Promise<Interpreter> {
  if (environment.pythonVersion) {
    return findMatching(environment.pythonVersion, `environment \`${environment.name}\``, folder);
  }
  const fallback = settings().pythonVersion;
  return await fromVersionFile(folder) ??
    (fallback ? findMatching(fallback, "default_python_version", folder) : firstOnPath(folder));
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
