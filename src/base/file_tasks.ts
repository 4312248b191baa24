// One thread's share of linking or sealing many files. It goes through libc, a folder at a time, so
// that the kernel walks no long paths. Whatever is at all unusual it leaves undone, for the caller
// to take up with Deno's own calls and their errors.

import { AT_FDCWD, bind, cStrings, O_CLOEXEC } from "./libc.ts";

/** `link` makes hard links in `to`. `seal` makes read-only the plain files that have `sizes`. */
export type Work = { link: { to: string } } | { seal: { sizes: number[] } };

export type Task = Work & {
  from: string;
  /** Relative to `from`, and separated by NUL. */
  paths: string;
  /** One of the states below, and then 1 for each path that is done. */
  progress: Int32Array<SharedArrayBuffer>;
};

export const [OPEN, TAKEN, ENDED] = [0, 1, 2];

const SIGNATURES = {
  close: { parameters: ["i32"], result: "i32" },
  fchmodat: { parameters: ["i32", "buffer", "u32", "i32"], result: "i32" },
  linkat: { parameters: ["i32", "buffer", "i32", "buffer", "i32"], result: "i32" },
  mkdirat: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  openat: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  // Only this has one layout on every processor. macOS lacks it, and so seals nothing here.
  statx: { parameters: ["i32", "buffer", "i32", "u32", "buffer"], result: "i32", optional: true },
} as const;

let c: Deno.DynamicLibrary<typeof SIGNATURES>["symbols"];

type CString = Uint8Array<ArrayBuffer>;

const SLASH = 0x2f;

/** Calls `work` with `path` cut short at `end`. */
function upTo(path: CString, end: number, work: (head: CString) => number): number {
  path[end] = 0;
  const result = work(path);
  path[end] = SLASH;
  return result;
}

function makeFolder(root: number, path: CString, end: number): void {
  const make = (): number => upTo(path, end, (head) => c.mkdirat(root, head, 0o777));
  const parent = path.lastIndexOf(SLASH, end - 1);
  // Another thread may have made it, which does as well.
  if (make() === 0 || parent <= 0) return;
  makeFolder(root, path, parent);
  make();
}

/** Keeps open the folder of the file that is being worked on. */
class Cursor {
  private readonly root: number;
  fd = -1;

  constructor(folder: string, private readonly creates = false) {
    this.root = c.openat(AT_FDCWD, cStrings([folder])[0]!, O_CLOEXEC);
  }

  /** Moves to the folder that `path` names up to `end`, where -1 is the root. */
  enter(path: CString, end: number): void {
    this.leave();
    const open = (): number => upTo(path, end, (head) => c.openat(this.root, head, O_CLOEXEC));
    this.fd = end < 0 ? this.root : open();
    if (this.fd !== -1 || end < 0 || !this.creates) return;
    makeFolder(this.root, path, end);
    this.fd = open();
  }

  private leave(): void {
    if (this.fd !== this.root) c.close(this.fd);
  }

  [Symbol.dispose](): void {
    this.leave();
    c.close(this.root);
  }
}

const [AT_SYMLINK_NOFOLLOW, TYPE_MODE_AND_SIZE] = [0x100, 0x203];
const [FILE_TYPE, PLAIN_FILE] = [0o170000, 0o100000];
const facts = new Uint8Array(256);
const fields = new DataView(facts.buffer);

/** The mode that a file of the store gets. */
export function sealedMode(mode: number): number {
  return mode & 0o111 ? 0o555 : 0o444;
}

function seal(folder: number, name: CString, size: number): boolean {
  if (c.statx?.(folder, name, AT_SYMLINK_NOFOLLOW, TYPE_MODE_AND_SIZE, facts) !== 0) return false;
  const mode = fields.getUint16(28, true);
  const found = fields.getUint32(40, true) + fields.getUint32(44, true) * 2 ** 32;
  return (mode & FILE_TYPE) === PLAIN_FILE && found === size &&
    ((mode & 0o7777) === sealedMode(mode) || c.fchmodat(folder, name, sealedMode(mode), 0) === 0);
}

function perform(task: Task): void {
  c ??= bind(SIGNATURES);
  using source = new Cursor(task.from);
  using target = "link" in task ? new Cursor(task.link.to, true) : undefined;
  const paths = task.paths.split("\0");
  let current: string | undefined;
  cStrings(paths).forEach((path, index) => {
    const end = path.lastIndexOf(SLASH);
    const folder = paths[index]!.slice(0, paths[index]!.lastIndexOf("/") + 1);
    if (folder !== current) {
      source.enter(path, end);
      target?.enter(path, end);
      current = folder;
    }
    const name = path.subarray(end + 1);
    const isDone = "seal" in task
      ? seal(source.fd, name, task.seal.sizes[index]!)
      : c.linkat(source.fd, name, target!.fd, name, 0) === 0;
    if (isDone) task.progress[index + 1] = 1;
  });
}

/** Does `task` unless another thread has taken it. With `isWanted` false it only ends it. */
export function take(task: Task, isWanted = true): void {
  if (Atomics.compareExchange(task.progress, 0, OPEN, TAKEN) !== OPEN) return;
  try {
    if (isWanted) perform(task);
  } finally {
    Atomics.store(task.progress, 0, ENDED);
    Atomics.notify(task.progress, 0);
  }
}
