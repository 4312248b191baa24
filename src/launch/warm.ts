// The warm paths: check a plan and go. Nothing that this imports may load `node:`, YAML or zod.

import { tryLock } from "../base/flock.ts";
import { storeHome } from "../base/home.ts";
import { refuseShared } from "../base/trust.ts";
import { splitRunArguments } from "./arguments.ts";
import type { Launch } from "./compose.ts";
import { execCommand } from "./exec.ts";
import { installKey, replayInstall } from "./install_plan.ts";
import { loadPlan, runKey } from "./plan.ts";

/** Ends the process if `args` is a command with a valid plan, and returns otherwise. */
export function finishIfWarm(args: string[]): void {
  const run = splitRunArguments(args);
  if (run === undefined && args[0] !== "install") return;
  try {
    // Held until the exec, by when the command is on record, so that cleanup cannot slip in between.
    using hold = tryLock(storeHome(), "shared");
    if (hold === undefined) return;
    refuseShared(storeHome());
    const launch = run && loadPlan<Launch>(runKey(run));
    if (launch) execCommand(run.command, launch);
    if (!run && replayInstall(installKey(args))) Deno.exit(0);
  } catch {
    // The full program meets the same obstacle, and explains it.
  }
}
