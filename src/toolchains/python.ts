// Chooses the Python for an environment, for `--python` or for a new project.

import { UserError } from "../base/errors.ts";
import { notice, warn } from "../base/output.ts";
import type { Environment } from "../project/config/model.ts";
import { pythonRange } from "../project/config/ranges.ts";
import { settings } from "../project/config/settings.ts";
import { type Interpreter, OLDEST_RUNTIME_MINOR } from "./interpreter.ts";
import { type InstallPython, pythonDownloadBar } from "./python_download.ts";
import { inRange, parsePythonRequest } from "./python_request.ts";
import {
  bestInstalled,
  findMatching,
  firstOnPath,
  firstOrNewest,
  MissingPython,
  type Search,
} from "./python_search.ts";
import { fromVersionFile, versionFileFor } from "./python_version_file.ts";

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
