// Writes what another tool's file asks for into the project's config.

import { warn } from "../../base/output.ts";
import { relative } from "../../base/paths.ts";
import { formatRequirement, type Requirement } from "../../packaging/requirements.ts";
import { type Indexes, writtenIndexRule } from "../config/indexes.ts";
import { environmentNamed, rebase } from "../config/model.ts";
import { cannotKeep, type Imported } from "../foreign/imported.ts";
import type { Project } from "../project.ts";
import { setInEnvironment } from "./keys.ts";
import { addEntries } from "./requirements.ts";

function withIndexes(project: Project, name: string, indexes: Indexes): Project {
  const portable = (location: string): string =>
    location.startsWith("/") ? relative(project.root, location) : location;
  const old = environmentNamed(project.config, name).indexes;
  const extended = (
    list: string[],
    more: string[],
  ): string[] => [...new Set([...list, ...more.map(portable)])];
  const rules = indexes.rules.map((rule) => ({ ...rule, url: portable(rule.url) }));
  const keys = [
    ["indexes", old.rules.map(writtenIndexRule), [...old.rules, ...rules].map(writtenIndexRule)],
    ["index_url", old.indexUrl, indexes.indexUrl ? portable(indexes.indexUrl) : old.indexUrl],
    ["extra_index_urls", old.extraIndexUrls, extended(old.extraIndexUrls, indexes.extraIndexUrls)],
    ["find_links", old.findLinks, extended(old.findLinks, indexes.findLinks)],
    ["no_index", old.noIndex, indexes.noIndex ?? old.noIndex],
  ] as const;
  return keys.filter(([, before, after]) => JSON.stringify(before) !== JSON.stringify(after))
    .reduce((edited, [key, , after]) => setInEnvironment(edited, name, [key], after), project);
}

export function applyImport(project: Project, name: string, imported: Imported): Project {
  const rebased = (list: Requirement[]): Requirement[] =>
    list.map((requirement) => rebase(requirement, project.root, project.root));
  const located = imported.constraints.find(({ url, path }) => url ?? path);
  if (located) {
    throw cannotKeep(`the constraint ${formatRequirement(located)}`, "make it a requirement");
  }
  project = addEntries(project, name, "packages", rebased(imported.packages));
  project = addEntries(project, name, "dev_packages", rebased(imported.devPackages));
  project = addEntries(project, name, "constraints", imported.constraints);
  if (imported.overrides.length > 0) {
    const overrides = [
      ...environmentNamed(project.config, name).overrides,
      ...rebased(imported.overrides),
    ];
    project = setInEnvironment(project, name, ["overrides"], overrides.map(formatRequirement));
  }
  if (imported.excludeNewer) {
    project = setInEnvironment(project, name, ["exclude_newer"], imported.excludeNewer);
  }
  return withIndexes(project, name, imported.indexes);
}

export function reportDropped({ dropped }: Imported): void {
  if (dropped.length > 0) warn(["not carried over:", ...dropped].join("\n  - "));
}
