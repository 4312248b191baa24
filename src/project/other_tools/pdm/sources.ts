// Translates PDM's sources.

import { type IndexRule, readIndexRule } from "../../config/indexes.ts";
import { cannotKeep, type Imported } from "../imported.ts";
import { withoutProjectRoot, withWrittenLogin } from "../spellings.ts";
import type { PdmSource } from "./schema.ts";

interface Source {
  name: string;
  rule: IndexRule;
  included: string[];
  excluded: string[];
}

export function isOn(flag: unknown): boolean {
  return !/^(false|no|0|)$/i.test(String(flag ?? ""));
}

function readSource(source: PdmSource, prefix: string, { dropped }: Imported): Source {
  const { name = "", url: address, verify_ssl: verifies = true } = source;
  if (!address) {
    throw cannotKeep(
      `the source \`${name}\`, whose address is neither here nor in PDM's own settings`,
      "give it a `url`",
    );
  }
  const url = withWrittenLogin(withoutProjectRoot(address), source.username, source.password);
  const patterns = (packages: string[] = []): string[] =>
    packages.length > 0 ? readIndexRule({ url, packages }).packages! : [];
  const unread = [
    ...isOn(verifies) ? [] : ["verify_ssl"],
    ...["ca_certs", "client_cert", "client_key"].filter((key) => key in source),
  ];
  dropped.push(...unread.map((key) => `${prefix}${name}.${key}`));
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
export function readPdmSources(
  written: PdmSource[],
  isOrdered: boolean,
  prefix: string,
  result: Imported,
): void {
  const { indexes } = result;
  const sources = written.map((source) => readSource(source, prefix, result));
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
