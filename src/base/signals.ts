// Lets a command tidy up before Ctrl-C or a `kill` ends it.

import { libc } from "./libc.ts";

const NUMBERS = { SIGINT: 2, SIGTERM: 15 } as const;
const DEFAULT_ACTION = 0n;

/** Until disposal, either signal runs `tidy`, and then ends the process as it would have. */
export function onInterrupt(tidy: () => void): Disposable {
  const listening = new DisposableStack();
  for (const name of ["SIGINT", "SIGTERM"] as const) {
    const listener = (): void => {
      try {
        tidy();
      } finally {
        // A shell stops its script only if the signal itself has ended us.
        libc().signal(NUMBERS[name], DEFAULT_ACTION);
        Deno.kill(Deno.pid, name);
      }
    };
    Deno.addSignalListener(name, listener);
    listening.defer(() => Deno.removeSignalListener(name, listener));
  }
  return listening;
}
