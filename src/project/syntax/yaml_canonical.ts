// The one way in which we write YAML, and a fast reader for exactly that.

import { isMapping, type YamlValue } from "./yaml.ts";

const KEYWORD = /^(true|false|null|yes|no|on|off|y|n)$/i;

/** `text` as a scalar that every YAML parser reads back as that string. */
export function formatScalar(text: string): string {
  if (/^[a-z][\w.+-]*(:[\w]+)?$/i.test(text) && !KEYWORD.test(text)) return text;
  if (!/[\p{Cc}\u2028\u2029\ufeff]/u.test(text)) return `'${text.replaceAll("'", "''")}'`;
  return JSON.stringify(text).replace(
    /[\p{Cc}\u2028\u2029\ufeff]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** The lines of `value` in block style; a single one for a scalar or an empty collection. */
export function blockLines(value: YamlValue, scalar = formatScalar, step = "  "): string[] {
  if (typeof value === "string") return [scalar(value)];
  if (!isBlock(value)) return [JSON.stringify(value)];
  if (Array.isArray(value)) {
    return value.flatMap((item) =>
      blockLines(item, scalar, step).map((line, index) => (index === 0 ? "- " : "  ") + line)
    );
  }
  return Object.entries(value!).flatMap(([key, item]) => {
    const lines = blockLines(item, scalar, step);
    return isBlock(item)
      ? [`${formatScalar(key)}:`, ...lines.map((line) => step + line)]
      : [`${formatScalar(key)}: ${lines[0]}`];
  });
}

export function isBlock(value: YamlValue): boolean {
  return typeof value === "object" && value !== null && Object.keys(value).length > 0;
}

const LINE = /^( *)(- )?(?:('(?:[^']|'')*'|[^\s']+):(?: |$))?(.*)$/;
const WORDS = new Map<string, () => YamlValue>([
  ["true", () => true],
  ["[]", () => []],
  ["{}", () => ({})],
]);

function unquote(text: string): string {
  return text.startsWith("'") ? text.slice(1, -1).replaceAll("''", "'") : text;
}

/**
 * Reads text that `blockLines` wrote, some twenty times faster than a YAML parser. The result is
 * kept only if writing it gives the same text again, so anything else is undefined, never misread.
 */
export function parseCanonical(text: string): YamlValue | undefined {
  const lines = text.split("\n").filter((line) => line !== "" && !line.startsWith("#"));
  let at = 0;
  let inItem = false;
  const leaf = (word: string): YamlValue => WORDS.get(word)?.() ?? unquote(word);

  function block(indent: number): YamlValue {
    const list: YamlValue[] = [];
    const mapping: Record<string, YamlValue> = Object.create(null);
    while (at < lines.length && indent < 32) {
      const [, spaces, dash, key, rest] = LINE.exec(lines[at]!) ?? [];
      if (spaces?.length !== (inItem ? indent - 2 : indent)) break;
      if (dash && !inItem && key !== undefined) {
        inItem = true;
        list.push(block(indent + 2));
        continue;
      }
      inItem = false;
      at++;
      if (key === undefined) list.push(leaf(rest!));
      else mapping[unquote(key)] = rest ? leaf(rest) : block(indent + 2);
    }
    if (indent >= 32) at = lines.length;
    return list.length > 0 ? list : mapping;
  }

  const data = block(0);
  return isMapping(data) && blockLines(data).join("\n") === lines.join("\n") ? data : undefined;
}
