// Finds the Python tools that a command would take from outside its environment. Such a tool runs
// on another Python, with packages that the project never declared. A warm `run` loads this.

import { bestEffort } from "../base/errors.ts";
import { exists, programIn, readStart, realPath } from "../base/files.ts";
import { isPath, nameOf, parentOf } from "../base/paths.ts";
import { platform } from "../base/platform/current.ts";
import { isShimFolder, managedInstalls, PYTHON_LAYOUT } from "../toolchains/managers.ts";
import { isPython } from "./arguments.ts";
import { commandFile, type Launch, searchPathFor } from "./compose.ts";

export interface OutsideTool {
  program: string;
  file: string;
  /** The file that starts its interpreter. */
  python: string;
  /** The user has named it by its path, or has named an interpreter, and so means this one. */
  isChosen: boolean;
}

const { uv: _withoutShims, ...SHIMMED_PYTHONS } = PYTHON_LAYOUT;

/**
 * The command's program. For a shell's line, as a task has, the first word of each command in it.
 */
export function programsOf(command: string[]): string[] {
  const line = platform.shellLineIn(command);
  if (line === undefined) return [command[0] ?? ""];
  return line.replace(/'[^']*'|"(?:[^"\\]|\\.)*"/g, "''").split(/[;&|(\n]/).flatMap((part) =>
    /^\s*(?:(?:\w+=\S*|exec|env|then|do|else)\s+)*([\w./+-]+)(?:\s|$)/.exec(part)?.[1] ?? []
  );
}

/** Empty for a file that is no script. */
function headOf(file: string): string {
  const head = readStart(file, 512);
  return head[0] === 0x23 ? new TextDecoder().decode(head) : "";
}

function pythonOf(file: string, path: string[]): string | undefined {
  const [folder, name] = [parentOf(file), nameOf(file)];
  if (isPython(name)) return file;
  if (isShimFolder(folder)) {
    const installs = managedInstalls(SHIMMED_PYTHONS);
    if (installs.some((each) => exists(`${each.folder}/bin/${name}`))) return `${folder}/python3`;
  }
  // On Windows a tool is a program in `Scripts`, beside its Python or just below it.
  if (name.endsWith(".exe") && nameOf(folder) === "Scripts") {
    return [folder, parentOf(folder)].map((each) => programIn(each, "python")).find(exists);
  }
  const head = bestEffort(() => headOf(file)) ?? "";
  if (head === "") return undefined;
  // Installers write such a second line where the interpreter's path would not fit the first.
  if (/^#!\/bin\/sh\n('''exec' |\f#\/ ).*(python|pypy)/.test(head)) {
    return /^'''exec' ["']?(\/[^"']*?)["']? "\$0"/m.exec(head)?.[1] ??
      `${parentOf(realPath(file))}/python`;
  }
  const interpreter = /^#!\s*(?:\S*\/env\s+(?:-\S+\s+)*)?(\S+)/.exec(head)?.[1];
  return interpreter && isPython(interpreter) ? commandFile(interpreter, path) : undefined;
}

export function outsideTools(command: string[], launch: Launch): OutsideTool[] {
  if (launch.isScript) return [];
  const path = searchPathFor(launch);
  const isOutside = (file: string | undefined): file is string =>
    file !== undefined && !file.startsWith(`${launch.view}/`);
  return programsOf(command).flatMap((program) => {
    const isChosen = isPath(program) || isPython(program);
    const file = isChosen && !launch.namesPython ? undefined : commandFile(program, path);
    const python = isOutside(file) ? pythonOf(file, path) : undefined;
    return isOutside(python) ? [{ program, file: file!, python, isChosen }] : [];
  });
}
