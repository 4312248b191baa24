// Translates Poetry's sources. The primary ones compete, and each supplemental one is asked in turn
// for what those lack. An explicit one serves only the packages that name it.

import { UserError } from "../../base/errors.ts";
import { type Table, text } from "../syntax/toml.ts";
import { cannotKeep, claim, type Imported } from "./imported.ts";

function priorityOf(source: Table): string {
  const priority = text(source.priority) ?? (source.secondary ? "secondary" : "primary");
  if (["default", "primary", "secondary", "supplemental", "explicit"].includes(priority)) {
    return priority === "default" ? "primary" : priority;
  }
  throw cannotKeep(`the priority \`${priority}\``, "use primary, supplemental or explicit");
}

/** `named` are the packages that name a source. One without a URL is the default index. */
export function readPoetrySources(
  sources: Table[],
  named: [name: string, source: string][],
  result: Imported,
): void {
  const { indexes } = result;
  const urlsOf = (priority: string): (string | undefined)[] =>
    sources.filter((source) => priorityOf(source) === priority).map(({ url }) => text(url));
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
    indexes.rules.push(
      ...[...pool, ...supplemental.splice(0, mainAt)].map((url) => ({ url: url! })),
    );
    pool = supplemental.splice(0, 1);
  }
  const main = pool.includes(undefined) ? undefined : pool[0];
  indexes.indexUrl = main ?? indexes.indexUrl;
  indexes.extraIndexUrls.push(
    ...pool.filter((url) => url !== undefined).filter((url) => url !== main),
  );
  indexes.rules.push(...supplemental.map((url) => ({ url: url!, isSupplemental: true })));

  const isDefaultFirst = pool.length === 1 && main === undefined && mainAt < 0;
  for (const [name, wanted] of named) {
    const source = sources.find((each) => text(each.name)?.toLowerCase() === wanted.toLowerCase());
    if (text(source?.url)) claim(result, { url: text(source!.url)! }, name);
    else if (source === undefined && wanted.toLowerCase() !== "pypi") {
      throw new UserError(
        `${name} comes from the source \`${wanted}\`, which this file does not define`,
        {
          hint: "add it under [[tool.poetry.source]]",
        },
      );
    } else if (!isDefaultFirst) {
      throw cannotKeep(
        `that ${name} comes from the default index alone`,
        "add a source with another name and that index's `url`, and name it instead",
      );
    }
  }
}
