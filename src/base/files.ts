// File operations that treat "not there" as an answer, and writes that a kill cannot tear.

import { bestEffort, errorCode, isMissing } from "./errors.ts";
import { parentOf } from "./paths.ts";
import { platform } from "./platform/current.ts";

export const { can, whichExist } = platform;

function unlessMissing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

export function exists(path: string): boolean {
  return can("exist", path);
}

export function stat(path: string): Deno.FileInfo | undefined {
  return unlessMissing(() => Deno.statSync(path));
}

export function lstat(path: string): Deno.FileInfo | undefined {
  return unlessMissing(() => Deno.lstatSync(path));
}

/** The path with every symbolic link followed. */
export function realPath(path: string): string {
  return platform.portable(Deno.realPathSync(path));
}

export function isExecutable(path: string): boolean {
  return can("execute", path) && Deno.statSync(path).isFile;
}

/** macOS's Finder leaves this file in any folder that it shows, so no listing counts it. */
const FINDER_FILE = ".DS_Store";

function entriesOf(folder: string): Deno.DirEntry[] {
  const entries = unlessMissing(() => [...Deno.readDirSync(folder)]) ?? [];
  return entries.filter(({ name }) => name !== FINDER_FILE);
}

/** The sorted names in a folder; none where it is missing. */
export function listFolder(path: string): string[] {
  return entriesOf(path).map(({ name }) => name).sort();
}

/**
 * Everything below `root` that is no folder, relative to it. A symbolic link is followed only where
 * `follow` says so.
 */
export function walkFiles(
  root: string,
  skip?: (name: string, path: string) => boolean,
  follow?: (path: string) => boolean,
): string[] {
  const found: string[] = [];
  const pending = [""];
  for (const folder of pending) {
    for (const entry of entriesOf(`${root}/${folder}`)) {
      const path = folder + entry.name;
      if (skip?.(entry.name, path)) continue;
      if (entry.isDirectory || (entry.isSymlink && follow?.(path))) pending.push(`${path}/`);
      else found.push(path);
    }
  }
  return found.sort();
}

export function readText(path: string): string | undefined {
  return unlessMissing(() => Deno.readTextFileSync(path));
}

/** The first `size` bytes of a file, or all of a shorter one. */
export function readStart(path: string, size: number): Uint8Array {
  using file = Deno.openSync(path);
  const start = new Uint8Array(size);
  return start.subarray(0, file.readSync(start) ?? 0);
}

/** Reads a JSON file of ours. One that is missing or damaged counts as absent. */
export function readJson<T>(path: string): T | undefined {
  try {
    return JSON.parse(Deno.readTextFileSync(path)) ?? undefined;
  } catch {
    return undefined;
  }
}

export function makeFolder(path: string): void {
  Deno.mkdirSync(path, { recursive: true });
}

/** On Windows, a virus scanner or a search index often has a new file open for a moment. */
export function retryWhileInUse(work: () => void, isInUse = platform.mayBeInUse): void {
  for (let pause = 5;; pause *= 2) {
    try {
      return work();
    } catch (error) {
      if (!isInUse(error) || pause > 1000) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}

/** Removes a file or a tree, never following a symbolic link. */
export function remove(path: string): void {
  retryWhileInUse(() => unlessMissing(() => Deno.removeSync(path, { recursive: true })));
}

export function rename(from: string, to: string): void {
  // Windows does not replace a read-only file, although it deletes one.
  const old = platform.hasOwners ? undefined : lstat(to);
  if (old?.isFile && !can("write", to)) remove(to);
  // Windows gives the same error where a folder is in the way, and that will not pass.
  const mayPass = (error: unknown): boolean => platform.mayBeInUse(error) && !stat(to)?.isDirectory;
  retryWhileInUse(() => Deno.renameSync(from, to), mayPass);
}

function replaceWith(path: string, create: (temporary: string) => void): void {
  makeFolder(parentOf(path));
  const temporary = `${path}.${Math.random().toString(36).slice(2)}.tmp`;
  try {
    create(temporary);
    rename(temporary, path);
  } catch (error) {
    bestEffort(() => remove(temporary));
    throw error;
  }
}

/** Replaces a small file of the store's in one step. */
export function replaceFile(path: string, text: string, mode = 0o644): void {
  replaceWith(path, (temporary) => Deno.writeTextFileSync(temporary, text, { mode }));
}

/** Besides EPERM, these are ENOSYS and ENOTSUP on Linux and on macOS. */
const NO_SYMLINKS = ["EPERM", "ENOSYS", "ENOTSUP", "EOPNOTSUPP", "E38", "E45", "E78", "E95"];

/** Makes a symbolic link. False where the file system has none, or allows us none. */
export function trySymlink(target: string, path: string): boolean {
  if (!platform.hasSymlinks) return false;
  try {
    Deno.symlinkSync(target, path);
    return true;
  } catch (error) {
    if (NO_SYMLINKS.includes(errorCode(error) ?? "")) return false;
    throw error;
  }
}

/**
 * Where there are no symbolic links, `path` becomes a file with the text that `otherwise` gives.
 */
export function replaceLink(path: string, target: string, otherwise = () => target): void {
  if (lstat(path)?.isSymlink && Deno.readLinkSync(path) === target) return;
  replaceWith(path, (temporary) => {
    if (!trySymlink(target, temporary)) Deno.writeTextFileSync(temporary, otherwise());
  });
}

/** Hard-links a file, or copies it where the file system, its mounts or its rules allow no link. */
export function linkOrCopy(from: string, to: string): void {
  try {
    Deno.linkSync(from, to);
  } catch (error) {
    if (isMissing(error) || errorCode(error) === "EEXIST") throw error;
    Deno.copyFileSync(from, to);
  }
}

/** Makes the folders that will hold `files`, which are relative to `root`. */
export function makeFoldersFor(root: string, files: Iterable<string>): void {
  const folders = new Set<string>();
  for (const file of files) folders.add(file.slice(0, file.lastIndexOf("/") + 1));
  for (const folder of folders) makeFolder(`${root}/${folder}`);
}

/** The entries of a variable such as PATH. */
export function splitPathList(text: string): string[] {
  return text.split(platform.listSeparator).map(platform.portable);
}

export function joinPathList(paths: string[]): string {
  return paths.map(platform.native).join(platform.listSeparator);
}

export function searchPath(): string[] {
  return splitPathList(Deno.env.get("PATH") ?? "");
}

/** The file of the program `name` in `folder`. */
export function programIn(folder: string, name: string): string {
  return `${folder}/${name}${platform.programSuffix}`;
}

/** A virtualenv's folder of programs. */
export function scriptsIn(virtualenv: string): string {
  return `${virtualenv}/${platform.scriptsFolder}`;
}

export function pythonIn(virtualenv: string): string {
  return programIn(scriptsIn(virtualenv), "python");
}
