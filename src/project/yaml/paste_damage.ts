// What copying from a web page or a chat does to YAML. The parser would complain of something else,
// further down, or read another meaning.

import { type Document, visit } from "yaml";

export interface Damage {
  offset: number;
  message: string;
  hint: string;
}

/** Characters that look like a space, or like nothing, and that YAML takes for letters. */
const ODD = "\\u00a0\\u2000-\\u200d\\u202f\\u205f\\u2060\\u3000\\ufeff";
const KEY = `(?:[^\\s${ODD}#:'"]+|"[^"\\n]*"|'[^'\\n]*')`;

/** An odd space in the indentation, after a list's dash, or on either side of a key's colon. */
const ODD_SPACE = new RegExp(
  `^ *(?:- +)?(?:-|${KEY} *(?=[${ODD} ]+:)|${KEY}:(?: *(?=[${ODD} ]+(?:$|[#"'\\[{])))?)?[${ODD}]`,
  "gm",
);
const FENCE = /^ *(?:```|~~~)/gm;

/** Quoted and block text may hold anything. */
function textRanges(document: Document): [number, number, number][] {
  const ranges: [number, number, number][] = [];
  visit(document, {
    Scalar(_, { type, range }) {
      if (type !== "PLAIN" && range) ranges.push(range);
    },
  });
  return ranges;
}

export function pasteDamage(text: string, document: Document): Damage | undefined {
  const fences = [...text.matchAll(FENCE)].map((match) => ({
    offset: match.index + match[0].length - 3,
    message: "this line is a Markdown code fence, which is no part of YAML",
    hint: "keep only the lines between the two fences",
  }));
  const spaces = [...text.matchAll(ODD_SPACE)].map((match) => {
    const offset = match.index + match[0].length - 1;
    const code = text.charCodeAt(offset).toString(16).toUpperCase().padStart(4, "0");
    const kind = /00A0|202F|2007/.test(code)
      ? "a no-break space"
      : /200[B-D]|2060|FEFF/.test(code)
      ? "an invisible character"
      : "a typographic space";
    return {
      offset,
      message: `this line has ${kind} (U+${code}), which YAML does not take for a space`,
      hint:
        "delete it, and type a plain space where one belongs; it comes with text copied from a web page",
    };
  });
  const found = [...fences, ...spaces];
  const ranges = found.length > 0 ? textRanges(document) : [];
  return found.find(({ offset }) => !ranges.some(([from, to]) => from <= offset && offset < to));
}
