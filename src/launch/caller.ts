// Deno changes some process state as it starts. The self-extracting launcher notes how things were,
// and this puts them back, so that a command starts as its caller meant it to.

import { absolute } from "../base/paths.ts";
import { platform } from "../base/platform/current.ts";
import { libc } from "../base/platform/libc.ts";

const KEPT = "ENVKNIT_KEPT_";
const LAUNCHER_VARIABLES = [
  "ENVKNIT_CALLER",
  "ENVKNIT_LAUNCHER",
  "DENO_DIR",
  "DENO_NO_UPDATE_CHECK",
  "DENO_NO_PACKAGE_JSON",
];
const SIGPIPE = 13;
const RLIMIT_NOFILE = Deno.build.os === "darwin" ? 8 : 7;

export interface Caller {
  ignoresSigpipe: boolean;
  openFiles: string;
  launcher: string;
}

let state: Caller | undefined;

/**
 * Also restores the variables that the launcher hid from Deno, so call it before anything reads
 * them.
 */
export function takeCallerNote(): Caller | undefined {
  const note = Deno.env.get("ENVKNIT_CALLER");
  if (note === undefined) return undefined;
  const [sigpipe, openFiles = "", ...names] = note.split(" ");
  state = {
    ignoresSigpipe: sigpipe === "ignored",
    openFiles,
    launcher: Deno.env.get("ENVKNIT_LAUNCHER") ?? "envknit",
  };
  for (const name of LAUNCHER_VARIABLES) Deno.env.delete(name);
  for (const name of names) {
    Deno.env.set(name, Deno.env.get(KEPT + name) ?? "");
    Deno.env.delete(KEPT + name);
  }
  return state;
}

export function adoptCaller(caller: Caller | undefined): void {
  state = caller;
}

/** The file that the user started. */
export function ownPath(): string {
  return state ? absolute(state.launcher) : absolute(Deno.execPath());
}

export function restoreLimits(): void {
  if (!/^\d+$/.test(state?.openFiles ?? "")) return;
  const limits = new BigUint64Array(2);
  if (libc("getrlimit")(RLIMIT_NOFILE, limits) !== 0) return;
  limits[0] = BigInt(state!.openFiles);
  libc("setrlimit")(RLIMIT_NOFILE, limits);
}

/** Deno ignores SIGPIPE, and an ignored signal stays ignored across exec. */
export function restoreSigpipe(): void {
  if (platform.hasSigpipe && !state?.ignoresSigpipe) libc("signal")(SIGPIPE, 0n);
}
