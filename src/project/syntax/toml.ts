// Parses TOML. `table`, `list` and `text` take what has another shape for absent, so a table that
// can decide a source is checked with `toml_schema.ts` first.

import { parse as parseToml, TomlError } from "smol-toml";
import { UserError } from "../../base/errors.ts";
import { readTextFile, shown } from "../../base/text_file.ts";
import { aboutFence, aboutOddSpace, type Complaint, FENCE, ODD } from "./pasted_text.ts";

export type Table = Record<string, unknown>;

export function table(value: unknown): Table {
  return typeof value === "object" && value !== null && !Array.isArray(value) ? value as Table : {};
}

export function list(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function text(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

export function valueAt(value: unknown, path: readonly (string | number)[]): unknown {
  return path.reduce(
    (at, step) => typeof step === "number" ? list(at)[step] : table(at)[step],
    value,
  );
}

function complaintAbout(error: TomlError, line: string): Complaint {
  if (line.search(FENCE) === 0) return aboutFence("TOML");
  // Strings and comments may hold any character.
  const odd = new RegExp(`[${ODD}]`).exec(line.replace(/"(\\.|[^"\\])*"|'[^']*'|#.*/g, ""));
  if (odd) return aboutOddSpace(odd[0], "TOML");
  return { message: error.message.split("\n")[0]!, hint: "correct that line" };
}

/** A line may be as long as the file. */
function clip(lines: string): string {
  return lines.split("\n").map((line) => line.slice(0, 300)).join("\n");
}

/** Each edit reads the whole workspace again, in which one file has changed. */
const parsed = new Map<string, Table>();

/** Equal texts share one result, so no caller may change it. */
export function parseFile(path: string, content: string): Table {
  try {
    if (!parsed.has(content)) {
      parsed.set(content, parseToml(content, { integersAsBigInt: "asNeeded" }));
    }
    return parsed.get(content)!;
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const line = clip(content.split("\n")[error.line - 1] ?? "");
    const { message, hint } = complaintAbout(error, line);
    throw new UserError(`${path}:${error.line}: ${message}`, {
      detail: clip(error.codeblock),
      hint,
    });
  }
}

/** A file that is not there is empty. */
export function readToml(path: string, limit?: number): Table {
  return parseFile(shown(path), readTextFile(path, limit)?.text ?? "");
}
