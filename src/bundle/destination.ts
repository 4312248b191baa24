// The folder that takes a bundle. envknit replaces only what it has written there itself.

import { bestEffort, UserError } from "../base/errors.ts";
import { listFolder, lstat, makeFolder, readJson, remove, rename, stat } from "../base/files.ts";
import { takeHold } from "../base/holds.ts";
import { createStaging, sweepStaging } from "../base/staging.ts";
import { shown } from "../base/text_file.ts";
import { someOf } from "../base/wording.ts";

/** This file lists what envknit has put at the top of the folder. */
const MANIFEST = "envknit-bundle.json";
/** Without this file a folder is no virtualenv, so it is removed first and written last. */
const VIRTUALENV_MARK = "pyvenv.cfg";

function listedIn(folder: string): string[] {
  const entries = readJson<{ entries?: unknown }>(`${folder}/${MANIFEST}`)?.entries;
  return Array.isArray(entries) ? [MANIFEST, ...entries.map(String)] : [];
}

function writeManifest(folder: string, entries: string[]): void {
  const manifest = {
    format: 1,
    entries: [...new Set(entries)].filter((name) => name !== MANIFEST).sort(),
  };
  Deno.writeTextFileSync(`${folder}/${MANIFEST}`, `${JSON.stringify(manifest, null, 1)}\n`);
}

export function refuseForeignFolder(folder: string): void {
  if (lstat(folder) === undefined) return;
  if (!stat(folder)?.isDirectory) {
    throw new UserError(`${shown(folder)} exists, and is no folder`, { hint: "name a new folder" });
  }
  const ours = listedIn(folder);
  // A killed `bundle` leaves its unfinished work, which is ours to remove.
  if (ours.length > 0) sweepStaging(folder);
  const foreign = listFolder(folder).filter((name) => !ours.includes(name));
  if (foreign.length === 0) return;
  throw new UserError(
    `${shown(folder)} holds what envknit did not put there: ${someOf(foreign, 3)}`,
    {
      hint: "name a new or empty folder, or move those files away",
    },
  );
}

/**
 * Fills `folder` with what `write` leaves in a draft. The draft lies inside, since the folder may
 * be a mount point. If `write` fails, an earlier bundle stays as it was.
 */
export async function fillFolder(
  folder: string,
  write: (draft: string) => Promise<void>,
): Promise<void> {
  const isNew = lstat(folder) === undefined;
  makeFolder(folder);
  using _hold = await takeHold(folder, "exclusive", `another envknit that is writing ${folder}`);
  refuseForeignFolder(folder);
  const earlier = listedIn(folder);
  if (earlier.length === 0) writeManifest(folder, []);
  try {
    using work = createStaging(folder);
    const draft = `${work.path}/bundle`;
    await write(draft);
    const isLast = (name: string): number => Number(name === VIRTUALENV_MARK);
    const entries = listFolder(draft).sort((a, b) => isLast(a) - isLast(b));
    const old = listFolder(folder).filter((name) => name !== MANIFEST && earlier.includes(name));
    writeManifest(folder, [...old, ...entries]);
    for (const name of old.sort((a, b) => isLast(b) - isLast(a))) remove(`${folder}/${name}`);
    for (const name of entries) rename(`${draft}/${name}`, `${folder}/${name}`);
    writeManifest(folder, entries);
  } catch (error) {
    if (listFolder(folder).length === 1) remove(`${folder}/${MANIFEST}`);
    if (isNew) bestEffort(() => Deno.removeSync(folder));
    throw error;
  }
}
