// Reads and writes the files that people edit, in the encoding and line ends that they came with.

import { concatBytes } from "@noble/hashes/utils.js";
import { bestEffort, isMissing, UserError } from "./errors.ts";
import { can, exists, realPath, remove, rename, stat } from "./files.ts";
import { currentFolder, nameOf, parentOf } from "./paths.ts";
import { platform } from "./platform/current.ts";
import { watch } from "./stamps.ts";
import { byteSize } from "./wording.ts";

export interface TextStyle {
  encoding: "utf-8" | "utf-16le" | "utf-16be";
  bom: boolean;
  newline: "\n" | "\r\n";
}

export interface TextFile {
  /** Without a byte-order mark, and with `\n` for every line end. */
  text: string;
  style: TextStyle;
}

export const DEFAULT_STYLE: TextStyle = { encoding: "utf-8", bom: false, newline: "\n" };

/** The limit for files that are typed by hand. */
const TYPED_FILE_LIMIT = 1 << 20;

function encodingOf(bytes: Uint8Array): TextStyle["encoding"] {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0) return "utf-16le";
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0) return "utf-16be";
  return "utf-8";
}

/**
 * Undefined where `bytes` are not in `encoding`. With `stream`, they may end within a character.
 */
function strictText(bytes: Uint8Array, encoding: string, stream = false): string | undefined {
  try {
    const text = new TextDecoder(encoding, { ignoreBOM: true, fatal: true })
      .decode(bytes, { stream });
    return text.includes("\0") ? undefined : text;
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

/** The decoder does not say where it failed, so this halves its way to the longest good start. */
function firstBadLine(bytes: Uint8Array, encoding: string): number {
  let [good, bad, start] = [0, bytes.length + 1, ""];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    const text = strictText(bytes.subarray(0, middle), encoding, true);
    if (text === undefined) bad = middle;
    else [good, start] = [middle, text];
  }
  return start.split("\n").length;
}

function decode(bytes: Uint8Array, path: string): TextFile {
  const encoding = encodingOf(bytes);
  const raw = strictText(bytes, encoding);
  if (raw === undefined) {
    const line = firstBadLine(bytes, encoding);
    throw new UserError(`${path}:${line}: this is not ${encoding.toUpperCase()} text`, {
      hint: "save the file in the UTF-8 encoding",
    });
  }
  const bom = raw.startsWith("\ufeff");
  return {
    text: raw.slice(bom ? 1 : 0).replace(/\r\n?/g, "\n"),
    style: { encoding, bom, newline: /^[^\n]*\r\n/.test(raw) ? "\r\n" : "\n" },
  };
}

function encode({ text, style }: TextFile): Uint8Array {
  const raw = (style.bom ? "\ufeff" : "") + text.replaceAll("\n", style.newline);
  if (style.encoding === "utf-8") return new TextEncoder().encode(raw);
  const units = new DataView(new ArrayBuffer(raw.length * 2));
  for (let at = 0; at < raw.length; at++) {
    units.setUint16(at * 2, raw.charCodeAt(at), style.encoding === "utf-16le");
  }
  return new Uint8Array(units.buffer);
}

/** `path` as the user would type it from the current folder. */
export function shown(path: string): string {
  const here = `${currentFolder()}/`;
  return path.startsWith(here) ? path.slice(here.length) : path;
}

export function readTextFile(path: string, limit = TYPED_FILE_LIMIT): TextFile | undefined {
  watch(path);
  const info = stat(path);
  if (info === undefined) return undefined;
  if (info.isDirectory) {
    throw new UserError(`${shown(path)} is a folder`, { hint: "a file is expected there" });
  }
  // A pipe or a device tells no size, so the limit holds while reading too.
  const pieces: Uint8Array[] = [];
  let size = info.size > limit ? info.size : 0;
  using file = Deno.openSync(path);
  while (size <= limit) {
    const piece = new Uint8Array(Math.max(info.size, 1 << 16));
    const read = file.readSync(piece);
    if (!read) return decode(concatBytes(...pieces), shown(path));
    pieces.push(piece.subarray(0, read));
    size += read;
  }
  throw new UserError(`${shown(path)} is larger than the limit of ${byteSize(limit)}`, {
    hint: "check that this is the file you meant",
  });
}

/** As `readTextFile`, for a file that the user named. */
export function requireTextFile(path: string, limit?: number): TextFile {
  const file = readTextFile(path, limit);
  if (file) return file;
  throw new UserError(`${shown(path)} does not exist`, { hint: "check the path" });
}

function draftOf(path: string): string {
  return `${parentOf(path)}/.${nameOf(path)}.envknit-draft`;
}

function followLink(path: string): string {
  try {
    return realPath(path);
  } catch (error) {
    if (isMissing(error)) return path;
    throw error;
  }
}

/** Removes what a killed `writeTextFiles` left. The caller has the hold on the project. */
export function sweepDraft(path: string): void {
  const draft = draftOf(followLink(path));
  if (exists(draft)) bestEffort(() => remove(draft));
}

/**
 * Writes every file beside its place before any is renamed, so that a full disk changes none.
 * `confirm` runs at the last moment at which throwing leaves them all as they were.
 */
export function writeTextFiles(
  files: [path: string, file: TextFile][],
  confirm?: () => void,
): void {
  const targets = files.map(([path, file]) => ({ path: followLink(path), bytes: encode(file) }));
  try {
    for (const { path, bytes } of targets) {
      if (!can("write", parentOf(path)) || (exists(path) && !can("write", path))) {
        throw new UserError(`cannot write ${shown(path)}: it or its folder is read-only`, {
          hint: "make it writable, or run this in a writable copy of the project",
        });
      }
      const draft = draftOf(path);
      remove(draft);
      using written = Deno.openSync(draft, { createNew: true, write: true });
      for (let done = 0; done < bytes.length;) done += written.writeSync(bytes.subarray(done));
      const old = stat(path);
      if (old?.mode) platform.setMode(draft, old.mode & 0o777);
      if (old && Deno.uid() === 0) bestEffort(() => Deno.chownSync(draft, old.uid, old.gid));
      written.syncSync();
    }
    confirm?.();
    for (const { path } of targets) rename(draftOf(path), path);
  } finally {
    for (const { path } of targets) sweepDraft(path);
  }
}
