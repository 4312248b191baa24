// What `python_version` and `node_version` mean.

import validRange from "semver/ranges/valid.js";
import { UserError } from "../base/errors.ts";
import { clausesOf, isValidSpecifiers } from "../packaging/versions.ts";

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

/** A semver range for a prefix or a range of Node versions, in npm's spelling or with commas. */
export function nodeRange(text: string): string {
  const range = validRange(text.replaceAll(",", " ").replaceAll("==", "="));
  if (range !== null) return range;
  throw new UserError(`\`${text}\` is no Node version`, {
    hint: 'write a prefix such as "22", or a range such as ">=20 <23"',
  });
}
