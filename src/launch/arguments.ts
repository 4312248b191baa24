// The command line of `run`, read without the argument parser, which a warm run has no time to
// load.

import { isPath } from "../base/paths.ts";
import { COMMON_OPTIONS, RUN_OPTIONS, spellingsOf, takesValue } from "./options.ts";

export interface RunArguments {
  /** The words before the command, as typed. */
  options: string[];
  command: string[];
  /** `-m` is among the options. */
  isModule: boolean;
}

/** The words to start, for those that the user has typed. */
export function commandOf({ command, isModule }: Omit<RunArguments, "options">): string[] {
  return isModule ? ["python", "-m", ...command] : command;
}

/** Undefined for anything but a plain `run`, which the full parser then reads or explains. */
export function splitRunArguments(args: string[]): RunArguments | undefined {
  if (args[0] !== "run") return undefined;
  let [at, isModule] = [1, false];
  for (let word; (word = args[at]) !== undefined && word !== "--" && word.startsWith("-"); at++) {
    const [flag, value] = word.split("=");
    const option = [...RUN_OPTIONS, ...COMMON_OPTIONS].find((each) =>
      spellingsOf(each).includes(flag!)
    );
    if (option === undefined || (value !== undefined && !takesValue(option))) return undefined;
    if (value === undefined && takesValue(option)) at++;
    isModule ||= spellingsOf(option).includes("--module");
  }
  const command = args.slice(args[at] === "--" ? at + 1 : at);
  return command.length > 0 ? { options: args.slice(1, at), command, isModule } : undefined;
}

/** Whether a command's first word can be a script with metadata, which then decides the run. */
export function mayBeScript(program: string): boolean {
  return isPath(program) || program.endsWith(".py");
}

export interface NamedTools {
  script?: string;
  modules: string[];
}

export function isPython(program: string): boolean {
  return /(^|[/\\])(python|pypy)[\d.]*t?(\.exe)?$/.test(program);
}

/** The tools that a command names, which `--no-dev` leaves visible. */
export function namedTools([program = "", ...args]: string[]): NamedTools {
  const tools: NamedTools = { script: isPython(program) ? undefined : program, modules: [] };
  let at = 0;
  /** Takes options up to `-m MODULE`, and stops at the first word that is none. */
  const takeModule = (valued: RegExp): void => {
    for (let word; (word = args[at])?.startsWith("-"); at++) {
      const attached = /^-[bBdEiIOPqsSuv]*m(.*)$/.exec(word)?.[1];
      if (attached !== undefined) {
        tools.modules.push((attached || args[++at] || "").split(".")[0]!);
        at++;
        return;
      }
      if (/^-\w*c$/.test(word)) return;
      if (valued.test(word)) at++;
    }
  };
  if (isPython(program)) takeModule(/^-[WX]$/);
  // `coverage run -m pytest` and `python -m pdb -m pytest` name two.
  const wraps = args[at] === "run" ||
    ["pdb", "cProfile", "profile", "trace"].includes(tools.modules[0] ?? "");
  if (wraps) {
    if (args[at] === "run") at++;
    takeModule(/^(-[os]|--(source|include|omit|rcfile|data-file|context|concurrency))$/);
  }
  return tools;
}
