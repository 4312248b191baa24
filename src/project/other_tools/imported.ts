// What another tool's file asks for.

import { UserError } from "../../base/errors.ts";
import { absolute } from "../../base/paths.ts";
import { closest } from "../../base/wording.ts";
import type { Requirement } from "../../packaging/requirements.ts";
import { cutoffOf } from "../config/cutoff.ts";
import { type Indexes, type IndexRule, noIndexes, splitIndexName } from "../config/indexes.ts";
import type { Scoped } from "../config/scoped.ts";
import type { LockedPackage } from "../lock/model.ts";
import { inWords } from "../syntax/validate.ts";
import type { YamlValue } from "../syntax/yaml.ts";

/** Paths are absolute. */
export interface Imported {
  packages: Requirement[];
  devPackages: Requirement[];
  constraints: Requirement[];
  overrides: Requirement[];
  relax?: Scoped[];
  /** The paths and URLs of packages that are not listed, for the case that another needs them. */
  reserved?: Requirement[];
  excludeNewer?: string;
  /** Further keys of the environment, as the config writes them. */
  keys?: { node_version?: string; backend?: string; on_demand?: true };
  /** `isolate` and the like, which can only be set once the packages are there. */
  cures?: [key: string, value: YamlValue][];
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
export function cannotKeep(rule: string, remedy: string): UserError {
  return new UserError(`cannot keep ${rule}, which decides where packages come from`, {
    hint: remedy,
  });
}

/** Such a key is a slip, or a way to name a source that we do not know. */
const ABOUT_SOURCES = /ind(ex|ices)|(?<!re)source|link(?!.mode)|registr|repositor|mirror/i;

/** Lists as dropped each key of `settings` that is not `known`. `prefix` says where it stands. */
export function nameUnread(
  settings: object,
  known: string[],
  prefix: string,
  { dropped }: Pick<Imported, "dropped">,
): void {
  for (const key of Object.keys(settings).filter((each) => !known.includes(each))) {
    if (ABOUT_SOURCES.test(key)) {
      const near = closest(key, known);
      throw cannotKeep(
        `the unknown setting ${prefix}${key}`,
        near ? `write \`${near}\` if you meant that, or take it out` : "take it out",
      );
    }
    dropped.push(prefix + key);
  }
}

/** Makes `index` the only source of the package `name`. */
export function claim({ indexes: { rules } }: Imported, index: IndexRule, name: string): void {
  const holder = rules.find(({ packages }) => packages?.includes(name));
  if (holder && holder.url !== index.url && !index.isIndirect) {
    throw cannotKeep(`that ${name} comes from two indexes`, "give it one");
  }
  if (holder) return;
  const entry = rules.find(({ url, packages, isIndirect }) =>
    url === index.url && packages && isIndirect === index.isIndirect
  );
  if (entry) entry.packages!.push(name);
  else rules.push({ ...index, packages: [name] });
}

export function importCutoff(value: unknown, key: string, result: Imported): void {
  if (value === undefined) return;
  // TOML has dates of its own, whose JSON form is the one that was written.
  const written = value instanceof Date ? value.toJSON() : inWords(value);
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

/** `indexes`, with each location put through `change`. */
export function relocate(indexes: Indexes, change: (location: string) => string): Indexes {
  return {
    ...indexes,
    rules: indexes.rules.map((rule) => ({ ...rule, url: change(rule.url) })),
    indexUrl: indexes.indexUrl && change(indexes.indexUrl),
    extraIndexUrls: indexes.extraIndexUrls.map(change),
    findLinks: indexes.findLinks.map(change),
  };
}
