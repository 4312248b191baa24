// Windows, for an ordinary user without Developer Mode.

import { bestEffort, errorCode } from "../errors.ts";
import { kernel32, wideString } from "./kernel32.ts";
import type { Access, HoldMode, Platform, Startable } from "./seam.ts";
import { SHELL_FLAGS, throughCmd } from "./windows_cmd.ts";

const [READ_ONLY, FOLDER, NORMAL] = [0x1, 0x10, 0x80];
/** Plain calls refuse a path of 260 characters, and a folder's of 248. */
const SHORT_PATH = 240;
const CONTROL_C_EXIT = 0xc000013a;

function portable(path: string): string {
  return path.replaceAll("\\", "/").replace(/^\/\/\?\/(UNC\/)?/, (_, unc) => unc ? "//" : "")
    .replace(/^[a-z]:/, (drive) => drive.toUpperCase());
}

function native(path: string): string {
  return path.replaceAll("/", "\\");
}

/** Deno's `chmod` fails on a long path, however it is spelled. */
function setMode(path: string, mode: number): void {
  if (path.length < SHORT_PATH) return Deno.chmodSync(path, mode);
  const unlimited = wideString(native(`//?/${path.replace(/^\/\//, "UNC/")}`));
  // If this fails, Deno's `chmod` is called for the sake of the error that it throws.
  if (!kernel32().SetFileAttributesW(unlimited, mode & 0o200 ? NORMAL : READ_ONLY)) {
    Deno.chmodSync(path, mode);
  }
}

function attributesOf(path: string): number {
  if (path.length < SHORT_PATH) return kernel32().GetFileAttributesW(wideString(path));
  const info = bestEffort(() => Deno.statSync(path));
  return info ? (info.isDirectory ? FOLDER : 0) | (info.mode! & 0o200 ? 0 : READ_ONLY) : -1;
}

function can(what: Access, path: string): boolean {
  // Windows takes `a/..` out of a path without looking for `a`.
  const detour = path.indexOf("/../");
  if (detour > 0 && attributesOf(path.slice(0, detour)) === -1) return false;
  const attributes = attributesOf(path);
  return attributes !== -1 &&
    (what !== "write" || (attributes & (READ_ONLY | FOLDER)) !== READ_ONLY);
}

const holds = new Set<Disposable>();

/** A number of 62 bits that stands for `folder`, in two halves. */
function placeOf(folder: string): [number, number] {
  let [low, high] = [0x811c9dc5, 0x2545f491];
  for (const letter of folder.toLowerCase()) {
    low = Math.imul(low ^ letter.codePointAt(0)!, 0x1000193);
    high = Math.imul(high ^ (low >>> 7), 0x85ebca6b);
  }
  return [low >>> 0, high >>> 2];
}

/**
 * A folder cannot be locked, and an open file in it would stop its renaming. So a hold is a lock on
 * one byte, far past the end of one empty file.
 */
function tryHold(folder: string, mode: HoldMode, registry: () => string): Disposable | undefined {
  Deno.statSync(folder);
  const [READ, SHARE_ALL, OPEN_OR_CREATE] = [0x80000000, 7, 4];
  const { CreateFileW, LockFileEx, CloseHandle } = kernel32();
  const path = registry();
  const open = (): bigint =>
    CreateFileW(wideString(path), READ, SHARE_ALL, null, OPEN_OR_CREATE, 0, null);
  let file = open();
  // Another process may have been creating it at that moment.
  if (file === -1n && can("exist", path)) file = open();
  // A store that is missing or read-only has no other writer to wait for.
  if (file === -1n) return { [Symbol.dispose]() {} };
  const hold = { [Symbol.dispose]: (): void => void (holds.delete(hold) && CloseHandle(file)) };
  holds.add(hold);
  const overlapped = new Uint32Array([0, 0, 0, 0, ...placeOf(folder), 0, 0]);
  const flags = 1 | (mode === "exclusive" ? 2 : 0);
  if (LockFileEx(file, flags, 0, 1, 0, overlapped)) return hold;
  hold[Symbol.dispose]();
}

function commandInterpreter(): string {
  return `${Deno.env.get("SystemRoot") ?? "C:\\Windows"}\\System32\\cmd.exe`;
}

function startable([program = "", ...args]: string[]): Startable {
  if (args[0] === SHELL_FLAGS) return throughCmd(program, args[1]!, args.slice(2));
  return /\.(bat|cmd)$/i.test(program)
    ? throughCmd(commandInterpreter(), "$@", [native(program), ...args])
    : { program: native(program), args };
}

