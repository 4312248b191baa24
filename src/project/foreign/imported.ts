// What another tool's file asks for, and how that becomes part of a project.

import { warn } from "../../base/output.ts";
import { relative } from "../../base/paths.ts";
import { formatRequirement, type Requirement } from "../../packaging/requirements.ts";
import { environmentNamed, type Indexes, rebase } from "../config.ts";
import { addEntries, setInEnvironment } from "../config_edits.ts";
import type { LockedPackage } from "../lock.ts";
import type { Project } from "../project.ts";

/** Paths are absolute. */
export interface Imported {
  packages: Requirement[];
  devPackages: Requirement[];
  constraints: Requirement[];
  indexes: Indexes;
  pythonVersion?: string;
  /** The hashes that the file allows, by package. */
  hashes: Map<string, Set<string>>;
  /** Versions to start from, out of the other tool's lock. */
  pins: LockedPackage[];
  /** What has no place in envknit.yaml, a line each. */
  dropped: string[];
}

export function emptyImport(): Imported {
  return {
    packages: [],
    devPackages: [],
    constraints: [],
    indexes: { extraIndexUrls: [], findLinks: [] },
    hashes: new Map(),
    pins: [],
    dropped: [],
  };
}

function withIndexes(project: Project, name: string, indexes: Indexes): Project {
  const portable = (location: string): string =>
    location.startsWith("/") ? relative(project.root, location) : location;
  const old = environmentNamed(project.config, name).indexes;
  const extended = (
    list: string[],
    more: string[],
  ): string[] => [...new Set([...list, ...more.map(portable)])];
  const keys = [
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
  const constraints = imported.constraints.filter((constraint) => {
    const isVersion = (constraint.url ?? constraint.path) === undefined;
    if (!isVersion) imported.dropped.push(`the constraint ${formatRequirement(constraint)}`);
    return isVersion;
  });
  project = addEntries(project, name, "packages", rebased(imported.packages));
  project = addEntries(project, name, "dev_packages", rebased(imported.devPackages));
  project = addEntries(project, name, "constraints", constraints);
  return withIndexes(project, name, imported.indexes);
}

export function reportDropped({ dropped }: Imported): void {
  if (dropped.length > 0) warn(["not carried over:", ...dropped].join("\n  - "));
}
