// Tells the user which bounds a new lock breaks, and which entries of the config it no longer
// needs.

import { notice } from "../base/output.ts";
import { formatScope, formatScoped, type Scoped, scopedTo } from "../project/config/scoped.ts";
import { type Lock, lockedAs, type LockedEnvironment } from "../project/lock/model.ts";
import { brokenBounds, describeBroken } from "../project/lock/relaxed.ts";

function isBreaking(entry: Scoped, { packages }: LockedEnvironment): boolean {
  return packages.some((holder) =>
    scopedTo([entry], holder).length > 0 &&
    holder.relaxed?.some(({ name }) => name === entry.requirement.name)
  );
}

function isInForce(entry: Scoped, { packages }: LockedEnvironment): boolean {
  return packages.some((owner) => scopedTo([entry], owner).length > 0);
}

/** `isTold` says that the user has just been told which bounds are broken. */
export function announceRelaxing(old: Lock | undefined, lock: Lock, isTold = false): void {
  const lines = new Set<string>();
  const environments = [...lock.values()];
  for (const [name, now] of lock) {
    const then = lockedAs(old, name);
    const known = brokenBounds(then.packages).map(describeBroken);
    for (const line of isTold ? [] : brokenBounds(now.packages).map(describeBroken)) {
      if (!known.includes(line)) lines.add(line);
    }
    const before = then.inputs?.relax.map(formatScoped) ?? [];
    // Extras and groups share entries, so one is needless only if no environment needs it.
    for (const entry of now.inputs?.relax ?? []) {
      if (environments.some((each) => isBreaking(entry, each))) continue;
      const { name: dependency, specifiers } = entry.requirement;
      // An entry that was never needed, and has a limit of its own, is there for that limit.
      const isIdle = !before.includes(formatScoped(entry)) && !/[<~]|==/.test(specifiers);
      if (!isBreaking(entry, then) && !isIdle) continue;
      lines.add(
        `Relaxing ${
          formatScope(entry)
        }'s bound on ${dependency} is no longer needed: take it out of the config`,
      );
    }
    for (const entry of now.inputs?.privateConstraints ?? []) {
      if (isInForce(entry, now) || !isInForce(entry, then)) continue;
      lines.add(
        `The private constraints of ${
          formatScope(entry)
        } are no longer needed: take them out of the config`,
      );
    }
  }
  lines.forEach((line) => notice(line));
}
