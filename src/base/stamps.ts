// Records which files a command looked at, so that its result can be reused while none has changed.

const watched = new Map<string, string>();

/** A value that changes whenever the file or folder at `path` does; empty where there is none. */
export function stamp(path: string): string {
  try {
    const info = Deno.statSync(path);
    // Deno gives ctime in whole seconds, so the owner is named as well.
    return `${info.ino} ${info.size} ${info.uid} ${info.mtime?.getTime()} ${info.ctime?.getTime()}`;
  } catch {
    return "";
  }
}

/**
 * Notes that the result depends on `path`, and says whether it exists. Call it before reading: the
 * first stamp is kept, so that an edit made meanwhile is noticed next time.
 */
export function watch(path: string): boolean {
  const now = stamp(path);
  if (!watched.has(path)) watched.set(path, now);
  return now !== "";
}

/** Takes the stamp anew, after this process itself has changed `path`. */
export function rewatch(path: string): void {
  watched.set(path, stamp(path));
}

export function watchedStamps(): [path: string, stamp: string][] {
  return [...watched];
}
