// Holds: file locks on folders, between processes. The kernel drops them when their holder dies, so
// none goes stale.

import { notice } from "./output.ts";
import { area } from "./places.ts";
import { platform } from "./platform/current.ts";
import type { HoldMode } from "./platform/seam.ts";

/** Takes the hold if it is free. Dispose of the result to let go. */
export function tryHold(folder: string, mode: HoldMode): Disposable | undefined {
  return platform.tryHold(folder, mode, () => area("holds"));
}

/** Takes the hold, saying what it waits for if it has to. */
export async function takeHold(
  folder: string,
  mode: HoldMode,
  waitingFor: string,
): Promise<Disposable> {
  let hold = tryHold(folder, mode);
  if (hold === undefined) notice(`Waiting for ${waitingFor}`);
  while (hold === undefined) hold = await platform.awaitHold(folder, mode) ?? tryHold(folder, mode);
  return hold;
}
