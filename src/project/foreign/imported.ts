// What another tool's file asks for, and how that becomes part of a project.

import { UserError } from "../../base/errors.ts";
import { warn } from "../../base/output.ts";
import { absolute, relative } from "../../base/paths.ts";
import { formatRequirement, type Requirement } from "../../packaging/requirements.ts";
import { environmentNamed, rebase } from "../config.ts";
import { addEntries, setInEnvironment } from "../config_edits.ts";
import { cutoffOf } from "../cutoff.ts";
import {
  type Indexes,
  type IndexRule,
  noIndexes,
  splitIndexName,
  writtenIndexRule,
} from "../indexes.ts";
import type { LockedPackage } from "../lock.ts";
import type { Project } from "../project.ts";
import type { Table } from "./tables.ts";

/** Paths are absolute. */
export interface Imported {
  packages: Requirement[];
  devPackages: Requirement[];
  constraints: Requirement[];
  overrides: Requirement[];
  excludeNewer?: string;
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
    overrides: [],
    indexes: noIndexes(),
    hashes: new Map(),
    pins: [],
    dropped: [],
  };
}

/** Dropping a rule about where a package comes from would let a stranger supply it. */
export class UnkeptRule extends UserError {
  constructor(rule: string, readonly remedy: string) {
    super(`cannot keep ${rule}, which decides where packages come from`, {
      hint: `${remedy}; then import it again`,
    });
  }
}

export function cannotKeep(rule: string, remedy: string): UserError {
  return new UnkeptRule(rule, remedy);
}

/** Lists as dropped each key of `settings`, the table at `place`, that is not one of `known`. */
export function nameUnread(
  settings: Table,
  known: string[],
  place: string,
  result: Imported,
): void {
  result.dropped.push(
    ...Object.keys(settings).filter((key) => !known.includes(key)).map((key) => `${place}.${key}`),
  );
}

/** Makes `index` the only source of the package `name`. */
export function claim({ indexes: { rules } }: Imported, index: IndexRule, name: string): void {
  const holder = rules.find(({ packages }) => packages?.includes(name));
  if (holder && holder.url !== index.url) {
    throw cannotKeep(`that ${name} comes from two indexes`, "give it one");
  }
  if (holder) return;
  const entry = rules.find(({ url, packages }) => url === index.url && packages);
  if (entry) entry.packages!.push(name);
  else rules.push({ ...index, packages: [name] });
}

export function importCutoff(value: unknown, key: string, result: Imported): void {
  if (value === undefined) return;
  // TOML has dates of its own, whose JSON form is the one that was written.
  const written = value instanceof Date ? value.toJSON() : String(value);
  try {
    cutoffOf(written);
    result.excludeNewer = written;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    result.dropped.push(`${key}: ${error.message}`);
  }
}

/** An index's location, made absolute if it is a path from `folder`. */
export function locatedIn(folder: string, location: string): string {
  const { url } = splitIndexName(location);
  return /:\/\/|^[$~]/.test(url) ? location : absolute(url, folder);
}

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
