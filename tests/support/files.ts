// Questions about a tree of files.

import { Buffer } from "node:buffer";
import { lstat, walkFiles } from "../../src/base/files.ts";
import { sha256 } from "./wheels.ts";

function plainFiles(root: string) {
  return walkFiles(root).filter((path) => lstat(`${root}/${path}`)!.isFile);
}

/** The files below `root` that hold one of `texts`. */
export function filesHolding(root: string, ...texts: string[]) {
  return plainFiles(root).filter((path) => {
    const bytes = Buffer.from(Deno.readFileSync(`${root}/${path}`));
    return texts.some((text) => bytes.includes(text));
  });
}

/** A line for each file below `root`, with its hash. */
export function fileHashes(root: string) {
  return plainFiles(root).map((path) => `${path} ${sha256(Deno.readFileSync(`${root}/${path}`))}`);
}

/** What `du` would say: a file with several names counts once. */
export function bytesOnDisk(root: string) {
  const sizes = new Map<number | null, number>();
  walkFiles(root, (_, path) => {
    const { ino, blocks, size } = lstat(`${root}/${path}`)!;
    sizes.set(ino, blocks ? blocks * 512 : size);
    return false;
  });
  return sizes.values().reduce((sum, size) => sum + size, 0);
}
