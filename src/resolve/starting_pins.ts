// The versions that an environment starts from when it is locked for the first time.

import { bestEffort } from "../base/errors.ts";
import { readText, remove, replaceFile, stat } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { area } from "../base/home.ts";
import type { Environment } from "../project/config.ts";
import { pinsIn } from "../project/foreign/pins.ts";
import { formatLock, type Lock, lockedAs, type LockedEnvironment } from "../project/lock.ts";
import { parseLock } from "../project/lock_reader.ts";

/** A folder that is made anew in the same place is another project. */
function seedFile(root: string): string {
  const info = stat(root);
  const identity = JSON.stringify([root, info?.ino, info?.birthtime]);
  return `${area("resolutions")}/seed-${digest(identity)}.yaml`;
}

/** Keeps the pins of an import until the project has a lock, since the first try may fail. */
export function keepSeed(root: string, seed: Lock): void {
  bestEffort(() => replaceFile(seedFile(root), formatLock(seed)));
}

/** The pins that `keepSeed` kept. Once there is a lock, they are forgotten. */
export function keptSeed(root: string, lock: Lock | undefined): Lock | undefined {
  const file = seedFile(root);
  const text = readText(file);
  if (text === undefined) return undefined;
  if (lock === undefined) return parseLock({ text, file });
  bestEffort(() => remove(file));
}

/**
 * An extra, a group or a combination agrees with what is locked already, where it can. For the
 * other packages of a pyproject.toml, the lock of its own tool speaks.
 */
export function startingPins(
  root: string,
  { name, isLazy, pyproject }: Environment,
  lock: Lock | undefined,
): LockedEnvironment | undefined {
  if (!isLazy && !pyproject) return undefined;
  const near = isLazy ? [...name.split("+"), "default"] : [];
  const layers = [
    ...near.map((each) => lockedAs(lock, each).packages.filter(({ url, path }) => !url && !path)),
    pyproject ? pinsIn(root) : [],
  ];
  const packages = layers.reduce((earlier, layer) => {
    const taken = new Set(earlier.map((pin) => pin.name));
    return [...earlier, ...layer.filter((pin) => !taken.has(pin.name))];
  });
  // The hashes stay behind, since this environment may have other indexes.
  return { packages: packages.map((pin) => ({ ...pin, artifacts: {} })) };
}
