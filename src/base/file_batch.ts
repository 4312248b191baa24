// Links and seals files on several cores. Each task goes to whichever thread takes it first, this
// one included, so nothing waits for a thread to start, or depends on one starting at all.
// The threads save 13% of a cold install of 104 packages on two cores, and 4% with 49 packages.

import { take, TAKEN, type Task, type Work } from "./file_tasks.ts";
import { platform } from "./platform/current.ts";

const FILES_IN_A_TASK = 256;
/** A thread takes about as long to start as this many files take to link. */
const FILES_WORTH_A_THREAD = 1500;
/** Each takes some 12 MB, and with a third a large install would come near 150 MB. */
const MAX_THREADS = 2;

let threads: Worker[] | undefined;

/** Call this ahead of a large batch, while there is something else to wait for. */
export function startThreads(): Worker[] {
  const length = platform.hasFolderCalls
    ? Math.min(navigator.hardwareConcurrency - 1, MAX_THREADS)
    : 0;
  return threads ??= Array.from({ length }, () => {
    const thread = new Worker(new URL("./file_thread.ts", import.meta.url), { type: "module" });
    thread.onerror = (event) => event.preventDefault();
    return thread;
  });
}

/** Gives, after `finish`, the paths that are left to the caller. */
export type Undone = () => string[];

function undoneIn({ paths, progress }: Task): string[] {
  if (!progress.includes(0, 1)) return [];
  return paths.split("\0").filter((_, index) => progress[index + 1] === 0);
}

/** Work that goes on behind the caller's. Disposal stops it, and waits for what is under way. */
export class FileBatch {
  private readonly tasks: Task[] = [];
  private sent = 0;
  private files = 0;

  private add(
    from: string,
    paths: string[],
    workFor: (start: number, end: number) => Work,
  ): Undone {
    const tasks: Task[] = [];
    for (let start = 0; start < paths.length; start += FILES_IN_A_TASK) {
      const end = Math.min(start + FILES_IN_A_TASK, paths.length);
      const progress = new Int32Array(new SharedArrayBuffer(4 * (end - start + 1)));
      const some = paths.slice(start, end).join("\0");
      tasks.push({ ...workFor(start, end), from, paths: some, progress });
    }
    this.tasks.push(...tasks);
    this.files += paths.length;
    if (tasks.length > 0 && (threads || this.files >= FILES_WORTH_A_THREAD)) {
      for (const thread of startThreads()) thread.postMessage(this.tasks.slice(this.sent));
      this.sent = this.tasks.length;
    }
    return () => tasks.flatMap(undoneIn);
  }

  /** Hard-links `paths` from one folder into another, making the folders below that. */
  link(from: string, to: string, paths: string[]): Undone {
    return this.add(from, paths, () => ({ link: { to } }));
  }

  /** Makes read-only those of `paths` that are plain files of the given sizes. */
  seal(folder: string, paths: string[], sizes: number[]): Undone {
    return this.add(folder, paths, (start, end) => ({ seal: { sizes: sizes.slice(start, end) } }));
  }

  private end(isWanted: boolean): void {
    // The others work from the front, so from the back we seldom meet them in a folder.
    for (const task of this.tasks.toReversed()) take(task, isWanted);
    for (const { progress } of this.tasks) Atomics.wait(progress, 0, TAKEN);
  }

  finish(): void {
    this.end(platform.hasFolderCalls);
  }

  [Symbol.dispose](): void {
    this.end(false);
  }
}
