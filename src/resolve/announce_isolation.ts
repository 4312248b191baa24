// Tells the user what has become private, and what no longer is.

import { notice } from "../base/output.ts";
import { listed } from "../base/wording.ts";
import { everyOf } from "../packaging/conditions.ts";
import { label, type Lock, lockedAs, type LockedPackage } from "../project/lock/model.ts";

function copiesOf(packages: LockedPackage[], owner: string): LockedPackage[] {
  return packages.filter(({ privateTo }) => privateTo === owner);
}

/**
 * Whether `other` is an isolated package that runs on the same versions, and so is the same code.
 */
function isSameIsolated(copy: LockedPackage, other: LockedPackage, all: LockedPackage[]): boolean {
  const [theirs, ours] = [other.name, copy.privateTo!].map((owner) =>
    copiesOf(all, owner).map(label)
  );
  return !other.privateTo && other.version === copy.version && theirs!.length > 0 &&
    theirs!.every((each) => ours!.includes(each));
}

function hasTwin(copy: LockedPackage, packages: LockedPackage[]): boolean {
  return packages.some((other) =>
    other !== copy && other.name === copy.name && everyOf(other.marker, copy.marker) !== false &&
    !isSameIsolated(copy, other, packages)
  );
}

/** `asked` are isolated packages to speak of even if nothing about them has changed. */
export function announceIsolation(
  old: Lock | undefined,
  lock: Lock,
  asked?: { environment: string; names: string[] },
): void {
  for (const [environment, { inputs, packages }] of lock) {
    const before = lockedAs(old, environment).packages;
    const owners = [
      ...inputs?.isolate ?? [],
      ...before.flatMap(({ privateTo }) => privateTo ?? []),
    ];
    const place = environment === "default" ? "" : ` in ${environment}`;
    const twins = new Set<string>();
    for (const owner of new Set(owners)) {
      if (!packages.some(({ name }) => name === owner)) continue;
      const [then, now] = [copiesOf(before, owner), copiesOf(packages, owner)];
      const lacks = (list: LockedPackage[]) => (entry: LockedPackage): boolean =>
        !list.some(({ name }) => name === entry.name);
      const isAsked = asked?.environment === environment && asked.names.includes(owner);
      const gone = [...new Set(then.filter(lacks(now)).map(({ name }) => name))];
      if (gone.length > 0) {
        notice(`${owner} no longer needs its own ${listed(gone)}${place}: the conflict is gone`);
      }
      if (now.length > 0 && (isAsked || now.some(lacks(then)))) {
        notice(`${owner} keeps its own ${listed(now.map(label))}${place}`);
        for (const copy of now) if (hasTwin(copy, packages)) twins.add(copy.name);
      } else if (isAsked) {
        notice(`${owner} conflicts with nothing${place} yet, and gets its own copies once it does`);
      }
    }
    if (twins.size > 0) {
      notice(
        `Objects of the two copies of ${
          listed([...twins])
        } do not mix: pass plain data between them`,
      );
    }
  }
}
