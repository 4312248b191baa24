// A script's first line is stored as `#!python`, and filled in by each view.

import { Buffer } from "node:buffer";

/** Both a shell command and a Python string. It holds no path, so no path needs quoting for both. */
const TRAMPOLINE = `#!/bin/sh
'''exec' "$(dirname -- "$(readlink -f -- "$0")")/python" "$0" "$@"
' '''
`;
const HEADER = /^#!\/bin\/sh\n'''exec' .*\n' '''\n|^#!.*\n/;

/** The first lines of a file, where they start an interpreter whose path holds `mark`. */
export function headerOf(path: string, mark: string): string | undefined {
  using file = Deno.openSync(path);
  const head = Buffer.alloc(8192);
  const header = HEADER.exec(head.toString("latin1", 0, file.readSync(head) ?? 0))?.[0];
  return header?.includes(mark) ? header : undefined;
}

/** The script at `path`, started by `python` instead. */
export function scriptFor(path: string, python: string): Uint8Array {
  // The kernel ends an interpreter's path at a blank, and older ones read only 127 bytes.
  const isPlain = !/\s/.test(python) && Buffer.byteLength(python) < 125;
  const body = Deno.readFileSync(path).subarray(headerOf(path, "")?.length);
  return Buffer.concat([Buffer.from(isPlain ? `#!${python}\n` : TRAMPOLINE), body]);
}
