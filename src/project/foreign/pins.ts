// The versions in the locks of uv, Poetry and PDM.

import { locate } from "../../base/errors.ts";
import { readTextFile, shown } from "../../base/text_file.ts";
import { type Condition, everyOf, not, oneOf } from "../../packaging/conditions.ts";
import { formatMarker, type Marker, parseMarker } from "../../packaging/markers.ts";
import { isValidName, normalizeName } from "../../packaging/names.ts";
import { isValidVersion } from "../../packaging/versions.ts";
import type { LockedPackage } from "../lock.ts";
import { LOCK_SIZE_LIMIT } from "../lock_reader.ts";
import { list, parseFile, sourceFrom, type Table, table, text } from "./tables.ts";

export interface ForeignPin extends LockedPackage {
  /** For a repository: its URL as the project asked for it, and with the locked commit. */
  git?: { asked: string; locked: string };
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

/** Where the entry holds. Extras and groups are told apart by environment here, not by marker. */
function markerOf(entry: Table): Marker | undefined {
  const texts = [entry["resolution-markers"], entry.markers, entry.marker]
    .flatMap((value) => Array.isArray(value) ? value : text(value) ?? Object.values(table(value)))
    .map(String);
  if (texts.length === 0 || texts.some((each) => /extra|dependency_groups/.test(each))) {
    return undefined;
  }
  const marker = oneOf(...texts.map(parseMarker));
  return typeof marker === "boolean" ? undefined : marker;
}

/** A pin has a marker only where its lock has other versions of the package too. */
export function pinsIn(folder: string): ForeignPin[] {
  return ["uv.lock", "poetry.lock", "pdm.lock"].flatMap((file) => {
    const path = `${folder}/${file}`;
    const lock = parseFile(shown(path), readTextFile(path, LOCK_SIZE_LIMIT)?.text ?? "");
    const entries = list(lock.package).map(table).filter(({ name, version }) =>
      isValidName(text(name) ?? "") && isValidVersion(text(version) ?? "")
    );
    return [...Map.groupBy(entries, ({ name }) => normalizeName(String(name)))]
      .flatMap(([name, same]) =>
        same.map((entry) => ({
          name,
          version: String(entry.version),
          marker: same.some(({ version }) => version !== entry.version)
            ? locate(shown(path), () => markerOf(entry))
            : undefined,
          git: gitOf(entry),
          dependencies: [],
          artifacts: {},
        }))
      );
  });
}

/** All machines, divided so that each of `pins` holds on the whole of a part or on none of it. */
export function forksFor(pins: LockedPackage[]): Marker[] {
  const versions = Map.groupBy(pins, ({ name }) => name);
  const markers = pins.flatMap(({ name, marker }) =>
    versions.get(name)!.length > 1 && marker || []
  );
  return [...new Map(markers.map((marker) => [formatMarker(marker), marker])).values()].reduce<
    Condition[]
  >(
    (parts, marker) =>
      parts.flatMap((part) => [everyOf(part, marker), everyOf(part, not(marker))])
        .filter((part) => part !== false),
    [true],
  ).filter((part) => typeof part === "object");
}
