// The folders in which the store keeps the config and the lock of each script that was run.

import { exists, lstat, makeFolder, realPath, replaceLink } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { area } from "../base/places.ts";

/** Leads back to the script, so that cleanup can tell when that is gone. */
const SCRIPT_LINK = "envknit-script";

/** The real path of the folder for `script` on one `--python`, or on none. */
export function ensureScriptFolder(script: string, python: string | undefined): string {
  const folder = `${area("scripts")}/${digest(JSON.stringify([script, python]))}`;
  if (!lstat(`${folder}/${SCRIPT_LINK}`)) {
    makeFolder(folder);
    replaceLink(`${folder}/${SCRIPT_LINK}`, script);
  }
  return realPath(folder);
}

/** Whether `folder` is that of a script which no longer exists. */
export function isLeftByScript(folder: string): boolean {
  const link = `${folder}/${SCRIPT_LINK}`;
  const info = lstat(link);
  return info !== undefined && !exists(info.isSymlink ? link : Deno.readTextFileSync(link));
}
