// The entry point. A warm `run` ends in its first lines, before the rest of the program is loaded.

import { restoreVariables } from "./src/launch/caller.ts";
import { runIfWarm } from "./src/launch/warm.ts";

try {
  restoreVariables();
  runIfWarm(Deno.args);
  const { runCommandLine } = await import("./src/cli/parser.ts");
  Deno.exit(await runCommandLine(Deno.args));
} catch (error) {
  const { reportFailure } = await import("./src/cli/failure.ts");
  Deno.exit(reportFailure(error));
}
