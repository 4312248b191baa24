// Locks between processes. The kernel drops them when their holder dies, so none goes stale. They
// are taken on folders, which needs no write access and leaves no file behind.

import { notice } from "./output.ts";

/** Takes the lock if it is free. Close the result to let go. */
export function tryLock(path: string, mode: "shared" | "exclusive"): Deno.FsFile | undefined {
  const file = Deno.openSync(path);
  try {
    if (file.tryLockSync(mode === "exclusive")) return file;
  } catch {
    // Some network file systems have no locks. Renaming still keeps every write whole there.
    return file;
  }
  file.close();
  return undefined;
}

/** Takes the lock, saying what it waits for if it has to. */
export async function lock(
  path: string,
  mode: "shared" | "exclusive",
  waitingFor: string,
): Promise<Deno.FsFile> {
  const free = tryLock(path, mode);
  if (free) return free;
  notice(`Waiting for ${waitingFor}`);
  const file = Deno.openSync(path);
  await file.lock(mode === "exclusive");
  return file;
}
