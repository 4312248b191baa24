// Locks between processes. The kernel drops them when their holder dies, so none goes stale. They
// are taken on folders, which needs no write access and leaves no file behind. Not every Deno can
// try for a lock without waiting, so these come from libc.

import { bind, Descriptor, errnoOf, libc } from "./libc.ts";
import { notice } from "./output.ts";

const MODES = { shared: 1, exclusive: 2 };
const WITHOUT_WAITING = 4;
const EWOULDBLOCK = Deno.build.os === "darwin" ? 35 : 11;

type Mode = keyof typeof MODES;

/** Takes the lock if it is free. Dispose of the result to let go. */
export function tryHold(path: string, mode: Mode): Disposable | undefined {
  const folder = new Descriptor(path);
  // Some network file systems have no locks, and fail otherwise. Renaming still keeps every write
  // whole there.
  if (errnoOf(() => libc().flock(folder.fd, MODES[mode] | WITHOUT_WAITING)) !== EWOULDBLOCK) {
    return folder;
  }
  folder[Symbol.dispose]();
  return undefined;
}

/** Takes the lock, saying what it waits for if it has to. */
export async function takeHold(path: string, mode: Mode, waitingFor: string): Promise<Disposable> {
  const free = tryHold(path, mode);
  if (free) return free;
  notice(`Waiting for ${waitingFor}`);
  const folder = new Descriptor(path);
  const { flock } = bind({
    flock: { parameters: ["i32", "i32"], result: "i32", nonblocking: true },
  });
  if (await flock(folder.fd, MODES[mode]) === 0) return folder;
  // A signal has ended the wait.
  folder[Symbol.dispose]();
  return takeHold(path, mode, waitingFor);
}
