// A resolver gets past a conflict by taking an older release if it can. Such a release often lacks
// only the upper bound, and fails when it runs. So the user is told, and shown the way to a cure.

import { warn } from "../base/output.ts";
import { mapLimited } from "../base/subprocess.ts";
import { commandFor, commandLine } from "../base/wording.ts";
import { formatRequirement, type Requirement } from "../packaging/requirements.ts";
import { clausesOf, compareVersions, isPin } from "../packaging/versions.ts";
import type { Environment } from "../project/config/model.ts";
import { rootsOf } from "../project/lock/graph.ts";
import type { LockedEnvironment } from "../project/lock/model.ts";
import { askTheSame } from "../resolve/environment.ts";
import { highestOf, newerAlone } from "../resolve/newest.ts";
import type { Target } from "../resolve/target.ts";

function warnOf(environment: Environment, name: string, wanted: string, message: string): void {
  const listed = rootsOf(environment).findLast((each) => each.name === name)!;
  const upper = clausesOf(listed.specifiers).filter((clause) => !clause.startsWith(">"));
  const spec = formatRequirement({ ...listed, specifiers: [`>=${wanted}`, ...upper].join(",") });
  const flags = environment.packages.includes(listed) ? [] : ["--dev"];
  warn(
    message,
    "if you need the newer one, this gets it or says what is in the way:\n  " +
      commandLine(commandFor("add", environment.name, ...flags, spec)),
  );
}

/** Only a listed package counts, and only if the user has not limited its version themselves. */
export function warnOfDowngrades(
  environment: Environment,
  before: LockedEnvironment,
  after: LockedEnvironment,
): void {
  const limited = [...environment.constraints, ...environment.overrides].map(({ name }) => name);
  const rootsIn = ({ inputs }: LockedEnvironment): Requirement[] => inputs ? rootsOf(inputs) : [];
  for (const name of new Set(rootsOf(environment).map((each) => each.name))) {
    const [then, now] = [before, after].map(({ packages }) => highestOf(packages, name));
    const isUntouched = askTheSame(rootsIn(before), rootsIn(after), name) &&
      !limited.includes(name);
    if (then && now && isUntouched && compareVersions(now, then) < 0) {
      const message = `${name} went back from ${then} to ${now}, to fit the other packages`;
      warnOf(environment, name, then, message);
    }
  }
}

/**
 * The newest version of each of `added` that is locked below it. They are new to the lock, so it
 * takes one more resolution each to learn that, unless the resolver kept its first choice.
 */
export async function findOldAdditions(
  target: Target,
  locked: LockedEnvironment,
  added: string[],
): Promise<Map<string, string>> {
  const roots = rootsOf(target.environment);
  const open = [...new Set(added)].filter((name) =>
    roots.some((each) => each.name === name && !isPin(each.specifiers)) &&
    locked.packages.some((entry) => entry.name === name && !entry.isFirstChoice)
  );
  // With pip, each would take about as long again as the command has.
  if (open.length === 0 || roots.length < 2 || !(await target.backend()).universal) {
    return new Map();
  }
  const newer = await mapLimited(open, 4, (name) => newerAlone(target, locked, name));
  return new Map(open.flatMap((name, index) => newer[index] ? [[name, newer[index]]] : []));
}

export function warnOfOldAdditions(
  environment: Environment,
  locked: LockedEnvironment,
  newest: Map<string, string>,
): void {
  for (const [name, wanted] of newest) {
    const now = highestOf(locked.packages, name);
    warnOf(
      environment,
      name,
      wanted,
      `${name} is at ${now} and not ${wanted}, to fit the other packages`,
    );
  }
}
