// The lock of uv, Poetry or PDM that a team keeps beside ours, and where ours departs from it.

import { digest } from "../../base/hash.ts";
import { stripCredentials } from "../../base/redact.ts";
import { readTextFile } from "../../base/text_file.ts";
import { compareVersions, satisfies } from "../../packaging/versions.ts";
import type { Environment } from "../config/model.ts";
import { type ForeignPin, pinsOfTool } from "../other_tools/pins.ts";
import { lockingTools, type Tool } from "../other_tools/pyproject/file.ts";
import { rootsOf } from "./graph.ts";
import type { LockedEnvironment, LockedPackage } from "./model.ts";
import { LOCK_SIZE_LIMIT } from "./reader.ts";

export interface TheirLock {
  tool: Tool;
  file: string;
  /** The file's name and a digest of its text, as `inputs.follows` records them. */
  mark: string;
}

const digests = new Map<string, string>();

/**
 * The lock that `environment` follows. An environment that only our own table declares has none.
 */
export function theirLockFor(environment: Environment, root: string): TheirLock | undefined {
  const { pyproject, extends: parent, name, isLockedOnUse } = environment;
  const isTheirs = pyproject && parent === undefined && (name === "default" || isLockedOnUse);
  const [tool] = isTheirs ? lockingTools(root) : [];
  if (tool === undefined) return undefined;
  const file = `${tool}.lock`;
  const text = readTextFile(`${root}/${file}`, LOCK_SIZE_LIMIT)?.text ?? "";
  if (!digests.has(text)) digests.set(text, digest(text));
  return { tool, file, mark: `${file} ${digests.get(text)}` };
}

function isSame(entry: LockedPackage, pin: ForeignPin): boolean {
  if (entry.url) return !pin.git || stripCredentials(pin.git.locked) === entry.url;
  return compareVersions(entry.version, pin.version) === 0;
}

/** The entries of which their lock has other versions only, unless the config rules those out. */
export function departures(
  environment: Environment,
  root: string,
  { tool }: TheirLock,
  packages: LockedPackage[],
): LockedPackage[] {
  const theirs = Map.groupBy(pinsOfTool(root, tool).pins, ({ name }) => name);
  const limits = [...rootsOf(environment), ...environment.constraints, ...environment.overrides];
  const isAllowed = ({ name, version }: ForeignPin): boolean =>
    limits.some((each) => each.name === name && each.marker) ||
    limits.every((each) => each.name !== name || satisfies(version, each.specifiers));
  return packages.filter((entry) => {
    const pins = entry.path || entry.privateTo ? [] : theirs.get(entry.name) ?? [];
    return pins.some(isAllowed) && !pins.some((pin) => isSame(entry, pin));
  });
}

/**
 * The other tool's lock and our departures from it, if that lock has changed since `locked` was
 * made. Where it has not, a departure is our own doing, such as an upgrade that their tool has yet
 * to make.
 */
export function unfollowedIn(
  environment: Environment,
  root: string,
  { inputs, packages }: LockedEnvironment,
): { theirs: TheirLock; entries: LockedPackage[] } | undefined {
  const theirs = theirLockFor(environment, root);
  if (theirs === undefined || theirs.mark === inputs?.follows) return undefined;
  return { theirs, entries: departures(environment, root, theirs, packages) };
}