let job: bigint | undefined;

function tieChildren(): void {
  if (job !== undefined) return;
  const [EXTENDED_LIMITS, KILL_ON_CLOSE, MAY_BREAK_AWAY, THIS_PROCESS] = [9, 0x2000, 0x800, -1n];
  const limits = new Uint32Array(36);
  limits[4] = KILL_ON_CLOSE | MAY_BREAK_AWAY;
  job = kernel32().CreateJobObjectW(null, null);
  kernel32().SetInformationJobObject(job, EXTENDED_LIMITS, limits, limits.byteLength);
  kernel32().AssignProcessToJobObject(job, THIS_PROCESS);
}

/** There is no exec, so this process stays, and does nothing but hand on the exit code. */
function become([, ...words]: string[], find: () => string | undefined): void {
  const file = find();
  if (file === undefined) return;
  const { program, ...options } = startable([file, ...words]);
  tieChildren();
  // The console sends Ctrl-C to the command too, which alone decides whether to end.
  kernel32().SetConsoleCtrlHandler(kernel32().alwaysTrue, 1);
  for (const hold of holds) hold[Symbol.dispose]();
  const streams = { stdin: "inherit", stdout: "inherit", stderr: "inherit" } as const;
  let code: number;
  try {
    ({ code } = new Deno.Command(program, { ...options, ...streams }).outputSync());
  } catch {
    return void kernel32().SetConsoleCtrlHandler(kernel32().alwaysTrue, 0);
  }
  kernel32().ExitProcess(code >>> 0);
}

/** A process that has ended can still be opened, for as long as anything holds a handle to it. */
function isAlive(pid: number): boolean {
  const [QUERY_LIMITED_INFORMATION, STILL_ACTIVE] = [0x1000, 259];
  const process = kernel32().OpenProcess(QUERY_LIMITED_INFORMATION, 0, pid);
  if (process === 0n) return false;
  const code = new Uint32Array(1);
  kernel32().GetExitCodeProcess(process, code);
  kernel32().CloseHandle(process);
  return code[0] === STILL_ACTIVE;
}

export const windows: Platform = {
  portable,
  native,
  rootOf: (path) =>
    /^([A-Z]:\/|\/\/[^/]+\/[^/]+(\/|$))/i.exec(path)?.[0].replace(/\/?$/, "/") ?? "",
  // One folder has many spellings, and a project is known by its path.
  currentFolder: () => portable(Deno.realPathSync(".")),
  listSeparator: ";",
  nullDevice: "nul",
  homeVariable: "USERPROFILE",
  folders: {
    config: ["APPDATA", "~/AppData/Roaming"],
    systemConfig: ["PROGRAMDATA", "C:/ProgramData"],
    data: ["APPDATA", "~/AppData/Roaming"],
    localData: ["LOCALAPPDATA", "~/AppData/Local"],
  },

  can,
  whichExist: (paths) => paths.map((path) => can("exist", path)),
  hasOwners: false,
  hasSymlinks: false,
  hasFolderCalls: false,
  canReplaceOpenFiles: false,
  mayBeInUse: (error) => ["EPERM", "EACCES", "EBUSY"].includes(errorCode(error) ?? ""),
  setMode,
  umask: () => 0o022,
  tryHold,
  awaitHold: () => new Promise((resolve) => setTimeout(() => resolve(undefined), 50)),

  scriptsFolder: "Scripts",
  programSuffix: ".exe",
  filesNamed(name) {
    const suffixes = [".com", ".exe", ".bat", ".cmd"];
    const hasSuffix = suffixes.some((suffix) => name.toLowerCase().endsWith(suffix));
    return hasSuffix ? [name] : suffixes.map((suffix) => name + suffix);
  },
  variableName: (name) => name.toUpperCase(),
  // cmd.exe drops a variable of more than 8,191 characters.
  maxVariableBytes: 7_000,
  shell: (line, _name, args = []) => [commandInterpreter(), SHELL_FLAGS, line, ...args],
  shellToFile: (
    line,
    file,
  ) => [commandInterpreter(), SHELL_FLAGS, `(${line}) >$@ 2>&1`, native(file)],
  shellLineIn: ([, flags, line]) => flags === SHELL_FLAGS ? line : undefined,
  notFoundCode: 9009,
  tieChildren,
  startable,
  become,
  canFork: false,
  hasSigpipe: false,
  isAlive,
  endSignals: ["SIGINT", "SIGBREAK"],
  dieOf: () => kernel32().ExitProcess(CONTROL_C_EXIT),
};
