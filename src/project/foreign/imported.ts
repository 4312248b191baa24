// What another tool's file asks for.

import { UserError } from "../../base/errors.ts";
import { absolute } from "../../base/paths.ts";
import type { Requirement } from "../../packaging/requirements.ts";
import { cutoffOf } from "../config/cutoff.ts";
import { type Indexes, type IndexRule, noIndexes, splitIndexName } from "../config/indexes.ts";
import type { LockedPackage } from "../lock/model.ts";
import type { Table } from "../syntax/toml.ts";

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
