// Counts disk space in a store full of hard links.

import { listFolder, lstat } from "../base/files.ts";

export interface Usage {
  /** Each file counted once, however many links it has. */
  bytes: number;
  /** What deleting the folders would free: the files that have no link elsewhere. */
  exclusiveBytes: number;
}

export function diskUsage(folders: string[]): Usage {
  const files = new Map<string, { bytes: number; linksElsewhere: number }>();
  for (const pending = [...folders]; pending.length > 0;) {
    const path = pending.pop()!;
    const info = lstat(path);
    if (info === undefined) continue;
    if (info.isDirectory) { for (const name of listFolder(path)) pending.push(`${path}/${name}`); }
    const identity = `${info.dev} ${info.ino}`;
    const file = files.get(identity) ??
      { bytes: (info.blocks ?? 0) * 512, linksElsewhere: info.isDirectory ? 1 : info.nlink ?? 1 };
    file.linksElsewhere--;
    files.set(identity, file);
  }
  const usage = { bytes: 0, exclusiveBytes: 0 };
  for (const { bytes, linksElsewhere } of files.values()) {
    usage.bytes += bytes;
    if (linksElsewhere <= 0) usage.exclusiveBytes += bytes;
  }
  return usage;
}
