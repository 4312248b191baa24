// The few C calls that Deno lacks, or makes too slowly for tens of thousands of files.

const IS_MAC = Deno.build.os === "darwin";
const LIBRARY = IS_MAC ? "/usr/lib/libSystem.B.dylib" : "libc.so.6";

const SIGNATURES = {
  access: { parameters: ["buffer", "i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  errno: { name: IS_MAC ? "__error" : "__errno_location", parameters: [], result: "pointer" },
  execvp: { parameters: ["buffer", "buffer"], result: "i32" },
  flock: { parameters: ["i32", "i32"], result: "i32" },
  getrlimit: { parameters: ["i32", "buffer"], result: "i32" },
  open: { parameters: ["buffer", "i32"], result: "i32" },
  setrlimit: { parameters: ["i32", "buffer"], result: "i32" },
  signal: { parameters: ["i32", "usize"], result: "usize" },
} as const;

type Functions = Deno.DynamicLibrary<typeof SIGNATURES>["symbols"];

const bound: Partial<Functions> = {};

/** Deno compiles each function that it binds, so a command binds only those that it calls. */
export function libc<Name extends keyof Functions>(name: Name): Functions[Name] {
  return bound[name] ??= (bind({ [name]: SIGNATURES[name] }) as unknown as Functions)[name];
}

export function bind<const S extends Deno.ForeignLibraryInterface>(
  signatures: S,
): Deno.DynamicLibrary<S>["symbols"] {
  return Deno.dlopen(LIBRARY, signatures).symbols;
}

/** Makes a call that returns -1 on failure, and returns its `errno`, or 0. */
export function errnoOf(call: () => number): number {
  // The place is found first, so that nothing runs between the call and the reading.
  const errno = new Int32Array(Deno.UnsafePointerView.getArrayBuffer(libc("errno")()!, 4));
  return call() === -1 ? errno[0]! : 0;
}

const encoder = new TextEncoder();

export function cString(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(`${text}\0`);
}

export const O_CLOEXEC = IS_MAC ? 0x1000000 : 0x80000;
export const AT_FDCWD = IS_MAC ? -2 : -100;

/** An open file or folder by its number, which Deno keeps to itself for those that it opens. */
export class Descriptor {
  fd: number;

  constructor(path: string) {
    // If `open` fails, Deno's own call throws the proper error. If that call works after all, we
    // try again.
    while ((this.fd = libc("open")(cString(path), O_CLOEXEC)) === -1) Deno.openSync(path).close();
  }

  [Symbol.dispose](): void {
    libc("close")(this.fd);
    this.fd = -1;
  }
}

const ACCESS = { exist: 0, execute: 1, write: 2, read: 4 };

function access(path: Uint8Array<ArrayBuffer>, mode: number): boolean {
  return libc("access")(path, mode) === 0;
}

export function can(what: keyof typeof ACCESS, path: string): boolean {
  return access(cString(path), ACCESS[what]);
}

export function whichExist(paths: string[]): boolean[] {
  // One piece of memory for all is several times faster than one for each.
  const bytes = cString(paths.join("\0"));
  let start = 0;
  return paths.map(() =>
    access(bytes.subarray(start, start = bytes.indexOf(0, start) + 1), ACCESS.exist)
  );
}
