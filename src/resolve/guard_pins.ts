// A locked version keeps its files until it is updated. Their hashes tie it to its source.

import { ifPossible } from "../backends/invoke.ts";
import { UserError } from "../base/errors.ts";
import { warn } from "../base/output.ts";
import { commandFor, commandLine, someOf } from "../base/wording.ts";
import { hasSource, type Requirement } from "../packaging/requirements.ts";
import { satisfies } from "../packaging/versions.ts";
import { isClaimed } from "../project/config/indexes.ts";
import { label, type LockedPackage } from "../project/lock/model.ts";
import type { ForeignPin } from "../project/other_tools/pins.ts";
import { isSameRelease } from "./isolation/assemble.ts";
import type { Target } from "./target.ts";

/** How a resolution's circumstances compare with those of the old lock. */
export interface Likeness {
  sameRange: boolean;
  sameIndexes: boolean;
}

function updateCommand({ environment }: Target, entries: LockedPackage[]): string {
  return commandLine([
    ...commandFor("lock", environment.name),
    ...[...new Set(entries.map(({ name }) => name))].flatMap((name) => ["--update", name]),
  ]);
}

/** A pin keeps its hashes, so that no change of the config blesses new bytes of it. */
export function keepHashes(
  packages: LockedPackage[],
  kept: LockedPackage[],
  target: Target,
  { sameRange, sameIndexes }: Likeness,
): void {
  const keyOf = (entry: LockedPackage): string => `${label(entry)} ${entry.url}`;
  const old = Map.groupBy(kept.filter(({ path }) => !path), keyOf);
  const replaced: LockedPackage[] = [];
  for (const entry of packages.filter(({ path }) => !path)) {
    // A version that becomes private, or shared again, is still the same pin.
    const copies = old.get(keyOf(entry)) ?? [];
    const before = (copies.find(({ privateTo }) => privateTo === entry.privateTo) ?? copies[0])
      ?.artifacts ?? {};
    if (Object.keys(before).length === 0) continue;
    const shared = Object.entries(before).filter(([file]) => file in entry.artifacts);
    // Other Pythons need other wheels, which only the same index can be trusted to add.
    const isReplaced = shared.length > 0
      ? shared.some(([file, hash]) => (entry.artifacts[file] || hash) !== hash)
      : sameRange || !sameIndexes;
    if (isReplaced) replaced.push(entry);
    entry.artifacts = sameRange || isReplaced
      ? before
      : { ...entry.artifacts, ...Object.fromEntries(shared) };
  }
  if (replaced.length === 0) return;
  const claimed = replaced.filter(({ name }) =>
    !sameIndexes && isClaimed(name, target.environment.indexes.rules)
  );
  if (claimed.length > 0) {
    throw new UserError(
      `the lock's files of ${
        someOf(claimed.map(label))
      } are not those of the index that is named for it`,
      {
        hint: `if that index is the right one, run \`${updateCommand(target, claimed)}\``,
      },
    );
  }
  warn(
    `the indexes now offer other files for ${someOf(replaced.map(label))}; the lock keeps its own`,
    `if you trust the new ones, run \`${updateCommand(target, replaced)}\``,
  );
}

/**
 * A resolver lets go of a pin that it cannot find, and takes whatever else has that name. So a pin
 * may only have moved if one of `asked` rules it out, or if its files are still to be had.
 */
export async function refuseLostPins(
  packages: LockedPackage[],
  kept: LockedPackage[],
  asked: Requirement[],
  target: Target,
  requiresPython: string,
  isKept = isSameRelease,
): Promise<void> {
  const byName = Map.groupBy(packages.filter((entry) => !hasSource(entry)), ({ name }) => name);
  const movedPins = kept.filter((pin) =>
    !hasSource(pin) && Object.keys(pin.artifacts).length > 0 &&
    byName.get(pin.name)?.every((entry) => !isKept(entry, pin)) &&
    asked.every(({ name, specifiers }) => name !== pin.name || satisfies(pin.version, specifiers))
  );
  const lost: LockedPackage[] = [];
  for (const pin of movedPins) {
    const backend = await target.backend();
    const [files = []] = await ifPossible(backend.listArtifacts([pin], requiresPython)) ?? [];
    if (!files.some(({ hash }) => Object.values(pin.artifacts).includes(hash))) lost.push(pin);
  }
  if (lost.length === 0) return;
  throw new UserError(`the indexes no longer offer the locked ${someOf(lost.map(label))}`, {
    detail: lost.map(({ name }) => `They offer ${label(byName.get(name)![0]!)}.`).join("\n"),
    hint: `check the index settings; if you trust what they offer, run \`${
      updateCommand(target, lost)
    }\``,
  });
}

/** The same for the pins of another tool's lock, which may have come from an index that we lack. */
export function refuseLostForeignPins(
  packages: LockedPackage[],
  kept: ForeignPin[],
  asked: Requirement[],
  target: Target,
  requiresPython: string,
): Promise<void> {
  const pins = kept.flatMap((pin) => pin.theirFiles ? [{ ...pin, artifacts: pin.theirFiles }] : []);
  const sharesFile = (entry: LockedPackage, pin: LockedPackage): boolean =>
    Object.values(entry.artifacts).some((hash) => Object.values(pin.artifacts).includes(hash));
  return refuseLostPins(packages, pins, asked, target, requiresPython, sharesFile);
}
