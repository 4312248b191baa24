// The versions in the locks of uv, Poetry and PDM.

import { locate } from "../../base/errors.ts";
import { fileNameIn } from "../../base/paths.ts";
import { shown } from "../../base/text_file.ts";
import { type Condition, everyOf, not } from "../../packaging/conditions.ts";
import { formatMarker, joinMarkers, type Marker, parseMarker } from "../../packaging/markers.ts";
import { isValidName, normalizeName } from "../../packaging/names.ts";
import { hasSource } from "../../packaging/requirements.ts";
import { isValidVersion } from "../../packaging/versions.ts";
import type { LockedPackage } from "../lock/model.ts";
import { LOCK_SIZE_LIMIT } from "../lock/reader.ts";
import { list, readToml, type Table, table, text } from "../syntax/toml.ts";
import { lockingTools, type Tool } from "./pyproject/file.ts";
import { sourceFrom } from "./spellings.ts";

export interface ForeignPin extends LockedPackage {
  /** The hashes of its files, which tell the index that it came from. They stay out of our lock. */
  theirFiles?: Record<string, string>;
  /** For a repository: its URL as the project asked for it, and with the locked commit. */
  git?: { asked: string; locked: string };
}

export interface Pins {
  /** A pin has a marker only where there are other versions of the package too. */
  pins: ForeignPin[];
  /** Where the resolution split. Without them, the oldest Python's versions would serve all. */
  forks: Marker[];
}

function gitOf(entry: Table): ForeignPin["git"] {
  const source = table(entry.source);
  const [, repository, query, commit] = /^([^?#]*)([^#]*)#(.+)$/.exec(text(source.git) ?? "") ?? [];
  const [spec, locked] = repository
    ? [{ git: repository, ...Object.fromEntries(new URLSearchParams(query)) }, commit]
    : source.type === "git"
    ? [
      {
        ...source,
        git: source.url,
        rev: source.reference === "HEAD" ? undefined : source.reference,
      },
      source.resolved_reference,
    ]
    : [{ git: entry.git, rev: entry.ref, subdirectory: entry.subdirectory }, entry.revision];
  if (!text(spec.git) || !text(locked)) return undefined;
  return { asked: sourceFrom(spec)!.url!, locked: sourceFrom({ ...spec, rev: locked })!.url! };
}

/** None for a package that is not from an index. */
function filesOf(entry: Table): Record<string, string> {
  const source = table(entry.source);
  const isIndexed = Object.keys(source).length === 0
    ? !hasSource(entry)
    : source.registry || source.type === "legacy";
  const files = [entry.sdist ?? [], list(entry.wheels), list(entry.files)].flat().map(table);
  return Object.fromEntries(
    files.flatMap(({ file, url, hash }) =>
      isIndexed && /^sha256:[\da-f]{64}$/.test(text(hash) ?? "") && (file ?? url)
        ? [[text(file) ?? fileNameIn(String(url)), String(hash)]]
        : []
    ),
  );
}

/** Extras and groups are told apart by environment here, so a list that names any says nothing. */
function markersIn(value: unknown): Marker[] {
  const texts = [Array.isArray(value) ? value : text(value) ?? Object.values(table(value))].flat()
    .map(String);
  return texts.some((each) => /extra|dependency_groups/.test(each)) ? [] : texts.map(parseMarker);
}

/**
 * All machines, divided so that each of `markers` holds on the whole of a part or on none of it.
 */
function dividedBy(markers: Marker[]): Marker[] {
  return [...new Map(markers.map((marker) => [formatMarker(marker), marker])).values()]
    .reduce<Condition[]>(
      (parts, marker) =>
        parts.flatMap((part) => [everyOf(part, marker), everyOf(part, not(marker))])
          .filter((part) => part !== false),
      [true],
    ).filter((part) => typeof part === "object");
}

function pinsOf(lock: Table, namesForks: boolean): Pins {
  const entries = list(lock.package).map(table).filter(({ name, version }) =>
    isValidName(text(name) ?? "") && isValidVersion(text(version) ?? "")
  );
  const pins = [...Map.groupBy(entries, ({ name }) => normalizeName(String(name)))]
    .flatMap(([name, same]) =>
      same.map((entry): ForeignPin => {
        const isForked = same.some(({ version }) => version !== entry.version);
        const markers = isForked
          ? markersIn(entry["resolution-markers"] ?? entry.markers ?? entry.marker)
          : [];
        return {
          name,
          version: String(entry.version),
          marker: markers.length > 0 ? joinMarkers("or", markers) : undefined,
          git: gitOf(entry),
          theirFiles: filesOf(entry),
          dependencies: [],
          artifacts: {},
        };
      })
    );
  const markers = pins.flatMap(({ marker }) => marker ?? []);
  const isNamed = namesForks && markers.length > 0;
  return { pins, forks: isNamed ? markersIn(lock["resolution-markers"]) : dividedBy(markers) };
}

/** Each environment asks for the same lock's pins. */
const read = new WeakMap<Table, Pins>();

/** None where `folder` does not have that tool's lock. */
export function pinsOfTool(folder: string, tool: Tool): Pins {
  const path = `${folder}/${tool}.lock`;
  const lock = readToml(path, LOCK_SIZE_LIMIT);
  if (!read.has(lock)) read.set(lock, locate(shown(path), () => pinsOf(lock, tool === "uv")));
  return read.get(lock)!;
}

export function pinsIn(folder: string): Pins[] {
  return lockingTools(folder).map((tool) => pinsOfTool(folder, tool));
}
