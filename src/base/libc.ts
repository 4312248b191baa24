// The few C calls that Deno lacks, or makes too slowly for tens of thousands of files.

const SYMBOLS = {
  access: { parameters: ["buffer", "i32"], result: "i32" },
  execvp: { parameters: ["buffer", "buffer"], result: "i32" },
  getrlimit: { parameters: ["i32", "buffer"], result: "i32" },
  setrlimit: { parameters: ["i32", "buffer"], result: "i32" },
  signal: { parameters: ["i32", "usize"], result: "usize" },
} as const;

let library: Deno.DynamicLibrary<typeof SYMBOLS> | undefined;

export function libc(): Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] {
  const name = Deno.build.os === "darwin" ? "/usr/lib/libSystem.B.dylib" : "libc.so.6";
  library ??= Deno.dlopen(name, SYMBOLS);
  return library.symbols;
}

const encoder = new TextEncoder();

export function cString(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(`${text}\0`);
}

const ACCESS = { exist: 0, execute: 1, write: 2, read: 4 };

/** Asks the kernel, following symbolic links. Unlike a failed `stat`, a "no" costs no exception. */
export function can(what: keyof typeof ACCESS, path: string): boolean {
  return libc().access(cString(path), ACCESS[what]) === 0;
}
