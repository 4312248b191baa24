// The last step of a change. The files are saved as late as they can be, so that a failure or an
// interruption leaves them as they were.

import { asUserError } from "../../base/errors.ts";
import { warn } from "../../base/output.ts";
import { absolute } from "../../base/paths.ts";
import { onInterrupt } from "../../base/signals.ts";
import { refuseInseparable } from "../../cures/inseparable.ts";
import {
  type Prepared,
  prepareEnvironment,
  selectEnvironment,
  storeBuilds,
} from "../../launch/prepare.ts";
import { lockedAs, type LockedPackage } from "../../project/lock/model.ts";
import { saveProject, saveUndoably, unsavedEdits } from "../../project/project.ts";
import { inEnvironment } from "../../resolve/lock_environments.ts";
import type { LockedProject } from "../../resolve/refresh.ts";

/** Saves the files, and takes that back if `work` fails or is interrupted. */
async function saveFor<T>({ project, lock }: LockedProject, work: () => Promise<T>): Promise<T> {
  let restore: (() => void) | undefined;
  const undo = (): void => {
    try {
      restore?.();
    } catch (error) {
      const { message } = asUserError(error) ?? error as Error;
      warn(
        `the change is saved, and could not be taken back: ${message}`,
        "`envknit install` completes it",
      );
    }
  };
  using _listening = onInterrupt(undo);
  try {
    restore = saveUndoably(project, lock);
    return await work();
  } catch (error) {
    undo();
    throw error;
  }
}

/** The private copies among `checked` are known to load beside the other versions. */
export async function installAndSave(
  locked: LockedProject,
  name: string,
  checked: LockedPackage[],
  offline: boolean | undefined,
): Promise<Prepared> {
  const { project, lock } = locked;
  const options = { dev: true, offline };
  const edits = unsavedEdits(project);
  const edited = lockedAs(lock, name).packages
    .filter(({ path }) => path && edits.has(absolute(path, project.root))).map((each) => each.name);
  if (edited.length === 0) {
    return await prepareEnvironment(locked, name, options, async (selection) => {
      await refuseInseparable(selection, checked);
      saveProject(project, lock);
    });
  }
  // An edited project can only be built from the saved file, so all else is done first.
  const selection = await inEnvironment(name, "install", async () => {
    const { target, viewPackages } = await selectEnvironment(locked, name, options);
    await storeBuilds({
      target,
      viewPackages: viewPackages.filter((pkg) => !edited.includes(pkg.name)),
    });
    return { target, viewPackages };
  });
  await refuseInseparable(selection, checked);
  return await saveFor(locked, () => prepareEnvironment(locked, name, options));
}
