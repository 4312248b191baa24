// The config's index keys, and one entry of `indexes` to and from its written form.

import { UserError } from "../../base/errors.ts";
import { isValidName, normalizeName } from "../../packaging/names.ts";
import type { YamlValue } from "../syntax/yaml.ts";
import type { RawIndex } from "./schema.ts";

export interface IndexRule {
  url: string;
  /** uv's variables for a login carry this name. */
  name?: string;
  /** Normalised names, with the wildcards `*` and `?`. It alone supplies these, and no others. */
  packages?: string[];
  /** The index is asked after the main one rather than before. */
  isSupplemental?: boolean;
  /** The index is one folder or page of files, as in `find_links`. */
  isFlat?: boolean;
  /** The HTTP statuses by which it says that it lacks a name. */
  ignoredCodes?: number[];
  /** `exclude_newer` does not apply to it. */
  isUndated?: boolean;
  /**
   * The environment does not list these `packages` itself, so the rule counts only for a lock that
   * holds one of them.
   */
  isIndirect?: boolean;
}

/** Locations are as written. */
export interface Indexes {
  rules: IndexRule[];
  indexUrl?: string;
  extraIndexUrls: string[];
  findLinks: string[];
  noIndex?: boolean;
}

export function noIndexes(): Indexes {
  return { rules: [], extraIndexUrls: [], findLinks: [] };
}

/** Reads uv's spelling `name=url`. */
export function splitIndexName(location: string): { name?: string; url: string } {
  const [, name, url] = /^([\w.-]+)=((?:\w+:\/\/|[./~$]).*)$/.exec(location) ?? [];
  return url === undefined ? { url: location } : { name, url };
}

/** What two spellings of one location have in common. */
export function addressOf(location: string): string {
  return splitIndexName(location).url.replace(/\/+$/, "");
}

/** The addresses that may be asked for any name. */
export function placesIn({ rules, indexUrl, extraIndexUrls, findLinks }: Indexes): string[] {
  const general = rules.filter(({ packages }) => !packages).map(({ url }) => url);
  return [...general, ...indexUrl ? [indexUrl] : [], ...extraIndexUrls, ...findLinks].map(
    addressOf,
  );
}

/** `near`, followed by what it lacks of `far`. */
export function joinedIndexes(near: Indexes, far: Indexes): Indexes {
  const known = placesIn(near);
  const isNew = (location: string): boolean => !known.includes(addressOf(location));
  return {
    rules: [...near.rules, ...far.rules.filter(({ url, packages }) => packages || isNew(url))],
    indexUrl: near.indexUrl ?? far.indexUrl,
    extraIndexUrls: [...near.extraIndexUrls, ...far.extraIndexUrls.filter(isNew)],
    findLinks: [...near.findLinks, ...far.findLinks.filter(isNew)],
    noIndex: near.noIndex ?? (near.indexUrl === undefined ? far.noIndex : undefined),
  };
}

/** The rules that decide something for a lock of the packages `names`. */
export function rulesFor(rules: IndexRule[], names?: string[]): IndexRule[] {
  const direct = rules.flatMap(({ packages = [], isIndirect }) => isIndirect ? [] : packages);
  return rules.flatMap(({ isIndirect, ...rule }) => {
    if (!isIndirect) return [rule];
    const packages = rule.packages!
      .filter((name) => (names?.includes(name) ?? true) && !direct.includes(name));
    return packages.length > 0 ? [{ ...rule, packages }] : [];
  });
}

function readPattern(text: string): string {
  if (isValidName(text.replace(/[*?]/g, "x"))) return normalizeName(text);
  throw new UserError(`${JSON.stringify(text)} is neither a package's name nor a pattern`, {
    hint: "write one name to an item, without a version, as in `packages: [corp, corp-*]`",
  });
}

function readCode(code: string | number): number {
  if (/^4\d\d$/.test(String(code))) return Number(code);
  throw new UserError(`an index cannot say with the status \`${code}\` that it lacks a package`, {
    hint: "list only statuses from 400 to 499, such as 403",
  });
}

export function readIndexRule(written: RawIndex): IndexRule {
  const raw = typeof written === "string" ? { url: written } : written;
  const { name, url } = splitIndexName(raw.url.trim());
  if (url === "") throw new UserError("this index has no `url`", { hint: "give it one" });
  // An entry that lost its list would begin to supply every name.
  if (raw.packages !== undefined && !raw.packages?.length) {
    throw new UserError("this index's `packages` is empty", {
      hint: "list the names that it supplies, or remove the key to let it supply any",
    });
  }
  return {
    url,
    name: raw.name ?? name,
    packages: raw.packages?.map(readPattern),
    isSupplemental: raw.supplemental || undefined,
    isFlat: raw.format === "flat" || undefined,
    ignoredCodes: raw.ignore_error_codes?.map(readCode),
    isUndated: raw.exclude_newer === false || undefined,
  };
}

export function writtenIndexRule(rule: IndexRule): YamlValue {
  const fields = {
    url: rule.url,
    name: rule.name,
    packages: rule.packages,
    supplemental: rule.isSupplemental || undefined,
    format: rule.isFlat ? "flat" : undefined,
    ignore_error_codes: rule.ignoredCodes?.map(String),
    exclude_newer: rule.isUndated ? false : undefined,
  };
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => value !== undefined),
  ) as YamlValue;
}

/**
 * The entries of `rules` that tie packages to an index, less the packages that `own` ties itself.
 */
export function claimsLeftBy(own: IndexRule[], rules: IndexRule[]): IndexRule[] {
  return rules.flatMap((rule) => {
    const packages = rule.packages?.filter((name) => !isClaimed(name, own)) ?? [];
    return packages.length > 0 ? [{ ...rule, packages }] : [];
  });
}

/** Whether one of `rules` is the only source of the package `name`. */
export function isClaimed(name: string, rules: IndexRule[]): boolean {
  return rules.flatMap(({ packages }) => packages ?? []).some((pattern) =>
    new RegExp(`^${pattern.replaceAll("?", ".").replaceAll("*", ".*")}$`).test(name)
  );
}
