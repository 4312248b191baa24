// What the reporting commands start from.

import { UserError } from "../../base/errors.ts";
import { warn } from "../../base/output.ts";
import { suggest } from "../../base/wording.ts";
import { normalizeName } from "../../packaging/names.ts";
import { type Environment, environmentNamed } from "../../project/config/model.ts";
import { lockedAs, type LockedEnvironment } from "../../project/lock/model.ts";
import { staleReasons } from "../../project/lock/staleness.ts";
import { loadProject, type Project, requireLock } from "../../project/project.ts";

/** The environment that `--env` names, or all. */
export function chosenEnvironments({ config }: Project, name: string | undefined): Environment[] {
  return name === undefined ? [...config.environments.values()] : [environmentNamed(config, name)];
}

/** The chosen environments as they are locked, with a warning for each that is out of date. */
export function lockedEnvironments(name: string | undefined): [Environment, LockedEnvironment][] {
  const project = loadProject();
  const chosen = chosenEnvironments(project, name);
  const lock = requireLock(project.root);
  const isShown = (each: Environment): boolean =>
    name !== undefined || !each.isLockedOnUse || lock.has(each.name);
  return chosen.filter(isShown).map((environment) => {
    const locked = lock.get(environment.name);
    if (staleReasons(project.root, environment, locked).length > 0) {
      warn(`the lock is out of date for environment \`${environment.name}\``, "run `envknit lock`");
    }
    return [environment, lockedAs(lock, environment.name)];
  });
}

/** `typed` in its normal spelling, if it is one of `known`. `where` finishes "is not …". */
export function knownPackage(typed: string, known: { name: string }[], where: string): string {
  const name = normalizeName(typed);
  const names = [...new Set(known.map((each) => each.name))].filter(Boolean);
  if (names.includes(name)) return name;
  throw new UserError(`\`${typed}\` is not ${where}`, {
    hint: names.length > 0 ? suggest(name, names) : "`envknit add PACKAGE` adds one",
  });
}
