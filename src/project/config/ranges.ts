// What `python_version` and `node_version` mean.

import { UserError } from "../../base/errors.ts";
import { clausesOf, isValidSpecifiers } from "../../packaging/versions.ts";

/** PEP 440 specifiers for a prefix or a range of Python versions. */
export function pythonRange(text: string): string {
  const prefix = /^(?:==\s*)?(\d+(?:\.\d+)?)(?:\.[*x])?$/.exec(text)?.[1];
  if (prefix !== undefined) return `==${prefix}.*`;
  const specifiers = /^\d/.test(text) ? `==${text}` : text;
  if (isValidSpecifiers(specifiers)) return clausesOf(specifiers).join(",");
  throw new UserError(`\`${text}\` is no Python version`, {
    hint: 'write a prefix such as "3.12", or a range such as ">=3.10,<3.13"',
  });
}

/** `3.12` for a bare `3.12.4`. With `==` before it, that one release is meant and no other. */
export function minorOfPatch(text: string): string | undefined {
  return /^(3\.\d+)\.\d+$/.exec(text)?.[1];
}

/** The Pythons that are in all of `ranges`, written as the only one is if they agree. */
export function commonPython(ranges: (string | undefined)[]): string | undefined {
  const distinct = [...new Set(ranges.flatMap((range) => range?.trim() || []))];
  const clauses = new Set(distinct.flatMap((range) => clausesOf(pythonRange(range))));
  return distinct.length > 1 ? [...clauses].join(",") : distinct[0];
}

const NODE_CLAUSE =
  /^([<>]=?|[=^~])?v?(0|[1-9]\d{0,8}|[x*])(\.(0|[1-9]\d{0,8}|[x*])){0,2}$|^(\|\||-)$/;

/**
 * A semver range for a prefix or a range of Node versions, in npm's spelling or with commas. It is
 * checked without `semver`, which takes 30 ms to load.
 */
export function nodeRange(text: string): string {
  const words = text.replaceAll("==", "=").replace(/([<>=^~])\s+/g, "$1").replaceAll("||", " || ")
    .split(/[\s,]+/).filter(Boolean);
  const range = words.join(" ");
  if (words.every((word) => NODE_CLAUSE.test(word)) && !/^[|-]|[|-]$|[|-] [|-]|^$/.test(range)) {
    return range;
  }
  throw new UserError(`\`${text}\` is no Node version`, {
    hint: 'write a prefix such as "22", or a range such as ">=20 <23"',
  });
}
