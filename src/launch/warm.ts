// The warm `run`: check a plan and go. Nothing that this imports may load a library or `node:`.

import { bestEffort } from "../base/errors.ts";
import { tryLock } from "../base/flock.ts";
import { storeHome } from "../base/home.ts";
import { refuseShared } from "../base/trust.ts";
import { splitRunArguments } from "./arguments.ts";
import { execCommand } from "./exec.ts";
import { loadPlan } from "./plan.ts";

/** Becomes the user's command if `args` is a `run` with a valid plan, and returns otherwise. */
export function runIfWarm(args: string[]): void {
  const run = splitRunArguments(args);
  if (run === undefined) return;
  // Held until the exec, by when the command is on record, so that cleanup cannot slip in between.
  using hold = bestEffort(() => tryLock(storeHome(), "shared"));
  if (hold === undefined) return;
  refuseShared(storeHome());
  const launch = loadPlan(run);
  if (launch) execCommand(run.command, launch);
}
