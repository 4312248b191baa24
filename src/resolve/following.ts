// Keeps our lock at the versions in the lock of the team's other tool.

import { notice, warn } from "../base/output.ts";
import { someOf } from "../base/wording.ts";
import { type Environment, environmentsWith } from "../project/config/model.ts";
import { LOCK_NAME } from "../project/file_names.ts";
import { label, type Lock, type LockedEnvironment } from "../project/lock/model.ts";
import { unfollowedIn } from "../project/lock/their_lock.ts";
import { pinsOfTool } from "../project/other_tools/pins.ts";
import type { Project } from "../project/project.ts";
import { usablePins } from "./starting_pins.ts";

/** `previous` with the other tool's versions, where that tool's lock has changed since. */
export function withTheirVersions(
  environment: Environment,
  root: string,
  previous: LockedEnvironment,
): LockedEnvironment {
  const unfollowed = previous.inputs && unfollowedIn(environment, root, previous);
  if (!unfollowed) return previous;
  const { pins, forks } = pinsOfTool(root, unfollowed.theirs.tool);
  const moving = new Set(unfollowed.entries.map(({ name }) => name));
  const staying = previous.packages.filter((each) => each.privateTo || !moving.has(each.name));
  const taken = new Set(staying.filter((each) => !each.privateTo).map(({ name }) => name));
  const inputs = previous.inputs!;
  return {
    inputs: forks.length > inputs.forks.length ? { ...inputs, forks } : inputs,
    packages: [...staying, ...usablePins(pins.filter(({ name }) => !taken.has(name)), environment)],
  };
}

/** Says which of the versions in `before` have moved to theirs. */
export function announceFollowing(
  environment: Environment,
  root: string,
  before: LockedEnvironment,
  after: LockedEnvironment,
): void {
  const unfollowed = unfollowedIn(environment, root, before);
  const moves = unfollowed?.entries.flatMap((old) => {
    const now = after.packages.filter(({ name, privateTo }) => name === old.name && !privateTo);
    const isMoved = now.every(({ version, url }) => version !== old.version || url !== old.url);
    return now[0] && isMoved ? [`${label(old)} -> ${now[0].version}`] : [];
  });
  if (!moves?.length) return;
  notice(`Following ${unfollowed!.theirs.file} in ${environment.name}: ${someOf(moves)}`);
}

/**
 * The environments that depart from their lock, and have no record of having seen one. Nothing says
 * which of the two is newer, so only a command that locks anyway follows it.
 */
export function unrecordedDepartures({ config, root }: Project, lock?: Lock): Map<string, string> {
  return new Map(
    environmentsWith(config, lock?.keys() ?? []).flatMap((environment) => {
      const locked = lock?.get(environment.name);
      if (!locked?.inputs || locked.inputs.follows) return [];
      const { theirs, entries = [] } = unfollowedIn(environment, root, locked) ?? {};
      const names = someOf(entries.map(({ name }) => name));
      return names ? [[environment.name, `${theirs!.file} has other versions of ${names}`]] : [];
    }),
  );
}

export function warnOfDepartures(project: Project, lock: Lock | undefined): void {
  const [reason] = unrecordedDepartures(project, lock).values();
  if (reason) warn(`${reason} than ${LOCK_NAME}`, "`envknit lock` follows it");
}
