// Linux and macOS.

import { bestEffort, errorCode } from "../errors.ts";
import { bind, can, cString, Descriptor, errnoOf, libc, whichExist } from "./libc.ts";
import type { HoldMode, Platform } from "./seam.ts";

const LOCK_MODES = { shared: 1, exclusive: 2 };
const WITHOUT_WAITING = 4;
const EWOULDBLOCK = Deno.build.os === "darwin" ? 35 : 11;
const SIGNAL_NUMBERS: Partial<Record<Deno.Signal, number>> = { SIGINT: 2, SIGTERM: 15 };
const DEFAULT_ACTION = 0n;

/**
 * The lock is on the folder itself, which needs no write access and leaves no file behind. Not
 * every Deno can try for a lock without waiting, so it comes from libc.
 */
function tryHold(path: string, mode: HoldMode): Disposable | undefined {
  const folder = new Descriptor(path);
  // Some network file systems have no locks, and fail otherwise. Renaming still keeps every write
  // whole there.
  if (errnoOf(() => libc("flock")(folder.fd, LOCK_MODES[mode] | WITHOUT_WAITING)) !== EWOULDBLOCK) {
    return folder;
  }
  folder[Symbol.dispose]();
  return undefined;
}

async function awaitHold(path: string, mode: HoldMode): Promise<Disposable | undefined> {
  const folder = new Descriptor(path);
  const { flock } = bind({
    flock: { parameters: ["i32", "i32"], result: "i32", nonblocking: true },
  });
  if (await flock(folder.fd, LOCK_MODES[mode]) === 0) return folder;
  // A signal has ended the wait.
  folder[Symbol.dispose]();
}

/** Deno replaces the bytes of an argument that is not UTF-8. Linux still has them. */
function argumentBytes(command: string[]): Uint8Array<ArrayBuffer>[] {
  const raw = command.some((word) => word.includes("\ufffd")) &&
    bestEffort(() => Deno.readFileSync("/proc/self/cmdline"));
  if (!raw) return command.map(cString);
  const words: Uint8Array<ArrayBuffer>[] = [];
  for (let start = 0; start < raw.length; start += words.at(-1)!.length) {
    words.push(raw.slice(start, raw.indexOf(0, start) + 1));
  }
  // A script or a task puts words of its own first, so only the ends of the two lists agree.
  return command.map((word, at) => {
    const given = words.at(at - command.length);
    return given && new TextDecoder().decode(given) === `${word}\0` ? given : cString(word);
  });
}

export const posix: Platform = {
  portable: (path) => path,
  native: (path) => path,
  rootOf: (path) => path.startsWith("/") ? "/" : "",
  currentFolder: () => Deno.cwd(),
  listSeparator: ":",
  nullDevice: "/dev/null",
  homeVariable: "HOME",
  folders: {
    config: ["XDG_CONFIG_HOME", "~/.config"],
    systemConfig: ["XDG_CONFIG_DIRS", "/etc/xdg"],
    data: ["XDG_DATA_HOME", "~/.local/share"],
    localData: ["XDG_DATA_HOME", "~/.local/share"],
  },

  can,
  whichExist,
  hasOwners: true,
  hasSymlinks: true,
  hasFolderCalls: true,
  canReplaceOpenFiles: true,
  mayBeInUse: () => false,
  setMode: (path, mode) => Deno.chmodSync(path, mode),
  umask: (mask) => Deno.umask(mask),
  tryHold,
  awaitHold,

  scriptsFolder: "bin",
  programSuffix: "",
  filesNamed: (name) => [name],
  variableName: (name) => name,
  // Linux refuses one variable of 128 KiB.
  maxVariableBytes: 120_000,
  shell: (line, name = "sh", args = []) => ["/bin/sh", "-ec", line, name, ...args],
  shellToFile: (
    line,
    file,
  ) => ["/bin/sh", "-c", 'exec /bin/sh -c "$1" >"$2" 2>&1', "sh", line, file],
  shellLineIn: ([program = "", flags = "", line = ""]) =>
    /(^|\/)(ba|da|z)?sh$/.test(program) && /^-\w*c$/.test(flags) ? line : undefined,
  notFoundCode: 127,
  tieChildren() {},
  startable: ([program = "", ...args]) => ({ program, args }),
  become(command) {
    const words = argumentBytes(command);
    const pointers = words.map((word) => Deno.UnsafePointer.value(Deno.UnsafePointer.of(word)));
    libc("execvp")(words[0]!, new BigUint64Array([...pointers, 0n]));
  },
  canFork: true,
  hasSigpipe: true,
  isAlive(pid) {
    try {
      Deno.kill(pid, 0);
      return true;
    } catch (error) {
      return errorCode(error) !== "ESRCH" && !(error instanceof Deno.errors.NotFound);
    }
  },
  endSignals: ["SIGINT", "SIGTERM"],
  dieOf(signal) {
    // A shell stops its script only if the signal itself has ended us.
    libc("signal")(SIGNAL_NUMBERS[signal]!, DEFAULT_ACTION);
    Deno.kill(Deno.pid, signal);
  },
};
