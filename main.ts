// The entry point. A warm `run` ends here, before the rest of the program is loaded.
// The build bundles the two halves apart, so they share nothing but what is passed below.

import { takeCallerNote } from "./src/launch/caller.ts";
import { runIfWarm } from "./src/launch/warm.ts";

const caller = takeCallerNote();
runIfWarm(Deno.args);
const { main } = await import("./src/cli/main.ts");
Deno.exit(await main(Deno.args, caller));
