// Reads the [tool.pdm] table of a pyproject.toml.

import { parseRequirement, type Requirement } from "../../packaging/requirements.ts";
import { type IndexRule, readIndexRule } from "../config/indexes.ts";
import { list, requirementsIn, type Table, table, text } from "../syntax/toml.ts";
import { cannotKeep, importCutoff, type Imported, nameUnread } from "./imported.ts";

/** These say how the project is built, run or published, and nothing of its dependencies. */
const UNRELATED = ["build", "version", "scripts", "distribution", "plugins", "package-type"];

interface PdmSource {
  name: string;
  rule: IndexRule;
  included: string[];
  excluded: string[];
}

function readSource(source: Table, result: Imported): PdmSource {
  const name = text(source.name) ?? "";
  const address = text(source.url);
  if (!address) {
    throw cannotKeep(
      `the source \`${name}\`, whose address is in PDM's own settings`,
      "give it a `url`",
    );
  }
  const login = [source.username, source.password].flatMap((part) => text(part) ?? [])
    .map((part) =>
      part.split(/(\$\{\w+\})/).map((piece, at) => at % 2 ? piece : encodeURIComponent(piece)).join(
        "",
      )
    );
  const url = login.length > 0 ? address.replace("://", () => `://${login.join(":")}@`) : address;
  const patterns = (value: unknown): string[] =>
    list(value).length > 0
      ? readIndexRule({ url, packages: list(value).map(String) }).packages!
      : [];
  const read = [
    "name",
    "url",
    "username",
    "password",
    "type",
    "include_packages",
    "exclude_packages",
  ];
  nameUnread(
    source,
    [...read, ...source.verify_ssl ? ["verify_ssl"] : []],
    `tool.pdm.source.${name}`,
    result,
  );
  return {
    name,
    rule: { url, isFlat: source.type === "find_links" || undefined },
    included: patterns(source.include_packages),
    excluded: patterns(source.exclude_packages),
  };
}

function covers(pattern: string, other: string): boolean {
  return new RegExp(`^${pattern.replaceAll("?", "[^*]").replace(/(?<!\^)\*/g, ".*")}$`).test(other);
}

/**
 * A source that includes a name is its only source, and also serves all that it does not exclude.
 * The best version of all sources wins, unless their order is to be respected.
 */
function readSources(sources: PdmSource[], isOrdered: boolean, { indexes }: Imported): void {
  const claimed = sources.flatMap(({ included }) => included);
  for (const { name, rule, included, excluded } of sources) {
    const rival = sources.find((other) =>
      other.rule !== rule &&
      other.included.some((each) => included.some((own) => covers(own, each)))
    );
    if (rival && !isOrdered) {
      throw cannotKeep(
        `that the sources \`${name}\` and \`${rival.name}\` include the same packages`,
        "include each package in one source, or set respect-source-order",
      );
    }
    const open = excluded.find((each) => !claimed.some((pattern) => covers(pattern, each)));
    if (open && !excluded.includes("*")) {
      throw cannotKeep(
        `that the source \`${name}\` excludes ${open}`,
        "name those packages under include_packages of the source that has them",
      );
    }
    if (included.length > 0) indexes.rules.push({ ...rule, packages: included });
  }
  const general = sources.filter(({ excluded }) => !excluded.includes("*"));
  const hasOwnMain = sources.some(({ name }) => name === "pypi");
  const simple = general.filter(({ rule }) => !rule.isFlat);
  const main = hasOwnMain ? simple.find(({ name }) => name === "pypi") ?? simple[0] : undefined;
  if (hasOwnMain && !main) {
    throw cannotKeep(
      "that no source is a general index",
      "let one source serve the other packages",
    );
  }
  indexes.indexUrl = main?.rule.url ?? indexes.indexUrl;
  for (const [at, { rule }] of general.entries()) {
    if (rule === main?.rule) continue;
    // The default index comes first, unless the project gives it a place.
    if (isOrdered) {
      indexes.rules.push({ ...rule, isSupplemental: !main || at > general.indexOf(main) });
    } else (rule.isFlat ? indexes.findLinks : indexes.extraIndexUrls).push(rule.url);
  }
}

function readOverride([name, value]: [string, unknown]): Requirement {
  const wanted = String(value).trim().replace(/^\*$/, "");
  const joint = wanted.includes("://") ? " @ " : /^\d/.test(wanted) ? "==" : "";
  return parseRequirement(name + joint + wanted);
}

export function readPdm(pdm: Table, result: Imported): void {
  for (const [group, items] of Object.entries(table(pdm["dev-dependencies"]))) {
    result.devPackages.push(...requirementsIn(items, `tool.pdm.dev-dependencies.${group}`));
  }
  readPdmRules(pdm, result);
}

/** All but the lists of requirements. */
export function readPdmRules(pdm: Table, result: Imported): void {
  const resolution = table(pdm.resolution);
  const sources = list(pdm.source).map((source) => readSource(table(source), result));
  readSources(sources, resolution["respect-source-order"] === true, result);
  result.overrides.push(...Object.entries(table(resolution.overrides)).map(readOverride));
  importCutoff(resolution["exclude-newer"], "tool.pdm.resolution.exclude-newer", result);
  nameUnread(pdm, ["dev-dependencies", "source", "resolution", ...UNRELATED], "tool.pdm", result);
  nameUnread(
    resolution,
    ["respect-source-order", "overrides", "exclude-newer"],
    "tool.pdm.resolution",
    result,
  );
}
