// One thread's share of linking or sealing many files. It goes through libc, a folder at a time, so
// that the kernel walks no long paths. Whatever is at all unusual it leaves undone, for the caller
// to take up with Deno's own calls and their errors.

import { AT_FDCWD, bind, cString, O_CLOEXEC } from "./platform/libc.ts";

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
  faccessat: { parameters: ["i32", "buffer", "i32", "i32"], result: "i32" },
  fchmodat: { parameters: ["i32", "buffer", "u32", "i32"], result: "i32" },
  linkat: { parameters: ["i32", "buffer", "i32", "buffer", "i32"], result: "i32" },
  mkdirat: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  openat: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  // Unlike `stat`, `statx` has one layout on every processor. macOS lacks it, and so seals nothing
  // here.
  statx: { parameters: ["i32", "buffer", "i32", "u32", "buffer"], result: "i32", optional: true },
} as const;

let c: Deno.DynamicLibrary<typeof SIGNATURES>["symbols"];

const SLASH = 0x2f;

/**
 * Every name is handed to libc in this one buffer. An object for each would make every thread's
 * heap grow by megabytes. The kernel refuses a path that is cut short at this size.
 */
const scratch = new Uint8Array(8192);

function piece(bytes: Uint8Array, start: number, end: number): Uint8Array<ArrayBuffer> {
  const length = Math.min(end - start, scratch.length - 1);
  for (let at = 0; at < length; at++) scratch[at] = bytes[start + at]!;
  scratch[length] = 0;
  return scratch;
}

/** Keeps open the folder of the file that is being worked on. */
class Cursor {
  private readonly root: number;
  fd = -1;

  constructor(folder: string, private readonly creates = false) {
    this.root = c.openat(AT_FDCWD, cString(folder), O_CLOEXEC);
  }

  /** Moves to the folder that `bytes` name from `start` up to `end`, or else to the root. */
  enter(bytes: Uint8Array, start: number, end: number): void {
    this.leave();
    if (end <= start) {
      this.fd = this.root;
      return;
    }
    if (this.creates) this.make(bytes, start, end);
    this.fd = c.openat(this.root, piece(bytes, start, end), O_CLOEXEC);
  }

  private make(bytes: Uint8Array, start: number, end: number): void {
    if (c.mkdirat(this.root, piece(bytes, start, end), 0o777) === 0) return;
    const parent = bytes.lastIndexOf(SLASH, end - 1);
    // The parent may be there already, or another thread may make it, and either does as well.
    if (parent <= start || c.faccessat(this.root, scratch, 0, 0) === 0) return;
    this.make(bytes, start, parent);
    c.mkdirat(this.root, piece(bytes, start, end), 0o777);
  }

  private leave(): void {
    if (this.fd !== this.root && this.fd !== -1) c.close(this.fd);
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

function seal(folder: number, name: Uint8Array<ArrayBuffer>, size: number): boolean {
  if (c.statx?.(folder, name, AT_SYMLINK_NOFOLLOW, TYPE_MODE_AND_SIZE, facts) !== 0) return false;
  const mode = fields.getUint16(28, true);
  const found = fields.getUint32(40, true) + fields.getUint32(44, true) * 2 ** 32;
  return (mode & FILE_TYPE) === PLAIN_FILE && found === size &&
    ((mode & 0o7777) === sealedMode(mode) || c.fchmodat(folder, name, sealedMode(mode), 0) === 0);
}

function areSame(bytes: Uint8Array, one: number, other: number, length: number): boolean {
  while (length > 0 && bytes[one + length - 1] === bytes[other + length - 1]) length--;
  return length === 0;
}

function perform(task: Task): void {
  c ??= bind(SIGNATURES);
  using source = new Cursor(task.from);
  using target = "link" in task ? new Cursor(task.link.to, true) : undefined;
  const bytes = cString(task.paths);
  let [folderStart, folderLength] = [0, -1];
  for (let index = 0, start = 0; start < bytes.length; index++) {
    const end = bytes.indexOf(0, start);
    const nameStart = Math.max(bytes.lastIndexOf(SLASH, end) + 1, start);
    if (nameStart - start !== folderLength || !areSame(bytes, folderStart, start, folderLength)) {
      source.enter(bytes, start, nameStart - 1);
      target?.enter(bytes, start, nameStart - 1);
      folderStart = start;
      folderLength = nameStart - start;
    }
    const name = piece(bytes, nameStart, end);
    const isDone = "seal" in task
      ? seal(source.fd, name, task.seal.sizes[index]!)
      : c.linkat(source.fd, name, target!.fd, name, 0) === 0;
    if (isDone) task.progress[index + 1] = 1;
    start = end + 1;
  }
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
