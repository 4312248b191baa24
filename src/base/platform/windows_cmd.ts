// Runs lines and batch files through cmd.exe, and keeps their arguments text.
//
// cmd expands `%NAME%` anywhere in its command line, and no quote or escape stops that. But it does
// not look into a value for more names. So the arguments travel in a variable, each within quotes.

import { UserError } from "../errors.ts";
import type { Startable } from "./seam.ts";

/** No AutoRun commands, no `!NAME!`, and only the outermost quotes are taken off the line. */
export const SHELL_FLAGS = "/d /e:on /v:off /s /c";
const VARIABLE = "ENVKNIT_ARGUMENTS";
const PLACE_FOR_ARGUMENTS = /"\$(?:[@*]|\{[@*]\})"|\$(?:[@*]|\{[@*]\})/g;

/** A doubled quote means one to the program, and leaves cmd within quotes, where `&` is text. */
function quote(word: string): string {
  if (/[\r\n]/.test(word)) {
    throw new UserError(`cmd.exe cannot pass on the line break in ${JSON.stringify(word)}`, {
      hint: "start the program itself, rather than through a .cmd file or a task's line",
    });
  }
  if (/^[\w.:/\\+@-]+$/.test(word)) return word;
  return `"${word.replace(/(\\*)("|$)/g, "$1$1$2$2")}"`;
}

/** Each line runs only if the one before has succeeded, as under `sh -e`. */
export function throughCmd(shell: string, lines: string, args: string[]): Startable {
  const line = lines.replace(/\\\n/g, " ").split("\n").map((each) => each.trim())
    .filter((each) => each !== "" && !each.startsWith("#")).join("&& ")
    .replace(PLACE_FOR_ARGUMENTS, args.length > 0 ? `%${VARIABLE}%` : "");
  return {
    program: shell,
    args: [SHELL_FLAGS, `"${line}"`],
    windowsRawArguments: true,
    env: { [VARIABLE]: args.map(quote).join(" ") },
  };
}
