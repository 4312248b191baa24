// The Python that a `.python-version` file names, in pyenv's spelling or in uv's.

import { UserError } from "../base/errors.ts";
import { programIn, stat } from "../base/files.ts";
import { absolute, ancestors, isPath, parentOf } from "../base/paths.ts";
import { expandTilde } from "../base/places.ts";
import { watch } from "../base/stamps.ts";
import { readTextFile, shown } from "../base/text_file.ts";
import { refusePlanted } from "../base/trust.ts";
import { someOf } from "../base/wording.ts";
import { describeInterpreter, type Interpreter } from "./interpreter.ts";
import { isShimFolder, machinePath, managedInstalls, PYTHON_LAYOUT } from "./managers.ts";
import { parsePythonRequest } from "./python_request.ts";
import { executableIn, findMatching, firstOrNewest, type Search } from "./python_search.ts";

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
  const installs = managedInstalls(PYTHON_LAYOUT);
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
    ? machinePath().map((each) => programIn(each, wanted))
    : [];
  return programs.find(watch);
}

export function versionFileFor(folder: string): string | undefined {
  return ancestors(folder).map((each) => `${each}/.python-version`).find(watch);
}

export async function fromVersionFile(search: Search): Promise<Interpreter | undefined> {
  const { folder } = search;
  const file = versionFileFor(folder);
  if (file === undefined) return undefined;
  refusePlanted(file);
  const wanted = firstRequest(readTextFile(file)?.text ?? "");
  if (wanted === undefined || wanted === "any" || wanted === "default") return undefined;
  if (wanted === "system") {
    return firstOrNewest({ folder }, machinePath().filter((each) => !isShimFolder(each)));
  }
  const request = parsePythonRequest(wanted);
  const installs = managedInstalls(PYTHON_LAYOUT);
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
