// Edits YAML by splicing its text, so that every comment, blank line and quote elsewhere stays.

import {
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  type Node,
  type Pair,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { UserError } from "../../base/errors.ts";
import { isMapping, type ParsedYaml, parseYaml, type YamlValue } from "./yaml.ts";
import { blockLines, formatScalar, isBlock } from "./yaml_canonical.ts";

export type EditPath = readonly (string | number)[];
type Collection = YAMLMap<Node, Node | null> | YAMLSeq<Node>;
type Item = Node | Pair<Node, Node | null>;

/** People write `httpx>=0.27` bare and `"3.12"` in double quotes. */
function humanScalar(text: string): string {
  const bare = /^[a-z./][\w .,/@+=<>!~*[\]-]*[\w*\]]$/i.test(text) &&
    !/^\.(\d|inf|nan)/i.test(text);
  if (bare && !/^\w+$/.test(text)) return text;
  const quoted = formatScalar(text);
  return quoted.startsWith("'") && !/["\\]/.test(text) ? `"${text}"` : quoted;
}

function inline(value: YamlValue): string {
  if (typeof value === "string") {
    return /[,[\]]/.test(value) ? formatScalar(value) : humanScalar(value);
  }
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (!isMapping(value)) return String(value);
  return `{${
    Object.entries(value).map(([k, v]) => `${formatScalar(k)}: ${inline(v)}`).join(", ")
  }}`;
}

function splice(text: string, start: number, end: number, insert: string): string {
  return text.slice(0, start) + insert + text.slice(end);
}

function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/** The start of the line after the one that ends at `offset`. */
function nextLine(text: string, offset: number): number {
  return text[offset - 1] === "\n" ? offset : text.indexOf("\n", offset) + 1;
}

function startOf(item: Item): number {
  return (isPair(item) ? item.key : item).range![0];
}

/** Where an item's own text ends, before any comment. */
function endOf(item: Item): number {
  if (isPair(item)) {
    const isEmpty = item.value === null || item.value.range![0] === item.value.range![1];
    return isEmpty ? item.key.range![1] + 1 : endOf(item.value!);
  }
  return isCollection(item) && !item.flow ? endOf(item.items.at(-1) as Item) : item.range![1];
}

function indexOf(parent: Collection, key: string | number): number {
  if (!isMap(parent)) return Number(key) < parent.items.length ? Number(key) : -1;
  return parent.items.findIndex((pair) => isScalar(pair.key) && pair.key.value === key);
}

function child(parent: unknown, key: string | number): Node | null | undefined {
  if (!isCollection(parent)) return undefined;
  const item = parent.items[indexOf(parent as Collection, key)] as Item | undefined;
  return isPair(item) ? item.value : item;
}

function dataAt(data: YamlValue | undefined, path: EditPath): YamlValue | undefined {
  return path.reduce((at, key) => (at as Record<string, YamlValue> | undefined)?.[key], data);
}

/** A copy of `data` with `value` at `path`, or without that entry where `value` is undefined. */
function applyToData(
  data: YamlValue | undefined,
  [key, ...rest]: EditPath,
  value?: YamlValue,
): YamlValue {
  const next = rest.length > 0 ? applyToData(dataAt(data, [key!]), rest, value) : value;
  if (typeof key === "number") {
    return ((data ?? []) as YamlValue[]).toSpliced(key, 1, ...(next === undefined ? [] : [next]));
  }
  const { [key!]: _, ...others } = (data ?? {}) as Record<string, YamlValue>;
  return next === undefined ? others : { ...others, [key!]: next };
}

function fingerprint(data: YamlValue): string {
  return JSON.stringify(data, (_, value) =>
    isMapping(value)
      ? Object.entries(value).sort(
        ([a], [b]) => a < b ? -1 : 1,
      ).map(([key, item]) => [`${key}:`, item])
      : value);
}

class Editor {
  private parsed!: ParsedYaml;
  private text = "";

  constructor(text: string, private readonly file: string) {
    this.load(text.endsWith("\n") ? text : `${text}\n`);
  }

  private load(text: string): void {
    this.text = text;
    this.parsed = parseYaml(text, this.file);
  }

  private replace(start: number, end: number, insert: string): void {
    this.load(splice(this.text, start, end, insert));
  }

  private nodeAt(path: EditPath): Node | null | undefined {
    return path.reduce<Node | null | undefined>(child, this.parsed.document.contents);
  }

  private column(offset: number): number {
    return offset - lineStart(this.text, offset);
  }

  private block(value: YamlValue, column: number): string {
    return blockLines(value, humanScalar, this.step())
      .map((line) => `${" ".repeat(column)}${line}\n`).join("");
  }

  /** The file's own unit of indentation. */
  private step(): string {
    return /^( +)[^\s#]/m.exec(this.text)?.[1] ?? "  ";
  }

  /**
   * Writes out each alias that the edit would otherwise reach through, so that it changes one
   * place.
   */
  private unshare(path: EditPath): void {
    for (;;) {
      const chain = [[], ...path.map((_, index) => path.slice(0, index + 1))]
        .map((prefix) => this.nodeAt(prefix));
      const [start, end] = chain.at(-1)?.range ?? [0, 0];
      const shared = [...this.parsed.aliases].find(([alias, target]) =>
        chain.slice(0, -1).includes(alias) || chain.includes(target) ||
        (target.range![0] >= start && target.range![1] <= end)
      );
      if (!shared) break;
      const [alias] = shared;
      this.replace(alias.range![0], alias.range![1], inline(this.parsed.values.get(alias)!));
    }
  }

  private append(parent: Collection, key: string | number, value: YamlValue): void {
    const entry: YamlValue = isMap(parent) ? { [key]: value } : [value];
    const last = parent.items.at(-1) as Item | undefined;
    if (parent.flow) {
      const at = last ? endOf(last) : parent.range![0] + 1;
      const ownLine = last && this.text.slice(lineStart(this.text, startOf(last)), startOf(last));
      const gap = ownLine?.trim() === "" ? `\n${ownLine}` : " ";
      return this.replace(at, at, (last ? `,${gap}` : "") + inline(entry).slice(1, -1));
    }
    const at = nextLine(this.text, endOf(last!));
    const first = isMap(parent) ? startOf(parent.items[0]!) : parent.range![0];
    this.replace(at, at, this.block(entry, this.column(first)));
  }

  private overwrite(parent: Collection, index: number, value: YamlValue): void {
    const item = parent.items[index] as Item;
    const node = isPair(item) ? item.value : item;
    const end = endOf(item);
    const isWritten = isNode(node) && node.range![0] < node.range![1];
    const isOneLine = !isCollection(node) || node.flow;
    if (parent.flow || !isPair(item) || !isBlock(value)) {
      const text = parent.flow || isBlock(value)
        ? inline(value)
        : blockLines(value, humanScalar)[0]!;
      const tail = this.text[end - 1] === "\n" ? "\n" : "";
      if (isWritten && (isOneLine || !isPair(item))) {
        return this.replace(node.range![0], end, text + tail);
      }
      return this.replace((item as Pair<Node>).key.range![1], end, `: ${text}${tail}`);
    }
    // The block goes below the key's line, so that a comment there stays beside the key.
    const lines = this.block(value, this.column(startOf(item)) + this.step().length);
    const after = nextLine(this.text, end);
    this.load(splice(splice(this.text, after, after, lines), item.key.range![1], end, ":"));
  }

  private delete(path: EditPath, parent: Collection, index: number): void {
    const items = parent.items as Item[];
    const item = items[index]!;
    if (parent.flow) {
      const comma = /^\s*, */.exec(this.text.slice(endOf(item)))?.[0].length ?? 0;
      const lead = comma ? "" : /, *$/.exec(this.text.slice(0, startOf(item)))?.[0] ?? "";
      const [start, end] = [startOf(item) - lead.length, endOf(item) + comma];
      const from = lineStart(this.text, start);
      const wholeLine = this.text.slice(from, start).trim() === "" && this.text[end] === "\n";
      return wholeLine ? this.replace(from, end + 1, "") : this.replace(start, end, "");
    }
    const first = isPair(item) ? startOf(item) : this.text.lastIndexOf("-", startOf(item) - 1);
    const from = lineStart(this.text, first);
    const sharesLine = this.text.slice(from, first).trim() !== "";
    if (sharesLine && items[index + 1]) return this.replace(first, startOf(items[index + 1]!), "");
    this.replace(from, nextLine(this.text, endOf(item)), "");
    if (items.length === 1) this.write(path.slice(0, -1), isMap(parent) ? {} : []);
  }

  private write(path: EditPath, value: YamlValue | undefined): void {
    if (path.length === 0) {
      const old = this.parsed.document.contents?.range ?? [this.text.length, this.text.length];
      return this.replace(old[0]!, old[1]!, this.block(value!, 0));
    }
    const [above, key] = [path.slice(0, -1), path.at(-1)!];
    const parent = this.nodeAt(above);
    if (!isCollection(parent) || isAlias(parent) || parent.items.length === 0) {
      // The parent is missing, empty or merged in from elsewhere: write it whole.
      return this.write(above, applyToData(dataAt(this.parsed.data, above), [key], value));
    }
    const collection = parent as Collection;
    const index = indexOf(collection, key);
    if (value === undefined) return index < 0 ? undefined : this.delete(path, collection, index);
    if (index < 0) this.append(collection, key, value);
    else this.overwrite(collection, index, value);
  }

  /** The edited text, or undefined if it would not read back as intended. */
  apply(path: EditPath, value: YamlValue | undefined): string | undefined {
    const expected = applyToData(this.parsed.data, path, value);
    try {
      this.unshare(path);
      this.write(path, value);
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
    return fingerprint(this.parsed.data) === fingerprint(expected) ? this.text : undefined;
  }
}

/**
 * Sets the value at `path`, or removes it where `value` is undefined. Missing parents are created,
 * and the index one past a list's end appends.
 */
export function editYaml(text: string, file: string, path: EditPath, value?: YamlValue): string {
  const edited = new Editor(text, file).apply(path, value);
  if (edited !== undefined) return edited;
  throw new UserError(
    `${file}: cannot edit ${path.join(".")} without disturbing the text around it`,
    {
      hint: "make this change by hand, then run `envknit install`",
    },
  );
}
