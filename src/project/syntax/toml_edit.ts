// Changes one value in TOML text, and leaves every other character as it is.

import { type AST, parseTOML } from "toml-eslint-parser";
import { UserError } from "../../base/errors.ts";
import { parseFile, valueAt } from "./toml.ts";
import { isMapping, type YamlValue } from "./yaml.ts";

export type TomlPath = readonly (string | number)[];
/** A value to set, or without one a place to clear. */
export type TomlChange = [path: TomlPath, value?: YamlValue];
type Holder = AST.TOMLTopLevelTable | AST.TOMLTable | AST.TOMLInlineTable | AST.TOMLArray;
type Item = AST.TOMLKeyValue | AST.TOMLContentNode;

function startsWith(path: TomlPath, start: TomlPath): boolean {
  return start.every((step, at) => path[at] === step);
}

function keysOf({ key }: AST.TOMLKeyValue): string[] {
  return key.keys.map((part) => part.type === "TOMLBare" ? part.name : part.value);
}

function itemsOf(holder: Holder): Item[] {
  return holder.type === "TOMLArray"
    ? holder.elements
    : [...holder.body].filter((node) => node.type === "TOMLKeyValue");
}

function valueOf(item: Item): AST.TOMLContentNode {
  return item.type === "TOMLKeyValue" ? item.value : item;
}

function keyText(path: TomlPath): string {
  return path.map((key) => /^[\w-]+$/.test(String(key)) ? key : JSON.stringify(key)).join(".");
}

