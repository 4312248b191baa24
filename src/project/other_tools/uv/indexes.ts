// Translates uv's indexes, in which the first that has a name supplies it.

import { type IndexRule, readIndexRule } from "../../config/indexes.ts";
import { inWords } from "../../syntax/validate.ts";
import { cannotKeep, type Imported } from "../imported.ts";
import type { UvIndex, UvIndexSettings, UvTable } from "./schema.ts";

const PLACES = ["index", "index-url", "extra-index-url", "find-links", "no-index"];
export const INDEX_KEYS = [...PLACES, "index-strategy", "pip"];

export function uvIndexRule(index: UvIndex): IndexRule {
  return readIndexRule({
    url: index.url,
    name: index.name,
    format: index.format,
    ignore_error_codes: index["ignore-error-codes"],
    exclude_newer: index["exclude-newer"] === false ? false : undefined,
  });
}

function placesIn(settings: UvIndexSettings = {}): string[] {
  return PLACES.filter((key) => [settings[key] || []].flat().length > 0);
}

/** `index_url` takes an address alone, so an index with options goes under `indexes` too. */
function needsEntry({ isFlat, ignoredCodes, isUndated }: IndexRule): boolean {
  return Boolean(isFlat || ignoredCodes || isUndated);
}

/**
 * `uv lock` passes over the table `pip`. But where only that names an index, its user installs with
 * `uv pip`, and a package of the same name must not come from elsewhere.
 */
function chosenSettings(uv: UvTable, prefix: string, { dropped }: Imported): UvIndexSettings {
  const { pip = {} } = uv;
  if (placesIn(uv).length === 0) return { ...uv, ...pip };
  for (const key of placesIn(pip)) {
    if (inWords(pip[key]) !== inWords(uv[key])) dropped.push(`${prefix}pip.${key}`);
  }
  return uv;
}

/** `prefix` says where the settings stand. */
export function readUvIndexes(settings: UvTable, prefix: string, result: Imported): void {
  const { indexes } = result;
  const uv = chosenSettings(settings, prefix, result);
  const { "index-strategy": strategy = "first-index", index: written = [] } = uv;
  // Of several with one name, the first counts.
  const all = written.filter(({ name }, at) =>
    name === undefined || written.findIndex((each) => each.name === name) === at
  );
  for (const index of all) {
    const unread = (["exclude-newer", "exclude-newer-package", "hash-algorithm"] as const)
      .filter((key) => index[key]);
    result.dropped.push(...unread.map((key) => `${prefix}index.${index.name ?? ""}.${key}`));
  }
  const general: IndexRule[] = [
    ...all.filter((index) => !index.explicit && !index.default).map(uvIndexRule),
    ...(uv["extra-index-url"] ?? []).map((url) => ({ url })),
  ];
  const chosen: UvIndex | undefined = all.find((index) => index.default) ??
    (uv["index-url"] ? { url: uv["index-url"] } : undefined);
  // An explicit default turns the usual index off, so the last of the others takes its place.
  const main = chosen && (chosen.explicit ? general.pop() : uvIndexRule(chosen));
  if (chosen && (!main || main.isFlat)) {
    throw cannotKeep(
      "a project without a general index",
      "make an index of the simple format the default, and not explicit",
    );
  }
  if (main) indexes.indexUrl = main.name ? `${main.name}=${main.url}` : main.url;
  if (strategy === "first-index" || general.length === 0) {
    indexes.rules.push(...general, ...main && needsEntry(main) ? [main] : []);
  } else if (strategy === "unsafe-best-match") {
    for (const { url, isFlat } of general) {
      (isFlat ? indexes.findLinks : indexes.extraIndexUrls).push(url);
    }
  } else {
    throw cannotKeep(`index-strategy = "${strategy}"`, "use first-index or unsafe-best-match");
  }
  indexes.findLinks.push(...uv["find-links"] ?? []);
  if (uv["no-index"] === true) indexes.noIndex = true;
}
