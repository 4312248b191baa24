// Reads the files of `--env-file`. A warm `run` loads this, so it uses no library.

import { UserError } from "../base/errors.ts";
import { readText } from "../base/files.ts";

const BLANK = /(?:[ \t]*(?:#.*)?\n)*[ \t]*/y;
const NAME = /(?:export[ \t]+)?([A-Za-z_][\w.]*)[ \t]*=/y;
/** Pieces in single quotes, in double quotes or in none, and then the end of the line. */
const VALUE =
  /(?:[ \t]*(?!#)((?:'[^']*'|"(?:[^"\\]|\\[^])*"|[^\s'"\\]|\\.)+))?(?:[ \t]*#.*|[ \t]*)\n/y;
const PIECE = /'([^']*)'|"((?:[^"\\]|\\[^])*)"|((?:[^'"\\]|\\.)+)/g;

type LookUp = (name: string) => string | undefined;

function expand(written: string, lookUp: LookUp): string {
  return written.replace(
    PIECE,
    (_, literal?: string, quoted?: string, bare?: string) =>
      literal ?? (quoted ?? bare!).replace(
        /\\([\\'"$ n])|\$\{([^}]*)\}|\$(\w+)/g,
        (_, escaped?: string, braced?: string, name?: string) =>
          escaped === "n" ? "\n" : escaped ?? lookUp(braced ?? name!) ?? "",
      ),
  );
}

function readInto(variables: Map<string, string>, file: string): void {
  const content = readText(file);
  if (content === undefined) {
    throw new UserError(`${file} does not exist`, { hint: "correct the path after --env-file" });
  }
  const text = `${content.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n")}\n`;
  // Reading puts this character in place of any byte that is no UTF-8.
  const line = text.split("\n").findIndex((each) => each.includes("\ufffd")) + 1;
  if (line > 0) {
    throw new UserError(`${file}:${line}: this is not UTF-8 text`, {
      hint: "save the file in the UTF-8 encoding",
    });
  }
  const lookUp: LookUp = (name) =>
    (/^\w+$/.test(name) ? Deno.env.get(name) : undefined) ?? variables.get(name);
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    at += match?.[0].length ?? 0;
    return match;
  };
  for (take(BLANK); at < text.length; take(BLANK)) {
    const name = take(NAME)?.[1];
    const value = name === undefined ? null : take(VALUE);
    if (name === undefined || value === null || value[0].includes("\0")) {
      // The line is not shown, since it may hold a secret.
      throw new UserError(
        `${file}:${text.slice(0, at).split("\n").length}: this is no NAME=VALUE`,
        {
          hint: "put a value with blanks in quotes, close each quote, and save the file as UTF-8",
        },
      );
    }
    variables.set(name, expand(value[1] ?? "", lookUp));
  }
}

/**
 * A later file replaces an earlier one's value, and the caller's own variables outrank them all.
 */
export function readEnvFiles(files: string[]): Record<string, string> {
  const variables = new Map<string, string>();
  for (const file of files) readInto(variables, file);
  return Object.fromEntries([...variables].filter(([name]) => !Deno.env.has(name)));
}
