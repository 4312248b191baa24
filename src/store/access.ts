// Opens the store. Most commands share the hold on it; `store cleanup` and `verify --repair` hold
// it alone.

import { bestEffort, UserError } from "../base/errors.ts";
import { makeFolder, remove, stat } from "../base/files.ts";
import { takeHold } from "../base/holds.ts";
import { area, areaNamesIn, storeFolder } from "../base/places.ts";
import { platform } from "../base/platform/current.ts";
import { sweepStaging } from "../base/staging.ts";
import { refuseShared } from "../base/trust.ts";
import { settings } from "../project/config/settings.ts";
import { abandonedWork } from "./ownership.ts";

let callerUmask: number | undefined;
let hold: Disposable | undefined;

/** Builds are staged beside their final place, since `store_dir` may be on another file system. */
export function buildStagingFolder(): string {
  return `${settings().packagesDir}/.staging`;
}

/** Undoes `openStore`'s umask, before the user's own command starts. */
export function restoreUmask(): void {
  if (callerUmask !== undefined) platform.umask(callerUmask);
}

function sweepLeftovers(): void {
  sweepStaging(area("staging"));
  sweepStaging(buildStagingFolder());
  for (const path of abandonedWork()) bestEffort(() => remove(path));
}

/** The hold lasts until `closeStore`, or until this process ends or becomes the user's command. */
export async function openStore(mode: "shared" | "exclusive" = "shared"): Promise<void> {
  if (hold) return;
  callerUmask = platform.umask(0o022);
  platform.umask(callerUmask | 0o022);
  const store = storeFolder();
  const folders = [store, settings().packagesDir];
  for (const folder of folders) {
    if (/\p{Cc}/u.test(folder) || folder.includes(platform.listSeparator)) {
      throw new UserError(`the store's path ${JSON.stringify(folder)} cannot be listed in PATH`, {
        hint:
          `set ENVKNIT_HOME, or store_dir, to a path without \`${platform.listSeparator}\` or control characters`,
      });
    }
  }
  makeFolder(store);
  bestEffort(() => makeFolder(settings().packagesDir));
  const areas = [...areaNamesIn(store), "config.yaml"].map((name) => `${store}/${name}`);
  for (const folder of [...folders, ...areas]) refuseShared(folder);
  if ((callerUmask & 0o002) === 0) {
    // Python will make its __pycache__ folders writable for everyone, so no one else may reach
    // them.
    for (const folder of folders.filter((each) => stat(each)?.uid === Deno.uid())) {
      bestEffort(() => platform.setMode(folder, 0o700));
    }
  }
  const others = mode === "shared"
    ? "`envknit store cleanup` or `envknit verify --repair` to finish"
    : "other envknit commands to finish";
  hold = await takeHold(store, mode, others);
  sweepLeftovers();
}

/** Lets go of the store before a long wait, so that cleanup is not held up. */
export function closeStore(): void {
  hold?.[Symbol.dispose]();
  hold = undefined;
  restoreUmask();
}
