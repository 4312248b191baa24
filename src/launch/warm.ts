// The warm paths: check a plan and go. Nothing that this imports may load a library or `node:`.

import { tryHold } from "../base/holds.ts";
import { storeFolder } from "../base/places.ts";
import { refuseShared } from "../base/trust.ts";
import { commandOf, splitRunArguments } from "./arguments.ts";
import type { Launch } from "./compose.ts";
import { execCommand } from "./exec.ts";
import { outsideTools } from "./outside_tools.ts";
import { loadPlan, runKey } from "./plan.ts";
import { TRIAL_VARIABLE } from "./trial_run.ts";

/**
 * Runs `work` on the store if that takes no waiting. Undefined where it would, or where anything
 * fails.
 */
export function tryWarm<T>(work: () => T): T | undefined {
  try {
    // The hold lasts until the exec, by when the command is on record, so that cleanup cannot slip
    // in between.
    using hold = tryHold(storeFolder(), "shared");
    if (hold === undefined) return undefined;
    refuseShared(storeFolder());
    return work();
  } catch {
    // The full program meets the same obstacle, and explains it.
    return undefined;
  }
}

/** Becomes the user's command if `args` is a `run` with a valid plan, and returns otherwise. */
export function runIfWarm(args: string[]): void {
  const run = splitRunArguments(args);
  if (run === undefined || Deno.env.has(TRIAL_VARIABLE)) return;
  tryWarm(() => {
    const launch = loadPlan<Launch>(runKey(run));
    const command = commandOf(run);
    // The full program says what is amiss with a tool from outside.
    if (launch && outsideTools(command, launch).length === 0) execCommand(command, launch);
  });
}
