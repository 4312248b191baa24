// What goes into a bundle: the environment without dev packages, and those that its program may
// use.

import { UserError } from "../base/errors.ts";
import { select, type Selection, storeBuilds } from "../launch/prepare.ts";
import { environmentNamed } from "../project/config/model.ts";
import { selectPackages } from "../project/lock/graph.ts";
import { emptyInputs, lockedAs, type LockedEnvironment } from "../project/lock/model.ts";
import { inEnvironment } from "../resolve/lock_environments.ts";
import { type LockedProject, requireCurrent } from "../resolve/refresh.ts";
import { targetFor } from "../resolve/target.ts";
import { requireIsolation } from "../store/private_copies.ts";

export interface BundledEnvironment extends Selection {
  /** All that the runtime needs of the lock. It names no path, URL or index. */
  locked: LockedEnvironment;
}

async function storeEnvironment(
  { project, lock }: LockedProject,
  name: string,
  offline: boolean | undefined,
): Promise<BundledEnvironment> {
  const target = await targetFor(environmentNamed(project.config, name), project.root, offline);
  const { inputs, packages } = lockedAs(lock, name);
  if (inputs === undefined && packages.length > 0) {
    throw new UserError("its lock is from EnvKnit 0.x, and has no hashes", {
      hint: "run `envknit lock`",
    });
  }
  const fixed = { inputs, packages: packages.map((entry) => ({ ...entry, editable: false })) };
  const selection = select(target, fixed, false);
  requireIsolation(selection.viewPackages, target.python);
  await storeBuilds(selection);
  const sourceless = { url: undefined, path: undefined, editable: undefined };
  const locked = {
    inputs: {
      ...emptyInputs(inputs?.requiresPython ?? ">=3.8"),
      packages: (inputs?.packages ?? []).map((each) => ({ ...each, ...sourceless })),
    },
    packages: selectPackages(fixed, target.python.markers, false)
      .map((entry) => ({ ...entry, ...sourceless })),
  };
  return { ...selection, locked };
}

/** Puts the builds of each environment into the store. The one called `name` comes first. */
export async function storeContents(
  locked: LockedProject,
  name: string,
  offline: boolean | undefined,
): Promise<BundledEnvironment[]> {
  const contents = [];
  for (const each of new Set([name, ...environmentsToUse(locked)])) {
    await requireCurrent(locked, each);
    contents.push(
      await inEnvironment(each, "bundle", () => storeEnvironment(locked, each, offline)),
    );
  }
  return contents;
}

/** The environments that a `run` installs on a new machine, since the program may `use()` them. */
export function environmentsToUse({ project }: LockedProject): string[] {
  return [...project.config.environments.values()]
    .filter(({ isLockedOnUse, isInstalledOnUse }) => !isLockedOnUse && !isInstalledOnUse).map((
      { name },
    ) => name);
}
