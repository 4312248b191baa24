// A script's first line is stored as `#!python`, and filled in by each view.

import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { readStart } from "../base/files.ts";

/**
 * A header that starts the Python beside the script. Its second line is a command to the shell and,
 * since a form feed is blank to Python alone, a comment to Python. A string would take the
 * docstring's place, and break `from __future__`. It holds no path, so no path needs quoting.
 */
export const TRAMPOLINE = "#!/bin/sh\n" +
  '\f#/ 2>/dev/null; exec "$(dirname -- "$(readlink -f -- "$0")")/python" "$0" "$@"';

/**
 * A script's header: our trampoline, the one that uv, pip and release 1.0 write, or a plain first
 * line.
 */
const HEADER = /^#!\/bin\/sh\n(\f#\/ .*|'''exec' .*\n' ''')\n|^#!.*\n/;

/** Python looks for this only in a file's first two lines (PEP 263). */
const ENCODING = /^[ \t\f]*#[^\n]*?coding[:=][ \t]*([-\w.]+)/;

/** The first lines of a file, where they start an interpreter whose path holds one of `marks`. */
export function headerOf(path: string, ...marks: string[]): string | undefined {
  // One character for each byte, so that the header's length is its size.
  const header = HEADER.exec(new TextDecoder("latin1").decode(readStart(path, 8192)))?.[0];
  return marks.some((mark) => header?.includes(mark)) ? header : undefined;
}

/** The script at `path`, started by `python` instead, or else by the one that lies beside it. */
export function scriptFor(path: string, python: string | undefined): Uint8Array {
  // The kernel ends an interpreter's path at a blank, and older ones read only 127 bytes.
  const isPlain = python !== undefined && !/\s/.test(python) && utf8ToBytes(python).length < 125;
  const body = Deno.readFileSync(path).subarray(headerOf(path, "")?.length);
  const encoding = ENCODING.exec(new TextDecoder("latin1").decode(body.subarray(0, 1024)))?.[1];
  const trampoline = TRAMPOLINE + (encoding ? ` # coding: ${encoding}` : "");
  return concatBytes(utf8ToBytes(`${isPlain ? `#!${python}` : trampoline}\n`), body);
}
