// A script's first line is stored as `#!python`, and filled in by each view.

import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";

/**
 * Both a shell command and a Python string. It holds no path, so no path needs quoting for both.
 */
const TRAMPOLINE = `#!/bin/sh
'''exec' "$(dirname -- "$(readlink -f -- "$0")")/python" "$0" "$@"
' '''
`;
const HEADER = /^#!\/bin\/sh\n'''exec' .*\n' '''\n|^#!.*\n/;

/** The first lines of a file, where they start an interpreter whose path holds one of `marks`. */
export function headerOf(path: string, ...marks: string[]): string | undefined {
  using file = Deno.openSync(path);
  const head = new Uint8Array(8192);
  // One character for each byte, so that the header's length is its size.
  const header = HEADER.exec(
    new TextDecoder("latin1").decode(head.subarray(0, file.readSync(head) ?? 0)),
  )?.[0];
  return marks.some((mark) => header?.includes(mark)) ? header : undefined;
}

/** The script at `path`, started by `python` instead. */
export function scriptFor(path: string, python: string): Uint8Array {
  // The kernel ends an interpreter's path at a blank, and older ones read only 127 bytes.
  const isPlain = !/\s/.test(python) && utf8ToBytes(python).length < 125;
  const body = Deno.readFileSync(path).subarray(headerOf(path, "")?.length);
  return concatBytes(utf8ToBytes(isPlain ? `#!${python}\n` : TRAMPOLINE), body);
}
