// Reads YAML into plain data. Only the `yaml` files of this folder use the `yaml` package.

import {
  type Alias,
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  type Node,
  parseDocument,
} from "yaml";
import { UserError } from "../../base/errors.ts";
import { pasteDamage } from "./yaml_paste_damage.ts";

/** Numbers stay text, as typed, so that `3.10` never becomes 3.1. */
export type YamlValue = string | boolean | null | YamlValue[] | { [key: string]: YamlValue };
export type DataPath = readonly PropertyKey[];

export interface ParsedYaml {
  data: YamlValue;
  document: Document;
  /** Each alias, with the node that it stands for. */
  aliases: Map<Alias, Node>;
  /** The data that each node stands for. */
  values: Map<unknown, YamlValue>;
}

const MAX_NESTING = 64;
const MAX_ALIASED_VALUES = 1_000_000;
export const CONFLICT_MARKER = /^(<{7}|>{7}|\|{7})( |$)|^={7}$/m;

function failAt(text: string, file: string, offset: number, message: string, hint: string): never {
  const before = text.slice(0, offset).split("\n");
  const column = before.at(-1)!.length;
  const line = text.slice(offset - column).split("\n", 1)[0]!.replaceAll("\t", " ");
  // A cut URL could show a password that redaction no longer recognises.
  const showable = line.length <= 200 && line.trim() !== "";
  const detail = showable ? `${line}\n${" ".repeat(column)}^` : undefined;
  throw new UserError(`${file}:${before.length}: ${message}`, { detail, hint });
}

/** Finds deep nesting before the parser spends time and stack on it. */
function tooDeepAt(text: string): number | undefined {
  let depth = 0;
  for (const token of text.matchAll(/#.*|"[^"\n]*"|'[^'\n]*'|[[\]{}]|(?:[-?] +){65}|^ {1024}/gm)) {
    const first = token[0][0]!;
    if ("[{".includes(first)) depth++;
    else if ("]}".includes(first)) depth = Math.max(depth - 1, 0);
    if (depth > MAX_NESTING || "-? ".includes(first)) return token.index;
  }
  return undefined;
}

function scalarValue(text: string, quoted: boolean): YamlValue {
  if (quoted) return text;
  if (/^(~|null|Null|NULL|)$/.test(text)) return null;
  return /^(true|True|TRUE|false|False|FALSE)$/.test(text) ? text.toLowerCase() === "true" : text;
}

export function isMapping(value: YamlValue | undefined): value is { [key: string]: YamlValue } {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function parseYaml(text: string, file: string): ParsedYaml {
  const fail = (offset: number | undefined, message: string, hint: string): never =>
    failAt(text, file, offset ?? 0, message, hint);
  const tooDeep = (offset: number | undefined): never =>
    fail(offset, `nesting is deeper than the limit of ${MAX_NESTING}`, "flatten it");

  const conflict = text.search(CONFLICT_MARKER);
  if (conflict >= 0) {
    fail(conflict, "unresolved merge conflict", "keep the lines you want and delete the markers");
  }
  const deep = tooDeepAt(text);
  if (deep !== undefined) tooDeep(deep);
  // The library's check for duplicate keys is quadratic; ours is below.
  const document = parseDocument(text, {
    schema: "failsafe",
    uniqueKeys: false,
    prettyErrors: false,
  });
  const pasted = pasteDamage(text, document);
  if (pasted) fail(pasted.offset, pasted.message, pasted.hint);
  const [error] = document.errors;
  if (error) {
    const tab = /^ *\t[ \t]*[^\s#]/m.exec(text);
    if (tab) fail(tab.index, "a tab indents this line", "YAML is indented with spaces only");
    const hint = "check the indentation, and quote a value that starts with one of > * ! [ { @";
    fail(error.pos[0], `invalid YAML: ${error.message.split("\n")[0]}`, hint);
  }

  const anchors = new Map<string, Node>();
  const aliases = new Map<Alias, Node>();
  const values = new Map<unknown, YamlValue>();
  const sizes = new Map<Node, number>();
  let made = 0;
  let aliased = 0;

  function followAlias(alias: Alias): YamlValue {
    const target = anchors.get(alias.source) ??
      fail(
        alias.range?.[0],
        `no anchor &${alias.source} is defined above`,
        "define it, or quote this",
      );
    aliases.set(alias, target);
    made += sizes.get(target)!;
    aliased += sizes.get(target)!;
    if (aliased > MAX_ALIASED_VALUES) {
      const message = `aliases expand past the limit of ${MAX_ALIASED_VALUES} values`;
      fail(alias.range?.[0], message, "write the values out");
    }
    return values.get(target)!;
  }

  function convertMap(
    node: Node & { items: { key: unknown; value: unknown }[] },
    depth: number,
  ): YamlValue {
    const own: Record<string, YamlValue> = Object.create(null);
    const merged: YamlValue[] = [];
    for (const pair of node.items) {
      const offset = (isNode(pair.key) ? pair.key : node).range?.[0];
      if (!isScalar(pair.key)) return fail(offset, "a key must be plain text", "quote it");
      const key = String(pair.key.value ?? "");
      if (key in own) fail(offset, `duplicate key \`${key}\``, "merge the two entries into one");
      const value = convert(pair.value, depth + 1);
      if (key !== "<<") own[key] = value;
      else if ([value].flat().every(isMapping)) merged.push(...[value].flat());
      else fail(offset, "`<<` merges mappings only", "point it at the anchor of a mapping");
    }
    return Object.assign(Object.create(null), ...merged.reverse(), own);
  }

  function convert(node: unknown, depth: number): YamlValue {
    if (!isNode(node)) return null;
    if (depth > MAX_NESTING) tooDeep(node.range?.[0]);
    const before = made++;
    const value = isAlias(node)
      ? followAlias(node)
      : isMap(node)
      ? convertMap(node, depth)
      : isSeq(node)
      ? node.items.map((item) => convert(item, depth + 1))
      : scalarValue(String(node.value ?? ""), node.type !== "PLAIN" || node.tag !== undefined);
    values.set(node, value);
    if (!isAlias(node) && node.anchor) {
      anchors.set(node.anchor, node);
      sizes.set(node, made - before);
    }
    return value;
  }

  return { data: convert(document.contents, 0), document, aliases, values };
}

/** `file:line` of the value at `path`, or of the nearest thing above it that is written out. */
export function placeOf(text: string, file: string, path: DataPath): string {
  const { document, aliases } = parseYaml(text, file);
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    if (isAlias(node)) node = aliases.get(node);
    const pair = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && key.value === step)
      : undefined;
    const marked = isSeq(node) ? node.items[step as number] : pair?.key;
    if (!isNode(marked)) break;
    offset = marked.range?.[0] ?? offset;
    node = pair ? pair.value : marked;
  }
  return `${file}:${text.slice(0, offset).split("\n").length}`;
}
