// The versions that an environment starts from when it is locked for the first time.

import { bestEffort } from "../base/errors.ts";
import { readText, remove, replaceFile, stat } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { area } from "../base/places.ts";
import { stripCredentials } from "../base/redact.ts";
import { isVersionControl } from "../packaging/requirements.ts";
import type { Environment } from "../project/config/model.ts";
import { rootsOf } from "../project/lock/graph.ts";
import {
  emptyInputs,
  formatLock,
  type Lock,
  lockedAs,
  type LockedEnvironment,
} from "../project/lock/model.ts";
import { parseLock } from "../project/lock/reader.ts";
import { forLock } from "../project/lock/staleness.ts";
import { type ForeignPin, type Pins, pinsIn } from "../project/other_tools/pins.ts";
import { pythonRanges } from "./coverage.ts";
import type { Target } from "./target.ts";

/** A folder that is made anew in the same place is another project. */
function seedFile(root: string): string {
  const info = stat(root);
  const identity = JSON.stringify([root, info?.ino, info?.birthtime]);
  return `${area("resolutions")}/seed-${digest(identity)}.yaml`;
}

/** Keeps the pins of an import until the project has a lock, since the first try may fail. */
export function saveSeed(root: string, seed: Lock): void {
  bestEffort(() => replaceFile(seedFile(root), formatLock(seed)));
}

/** The pins that `saveSeed` kept. Once there is a lock, they are forgotten. */
export function readSeed(root: string, lock: Lock | undefined): Lock | undefined {
  const file = seedFile(root);
  const text = readText(file);
  if (text === undefined) return undefined;
  if (lock === undefined) return parseLock({ text, file });
  bestEffort(() => remove(file));
}

/** The hashes stay behind, since another environment may have other indexes. */
function ourPins({ inputs, packages }: LockedEnvironment): Pins {
  const roots = inputs ? [...rootsOf(inputs), ...inputs.overrides] : [];
  const pins = packages.flatMap(({ url, ...entry }): ForeignPin[] => {
    const pin = { ...entry, artifacts: {} };
    if (url === undefined) return entry.path ? [] : [pin];
    const asked = roots.find(({ name }) => name === entry.name)?.url;
    return asked && isVersionControl(url) ? [{ ...pin, git: { asked, locked: url } }] : [];
  });
  return { pins, forks: inputs?.forks ?? [] };
}

/** A commit counts only while the project names the repository as it did then. */
export function usablePins(pins: ForeignPin[], environment: Environment): ForeignPin[] {
  const asked = [...rootsOf(environment), ...environment.overrides].map(forLock);
  return pins.flatMap(({ git, ...pin }) => {
    if (git === undefined) return [pin];
    const isAsked = asked.some(({ url }) => url === stripCredentials(git.asked));
    return isAsked ? [{ ...pin, url: stripCredentials(git.locked) }] : [];
  });
}

/**
 * An extra, a group or a combination agrees with what is locked already, where it can. For the
 * other packages of a pyproject.toml, the lock of its own tool speaks.
 */
export function startingPins(
  target: Target,
  lock: Lock | undefined,
): LockedEnvironment | undefined {
  const { name, isLockedOnUse, pyproject, pythonVersion } = target.environment;
  if (!isLockedOnUse && !pyproject) return undefined;
  const near = isLockedOnUse ? [...name.split("+"), "default"] : [];
  const layers = [
    ...near.map((each) => ourPins(lockedAs(lock, each))),
    ...pyproject ? pinsIn(target.root) : [],
    { pins: [], forks: [] },
  ];
  const pins = layers.map((layer) => layer.pins).reduce((earlier, layer) => {
    const taken = new Set(earlier.map((pin) => pin.name));
    return [...earlier, ...layer.filter((pin) => !taken.has(pin.name))];
  });
  const asked = [...rootsOf(target.environment), ...target.environment.overrides].map(forLock);
  const inputs = {
    ...emptyInputs(pythonRanges(target)[0]!),
    pythonVersion,
    packages: asked.filter((each) => each.name !== ""),
    // Where the other tool's lock has changed since `default` was locked, its versions come before
    // those of `default`.
    follows: isLockedOnUse ? lockedAs(lock, "default").inputs?.follows : undefined,
    forks: layers.map(({ forks }) => forks).reduce((a, b) => b.length > a.length ? b : a),
  };
  return { inputs, packages: usablePins(pins, target.environment) };
}