/** `like` is the text of a neighbour, whose quotes a string takes if it can. */
function valueText(value: YamlValue, like = ""): string {
  if (Array.isArray(value)) return `[${value.map((item) => valueText(item)).join(", ")}]`;
  if (isMapping(value)) {
    const pairs = Object.entries(value).map(([key, each]) =>
      `${keyText([key])} = ${valueText(each)}`
    );
    return `{ ${pairs.join(", ")} }`;
  }
  const isLiteral = typeof value === "string" && !/['\p{Cc}]/u.test(value) &&
    (like.startsWith("'") || value.includes('"'));
  return isLiteral ? `'${value}'` : JSON.stringify(value);
}

const COMMENT_OR_STRING =
  /#[^\n]*|"""[^"\\]*(?:(?:\\[^]|"(?!""))[^"\\]*)*"{3,5}|'''[^]*?'{3,5}|"[^"\\]*(?:\\.[^"\\]*)*"|'[^']*'/g;
const LONGEST_TOKEN = 10_000;

/**
 * The parser passes each character of a string as an argument, so a long one overflows the stack.
 * It gets a short string instead, which ends at the same place. No edit concerns so long a value.
 */
function withShortStrings(text: string): string {
  return text.replace(
    COMMENT_OR_STRING,
    (token, at: number) =>
      token.length > LONGEST_TOKEN && !token.startsWith("#")
        ? `"${at}"`.padStart(token.length)
        : token,
  );
}

class Document {
  private readonly holders: { path: TomlPath; node: Holder }[] = [];
  private readonly items: { path: TomlPath; node: Item; holder: Holder }[] = [];
  private readonly tables: AST.TOMLTable[];
  private readonly commas: number[];

  constructor(private readonly text: string) {
    const { body: [top], tokens } = parseTOML(withShortStrings(text), { tomlVersion: "1.1" });
    this.commas = tokens.filter(({ type, value }) => type === "Punctuator" && value === ",")
      .map(({ range }) => range[0]);
    this.tables = top.body.filter((node) => node.type === "TOMLTable");
    this.visit([], top);
    for (const table of this.tables) this.visit(table.resolvedKey, table);
  }

  private visit(path: TomlPath, holder: Holder): void {
    this.holders.push({ path, node: holder });
    for (const [at, node] of itemsOf(holder).entries()) {
      const own = [...path, ...node.type === "TOMLKeyValue" ? keysOf(node) : [at]];
      this.items.push({ path: own, node, holder });
      const value = valueOf(node);
      if (value.type !== "TOMLValue") this.visit(own, value);
    }
  }

  private lineStart(at: number): number {
    return this.text.slice(0, at).lastIndexOf("\n") + 1;
  }

  /** Where the line's break is. */
  private lineEnd(at: number): number {
    const end = this.text.indexOf("\n", at);
    return end < 0 ? this.text.length : end;
  }

  /** What stands before `node` on its line, if that is only white space. */
  private indentOf({ range: [start] }: Item): string | undefined {
    return /^[ \t]*$/.exec(this.text.slice(this.lineStart(start), start))?.[0];
  }

  private commaAfter(node: Item, holder: Holder): number | undefined {
    return this.commas.find((at) => at >= node.range[1] && at < holder.range[1]);
  }

  private spliced(start: number, end: number, inserted = ""): string {
    return this.text.slice(0, start) + inserted + this.text.slice(end);
  }

  private withoutItem(node: Item, holder: Holder): string {
    const [start, end] = node.range;
    const isListed = holder.type === "TOMLArray" || holder.type === "TOMLInlineTable";
    const comma = isListed ? this.commaAfter(node, holder) : undefined;
    const after = comma === undefined ? end : comma + 1;
    const rest = this.text.slice(after, this.lineEnd(after));
    // A comment on the item's own line is about it, and goes with it.
    if (this.indentOf(node) !== undefined && /^\s*(#|$)/.test(rest)) {
      return this.spliced(this.lineStart(start), this.lineEnd(after) + 1);
    }
    if (comma !== undefined) return this.spliced(start, after + /^ */.exec(rest)![0].length);
    const joint = /,[ \t]*$/.exec(this.text.slice(this.lineStart(start), start))?.[0] ?? "";
    return this.spliced(start - joint.length, end);
  }

  /**
   * A table may be spread over the file, so this takes out one piece. Undefined if none is left.
   */
  withoutPiece(path: TomlPath): string | undefined {
    const table = this.tables.find(({ resolvedKey }) => startsWith(resolvedKey, path));
    if (table) {
      const start = this.lineStart(table.range[0]);
      const gap = this.text.slice(0, start).endsWith("\n\n") ? 1 : 0;
      return this.spliced(start - gap, this.lineEnd(table.range[1]) + 1);
    }
    const item = this.items.find((each) => startsWith(each.path, path));
    return item && this.withoutItem(item.node, item.holder);
  }

  private appended(holder: AST.TOMLArray | AST.TOMLInlineTable, entry: string): string {
    const last = itemsOf(holder).at(-1);
    const close = holder.range[1] - 1;
    if (last === undefined) {
      const isOpen = this.lineStart(close) > holder.range[0];
      const at = isOpen ? this.lineStart(close) : close;
      return this.spliced(at, at, isOpen ? `    ${entry},\n` : entry);
    }
    const [end, indent] = [last.range[1], this.indentOf(last)];
    const comma = this.commaAfter(last, holder);
    const at = this.lineEnd(comma ?? end);
    if (indent === undefined || at > close) {
      return this.spliced(end, end, `,${indent === undefined ? " " : `\n${indent}`}${entry}`);
    }
    return comma === undefined
      ? this.spliced(end, at, `,${this.text.slice(end, at)}\n${indent}${entry}`)
      : this.spliced(at, at, `\n${indent}${entry},`);
  }

  /** A new table goes after its closest relatives, or else at the end. */
  private withTable(path: TomlPath, line: string): string {
    const kin = path.map((_, at) => path.slice(0, path.length - at))
      .filter((start) => keyText(start) !== "tool")
      .map((start) => this.tables.findLast(({ resolvedKey }) => startsWith(resolvedKey, start)))
      .find((table) => table !== undefined);
    const at = kin ? this.lineEnd(kin.range[1]) : this.text.trimEnd().length;
    const end = at === this.text.length ? "\n" : "";
    return this.spliced(at, at, `${at > 0 ? "\n\n" : ""}[${keyText(path)}]\n${line}${end}`);
  }

  with(path: TomlPath, value: YamlValue): string {
    const old = this.items.find((each) =>
      each.path.length === path.length && startsWith(each.path, path)
    );
    if (old) {
      const [start, end] = valueOf(old.node).range;
      return this.spliced(start, end, valueText(value, this.text.slice(start, end)));
    }
    const { path: outer, node: holder } = this.holders.filter((each) => startsWith(path, each.path))
      .reduce((a, b) => b.path.length > a.path.length ? b : a);
    const last = itemsOf(holder).at(-1);
    const written = valueText(value, last && this.text.slice(...valueOf(last).range));
    const rest = path.slice(outer.length);
    if (holder.type === "TOMLArray") return this.appended(holder, written);
    const line = `${keyText(rest)} = ${written}`;
    if (holder.type === "TOMLInlineTable") return this.appended(holder, line);
    // A table that dotted keys have begun cannot get a header.
    const isDotted = itemsOf(holder).some((item) =>
      keysOf(item as AST.TOMLKeyValue)[0] === rest[0]
    );
    if (rest.length > 1 && !isDotted) {
      return this.withTable(path.slice(0, -1), `${keyText(path.slice(-1))} = ${written}`);
    }
    const at = this.lineEnd((last ?? holder).range[1]);
    return this.spliced(at, at, `\n${(last && this.indentOf(last)) ?? ""}${line}`);
  }
}

function applyEdit(text: string, path: TomlPath, value: YamlValue | undefined): string {
  if (value !== undefined) return new Document(text).with(path, value);
  const shorter = new Document(text).withoutPiece(path);
  // The next item of an array has moved up to the same path, and stays.
  if (shorter === undefined || typeof path.at(-1) === "number") return shorter ?? text;
  return applyEdit(shorter, path, value);
}

/**
 * Sets the value at `path`, or removes it where `value` is undefined. Missing parents are created,
 * and the index one past an array's end appends.
 */
export function editToml(text: string, file: string, path: TomlPath, value?: YamlValue): string {
  const result = applyEdit(text, path, value);
  try {
    const found = valueAt(parseFile(file, result), path);
    if (value === undefined || JSON.stringify(found) === JSON.stringify(value)) return result;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
  }
  throw new UserError(
    `${file}: cannot edit ${keyText(path)} without disturbing the text around it`,
    {
      hint: "make this change by hand, then run `envknit install`",
    },
  );
}
