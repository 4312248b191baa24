// The few calls of Windows that Deno lacks.

const SIGNATURES = {
  AssignProcessToJobObject: { parameters: ["isize", "isize"], result: "i32" },
  CloseHandle: { parameters: ["isize"], result: "i32" },
  CreateFileW: {
    parameters: ["buffer", "u32", "u32", "pointer", "u32", "u32", "pointer"],
    result: "isize",
  },
  CreateJobObjectW: { parameters: ["pointer", "pointer"], result: "isize" },
  ExitProcess: { parameters: ["u32"], result: "void" },
  GetExitCodeProcess: { parameters: ["isize", "buffer"], result: "i32" },
  GetFileAttributesW: { parameters: ["buffer"], result: "i32" },
  LockFileEx: { parameters: ["isize", "u32", "u32", "u32", "u32", "buffer"], result: "i32" },
  OpenProcess: { parameters: ["u32", "i32", "u32"], result: "isize" },
  SetConsoleCtrlHandler: { parameters: ["pointer", "i32"], result: "i32" },
  SetFileAttributesW: { parameters: ["buffer", "u32"], result: "i32" },
  SetInformationJobObject: { parameters: ["isize", "i32", "buffer", "u32"], result: "i32" },
  /** The address of a function that ignores its arguments and never returns 0. */
  alwaysTrue: { name: "GetCurrentProcessId", type: "pointer" },
} as const;

let library: Deno.DynamicLibrary<typeof SIGNATURES> | undefined;

export function kernel32(): Deno.DynamicLibrary<typeof SIGNATURES>["symbols"] {
  return (library ??= Deno.dlopen("kernel32.dll", SIGNATURES)).symbols;
}

export function wideString(text: string): Uint16Array<ArrayBuffer> {
  const units = new Uint16Array(text.length + 1);
  for (let at = 0; at < text.length; at++) units[at] = text.charCodeAt(at);
  return units;
}
