// Folders for unfinished work. What is finished is renamed into place, so nothing half-made is
// seen.

import { bestEffort, errorCode, UserError } from "./errors.ts";
import { exists, listFolder, lstat, makeFolder, remove, rename } from "./files.ts";
import { tryHold } from "./holds.ts";
import { parentOf } from "./paths.ts";
import { area } from "./places.ts";
import { platform } from "./platform/current.ts";

export interface Staging extends Disposable {
  path: string;
}

/** A folder with `envknit` in its name is ours, whatever else lies beside it. */
const NAME = /^envknit-[0-9a-f]{8}-[0-9a-f]{4}$/;

/** Removes the folders whose owners died: a living owner has a hold on its folder. */
export function sweepStaging(parent: string): void {
  for (const name of listFolder(parent).filter((each) => NAME.test(each))) {
    // A killed owner's backend may still be writing there; the next sweep then gets the rest.
    bestEffort(() => {
      using orphan = tryHold(`${parent}/${name}`, "exclusive");
      if (orphan) remove(`${parent}/${name}`);
    });
  }
}

/** A new folder that is removed on disposal. `parent` decides its file system. */
export function createStaging(parent = area("staging")): Staging {
  makeFolder(parent);
  for (;;) {
    const path = `${parent}/envknit-${crypto.randomUUID().slice(0, 13)}`;
    Deno.mkdirSync(path);
    // A sweep can take the folder in the moment before we hold it.
    const hold = bestEffort(() => tryHold(path, "exclusive"));
    if (hold && exists(path)) {
      return {
        path,
        [Symbol.dispose]: () => {
          bestEffort(() => remove(path));
          hold[Symbol.dispose]();
        },
      };
    }
    hold?.[Symbol.dispose]();
  }
}

/** Moves a finished folder into place. Where another process got there first, theirs stays. */
export function publish(finished: string, destination: string): void {
  makeFolder(parentOf(destination));
  try {
    rename(finished, destination);
  } catch (error) {
    // Windows reports a folder that is in the way as it reports one that is in use.
    const isTaken = ["ENOTEMPTY", "EEXIST"].includes(errorCode(error) ?? "") ||
      (platform.mayBeInUse(error) && lstat(destination)?.isDirectory);
    if (!isTaken) throw error;
  }
}

/** Windows neither moves nor deletes what a running program has open. */
export function asInUse(error: unknown, path: string): unknown {
  if (!platform.mayBeInUse(error)) return error;
  return new UserError(`a running program is using ${path}`, {
    hint: "close it, such as a server, a notebook or a shell in that folder, and run this again",
  });
}

/** Removes a folder in one step, so that a kill cannot leave part of it in place. */
export function discard(path: string, stagingParent?: string): void {
  if (lstat(path) === undefined) return;
  using staging = createStaging(stagingParent);
  try {
    rename(path, `${staging.path}/discarded`);
  } catch (error) {
    if (errorCode(error) !== "ENOENT") throw asInUse(error, path);
  }
}
