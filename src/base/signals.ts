// Lets a command tidy up before Ctrl-C or a `kill` ends it.

import { platform } from "./platform/current.ts";

/** Until disposal, either signal runs `tidy`, and then ends the process as it would have. */
export function onInterrupt(tidy: () => void): Disposable {
  const listening = new DisposableStack();
  for (const name of platform.endSignals) {
    const listener = (): void => {
      try {
        tidy();
      } finally {
        platform.dieOf(name);
      }
    };
    Deno.addSignalListener(name, listener);
    listening.defer(() => Deno.removeSignalListener(name, listener));
  }
  return listening;
}
