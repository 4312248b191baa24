// The checkout and the operating system. Unit tests import this, so it needs no build and no tools.

import { absolute } from "../../src/base/paths.ts";

export const REPOSITORY = absolute(`${import.meta.dirname}/../..`);
export const IS_WINDOWS = Deno.build.os === "windows";
export const IS_WINE = IS_WINDOWS && Deno.env.has("WINEPREFIX");

/** The signals that ask a command to end. Wine's Ctrl-Break ends one thread, and calls no handler. */
export const END_SIGNALS = IS_WINE ? ["SIGINT"] as const : ["SIGINT", "SIGTERM"] as const;

/** A test's `skip`, where it needs something that Windows lacks. */
export const needsPosix = (what: string) => IS_WINDOWS && `needs ${what}, which Windows lacks`;

/** A platform that the tests are not running on, as a wheel's tag and as markers. */
export const FOREIGN = IS_WINDOWS
  ? { tag: "py3-none-macosx_11_0_arm64", system: "darwin", osName: "posix" }
  : { tag: "py3-none-win_amd64", system: "win32", osName: "nt" };

/** The reason to skip a long test, which keeps `.ci/run` within 15 minutes. Windows has no limit. */
export const SLOW = !IS_WINDOWS && Deno.env.get("ENVKNIT_TEST_EVERY") !== "1" &&
  "slow, and ENVKNIT_TEST_EVERY=1 runs it";
