// Translates uv's indexes, in which the first that has a name supplies it.

import { type IndexRule, readIndexRule } from "../config/indexes.ts";
import { list, type Table, table, text } from "../syntax/toml.ts";
import { cannotKeep, type Imported, nameUnread } from "./imported.ts";

export const INDEX_KEYS = [
  "index",
  "index-url",
  "extra-index-url",
  "find-links",
  "no-index",
  "index-strategy",
];

const READ = ["name", "url", "default", "explicit", "format", "ignore-error-codes"];
const UNRELATED = ["publish-url", "cache-control", "authenticate"];

export function uvIndexRule(index: Table): IndexRule {
  return readIndexRule({
    url: text(index.url) ?? "",
    name: text(index.name),
    format: index.format === "flat" ? "flat" : undefined,
    ignore_error_codes: index["ignore-error-codes"]
      ? list(index["ignore-error-codes"]).map(String)
      : undefined,
    exclude_newer: index["exclude-newer"] === false ? false : undefined,
  });
}

/** `index_url` takes an address alone, so an index with options goes under `indexes` too. */
function needsEntry({ isFlat, ignoredCodes, isUndated }: IndexRule): boolean {
  return Boolean(isFlat || ignoredCodes || isUndated);
}

export function readUvIndexes(uv: Table, result: Imported): void {
  const { indexes } = result;
  const strategy = text(uv["index-strategy"]) ?? "first-index";
  const all = list(uv.index).map(table);
  for (const index of all) {
    const isExempt = index["exclude-newer"] === false ? ["exclude-newer"] : [];
    nameUnread(
      index,
      [...READ, ...UNRELATED, ...isExempt],
      `tool.uv.index.${index.name ?? ""}`,
      result,
    );
  }
  const general: IndexRule[] = [
    ...all.filter((index) => !index.explicit && !index.default).map(uvIndexRule),
    ...list(uv["extra-index-url"]).map((url) => ({ url: String(url) })),
  ];
  const chosen = all.find((index) => index.default) ??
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
  indexes.findLinks.push(...list(uv["find-links"]).map(String));
  if (uv["no-index"] === true) indexes.noIndex = true;
}
