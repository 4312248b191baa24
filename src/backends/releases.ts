// Which of the files that the indexes have of a version belong in the lock.

import { normalizeName } from "../packaging/names.ts";
import { wheelTags } from "../packaging/tags.ts";
import { satisfies } from "../packaging/versions.ts";
import type { LockedPackage } from "../project/lock/model.ts";
import type { Artifact, Pin } from "./backend.ts";
import type { Gateway, Listed } from "./gateway.ts";

/** Tells the name of a wheel or sdist of the package `name` from any other text. */
export function isFileOf(name: string): (file: string) => boolean {
  return (file) =>
    normalizeName(file).startsWith(`${name}-`) && /\.(whl|zip|t\w+(\.\w+)?)$/i.test(file);
}

/** Whether a wheel could load on some Python in `range`. The lock need not list the others. */
export function suitsRange(file: string, range: string): boolean {
  const tags = wheelTags(file);
  return tags.length === 0 || tags.some((tag) => {
    const minor = /^[cp]p3(\d+)-(?!abi3)/.exec(tag)?.[1];
    return minor === undefined
      ? !/^..2/.test(tag)
      : [0, 99].some((patch) => satisfies(`3.${minor}.${patch}`, range));
  });
}

export async function listThrough(
  gateway: Gateway,
  pins: Pin[],
  range: string,
): Promise<Artifact[][]> {
  const { releases } = await gateway.list(pins);
  return releases.map((sources) => sources.flat().filter(({ file }) => suitsRange(file, range)));
}

/** Tells a mirror, which may hold more platforms' files, from a fork of the same version. */
function isSameRelease(files: Listed[], chosen: Listed[]): boolean {
  const hashes = new Map(chosen.map(({ file, hash }) => [file, hash]));
  const shared = files.filter(({ file }) => hashes.has(file));
  return shared.length > 0 && shared.every(({ file, hash }) => hashes.get(file) === hash);
}

/** A yanked file is only ever taken where the whole release is yanked, and was pinned. */
export function soundFiles(files: Listed[]): Listed[] {
  const timely = files.filter(({ isLate }) => !isLate);
  return timely.some(({ isYanked }) => !isYanked)
    ? timely.filter(({ isYanked }) => !isYanked)
    : timely;
}

/**
 * The sound files of each entry, from the first source that has one which `isChosen`, and from the
 * mirrors of that source.
 */
export async function releaseFiles(
  gateway: Gateway,
  entries: LockedPackage[],
  pins: Pin[],
  isChosen: (file: string, entry: LockedPackage) => boolean,
): Promise<Listed[][]> {
  const { releases } = await gateway.list(entries.map(({ name, version }) => ({
    name,
    version,
    artifacts: pins.find((pin) => pin.name === name && pin.version === version)?.artifacts,
  })));
  return releases.map((sources, index) => {
    const offers = sources.filter((files) => soundFiles(files).length > 0);
    const chosen = offers.find((files) =>
      files.some(({ file }) => isChosen(file, entries[index]!))
    ) ??
      offers[0] ?? [];
    return soundFiles(offers.filter((files) => isSameRelease(files, chosen)).flat());
  });
}
