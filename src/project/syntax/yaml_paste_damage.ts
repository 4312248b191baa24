// What copying from a web page or a chat does to YAML. The parser would complain of something else,
// further down, or read another meaning.

import { type Document, visit } from "yaml";
import { aboutFence, aboutOddSpace, type Complaint, FENCE, ODD } from "./pasted_text.ts";

export interface Damage extends Complaint {
  offset: number;
}

const KEY = `(?:[^\\s${ODD}#:'"]+|"[^"\\n]*"|'[^'\\n]*')`;

/** An odd space in the indentation, after a list's dash, or on either side of a key's colon. */
const ODD_SPACE = new RegExp(
  `^ *(?:- +)?(?:-|${KEY} *(?=[${ODD} ]+:)|${KEY}:(?: *(?=[${ODD} ]+(?:$|[#"'\\[{])))?)?[${ODD}]`,
  "gm",
);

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
    ...aboutFence("YAML"),
  }));
  const spaces = [...text.matchAll(ODD_SPACE)].map((match) => ({
    offset: match.index + match[0].length - 1,
    ...aboutOddSpace(match[0].at(-1)!, "YAML"),
  }));
  const found = [...fences, ...spaces];
  const ranges = found.length > 0 ? textRanges(document) : [];
  return found.find(({ offset }) => !ranges.some(([from, to]) => from <= offset && offset < to));
}
