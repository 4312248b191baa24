// Translates Poetry's sources. The primary ones compete, and each supplemental one is asked in turn
// for what those lack. An explicit one serves only the packages that name it.

import { UserError } from "../../../base/errors.ts";
import { implies, mentions, oneOf } from "../../../packaging/conditions.ts";
import { hasSource } from "../../../packaging/requirements.ts";
import type { IndexRule } from "../../config/indexes.ts";
import { cannotKeep, claim, type Imported, nameUnread } from "../imported.ts";
import type { Listed } from "./dependencies.ts";
import type { PoetrySource, PoetryTable } from "./schema.ts";

const READ = ["package-mode", "dependencies", "dev-dependencies", "group", "extras", "source"];
/** These describe or build the package, and say nothing of its dependencies. */
const UNRELATED = [
  ...["name", "version", "description", "keywords", "homepage", "repository", "documentation"],
  ...["license", "authors", "maintainers", "readme", "classifiers", "urls", "packages", "include"],
  ...["exclude", "build", "scripts", "plugins", "requires-poetry"],
];

function priorityOf({ priority, secondary }: PoetrySource): string {
  return priority?.replace("default", "primary") ?? (secondary ? "secondary" : "primary");
}

/** Poetry takes an address that ends in `.html` for one page of files. */
function ruleFor(url: string): IndexRule {
  return /\.html?$/.test(url) ? { url, isFlat: true } : { url };
}

/** A source without a URL is the default index. */
function readPriorities(sources: PoetrySource[], { indexes }: Imported): void {
  const urlsOf = (priority: string): (string | undefined)[] =>
    sources.filter((source) => priorityOf(source) === priority).map(({ url }) => url);
  const [primary, supplemental] = [urlsOf("primary"), urlsOf("supplemental")];
  if (primary.length === 0 && sources.every(({ url }) => url)) primary.push(undefined);
  let pool = [...primary, ...urlsOf("secondary")];
  // The default index has no address to list, so it has to be the main one wherever it stands.
  const mainAt = pool.length === 0
    ? Math.max(supplemental.indexOf(undefined), 0)
    : supplemental.indexOf(undefined);
  if (mainAt >= 0) {
    if (pool.length > 1 || supplemental.length === 0) {
      throw cannotKeep(
        "these priorities of the sources",
        "make the default index a primary source",
      );
    }
    indexes.rules.push(...[...pool, ...supplemental.splice(0, mainAt)].map((url) => ruleFor(url!)));
    pool = supplemental.splice(0, 1);
  }
  const rules = pool.flatMap((url) => url === undefined ? [] : [ruleFor(url)]);
  const main = pool.includes(undefined) ? undefined : rules.find(({ isFlat }) => !isFlat);
  if (!main && !pool.includes(undefined)) {
    throw cannotKeep("a project without a general index", "make an index a primary source");
  }
  indexes.indexUrl = main?.url ?? indexes.indexUrl;
  for (const { url, isFlat } of rules.filter(({ url }) => url !== main?.url)) {
    (isFlat ? indexes.findLinks : indexes.extraIndexUrls).push(url);
  }
  indexes.rules.push(...supplemental.map((url) => ({ ...ruleFor(url!), isSupplemental: true })));
}

/** All of [tool.poetry] but its dependencies. */
export function readPoetryTable(poetry: PoetryTable, result: Imported): void {
  const { source: sources = [] } = poetry;
  nameUnread(poetry, [...READ, ...UNRELATED], "tool.poetry.", result);
  const lacking = sources.find(({ name, url }) => !url && name.toLowerCase() !== "pypi");
  if (lacking) {
    throw cannotKeep(`the source \`${lacking.name}\` without an address`, "give it a `url`");
  }
  if (sources.length > 0) readPriorities(sources, result);
}

/** Ties the package `name` to the source `wanted`, which is the first of `sources` of that name. */
export function claimSource(
  name: string,
  wanted: string,
  sources: PoetrySource[],
  result: Imported,
  isIndirect?: true,
): void {
  const source = sources.find((each) => each.name.toLowerCase() === wanted.toLowerCase());
  if (source?.url) return claim(result, { ...ruleFor(source.url), isIndirect }, name);
  if (wanted.toLowerCase() !== "pypi") {
    throw new UserError(
      `${name} comes from the source \`${wanted}\`, which this file does not define`,
      { hint: "add it under [[tool.poetry.source]]" },
    );
  }
  const isAlone = (!source || priorityOf(source) === "primary") &&
    sources.every((each) => each === source || /supplemental|explicit/.test(priorityOf(each)));
  if (isAlone) return;
  throw cannotKeep(
    `that ${name} comes from the default index alone`,
    "add a source with another name and that index's `url`, and name it instead",
  );
}

/**
 * Ties each package of `entries` to the source that it names. Even one that is not `needed` may
 * come in as a dependency of another. Where its entries differ, those that are needed decide.
 */
export function claimSources(
  entries: Listed[],
  needed: Listed[],
  sources: PoetrySource[],
  result: Imported,
): void {
  const naming = (list: Listed[]): Listed[] => list.filter(({ poetrySource }) => poetrySource);
  for (const [name, all] of Map.groupBy(naming(entries), (each) => each.name)) {
    const own = needed.filter((each) => each.name === name && !hasSource(each));
    const deciding = naming(own).length > 0
      ? naming(own)
      : all.filter(({ marker }) => !mentions(marker, "extra"));
    const [wanted, other] = new Set(
      deciding.map(({ poetrySource }) => poetrySource!.toLowerCase()),
    );
    if (wanted === undefined || (other !== undefined && own.length === 0)) continue;
    const covered = oneOf(...deciding.map(({ marker }) => marker));
    if (other !== undefined || own.some(({ marker }) => marker && !implies(marker, covered))) {
      throw cannotKeep(
        `that ${name} comes from a source only on some machines`,
        "give it one source, or choose between them with extras",
      );
    }
    claimSource(name, deciding[0]!.poetrySource!, sources, result);
  }
}
