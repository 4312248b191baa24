import { posix } from "./posix.ts";
import type { Platform } from "./seam.ts";
import { windows } from "./windows.ts";

export const platform: Platform = Deno.build.os === "windows" ? windows : posix;
