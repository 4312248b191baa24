// `pin` holds a private copy by a constraint, which would bind the shared copy once the private one
// is gone. So a command that removes or moves an isolated package may have to drop such pins.

import { notice } from "../base/output.ts";
import { formatRequirement } from "../packaging/requirements.ts";
import { isPin, satisfies } from "../packaging/versions.ts";
import { environmentNamed } from "../project/config/model.ts";
import { removeEntries } from "../project/edit/requirements.ts";
import { rootsOf } from "../project/lock/graph.ts";
import type { Lock, LockedPackage } from "../project/lock/model.ts";
import type { Project } from "../project/project.ts";
import { isConflict } from "../resolve/conflict.ts";
import type { Update } from "../resolve/environment.ts";

/** `project` without the pins that hold only copies of `owners`, and a sentence for each. */
export function withoutPrivatePins(
  project: Project,
  name: string,
  owners: string[],
  packages: LockedPackage[],
): [Project, string[]] {
  const notices: string[] = [];
  const rest = removeEntries(project, name, "constraints", (constraint) => {
    const held = packages.filter((entry) =>
      entry.name === constraint.name && satisfies(entry.version, constraint.specifiers)
    );
    const isTheirs = isPin(constraint.specifiers) && held.length > 0 &&
      held.every(({ privateTo = "" }) => owners.includes(privateTo));
    if (isTheirs) {
      notices.push(
        `Dropping the pin ${formatRequirement(constraint)}, which held ${
          held[0]!.privateTo
        }'s own copy`,
      );
    }
    return isTheirs;
  });
  return [rest, notices];
}

/** Locks `project`. On a conflict it tries again without the private pins of packages that move. */
export async function lockPastPrivatePins(
  project: Project,
  name: string,
  { packages, update = [] }: { packages: LockedPackage[]; update?: Update },
  lock: (project: Project) => Promise<Lock>,
): Promise<[Project, Lock]> {
  try {
    return [project, await lock(project)];
  } catch (error) {
    if (!isConflict(error)) throw error;
    const roots = rootsOf(environmentNamed(project.config, name));
    const moving = packages.filter((entry) =>
      update === "all" || update.includes(entry.name) ||
      roots.some((each) => each.name === entry.name && !satisfies(entry.version, each.specifiers))
    );
    const [rest, notices] = withoutPrivatePins(
      project,
      name,
      moving.map((each) => each.name),
      packages,
    );
    if (notices.length === 0) throw error;
    const locked = await lock(rest);
    notices.forEach((line) => notice(line));
    return [rest, locked];
  }
}
