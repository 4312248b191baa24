// Lets a test act as other users of the machine.

import { exists } from "../../src/base/files.ts";
import { IS_WINDOWS } from "./system.ts";

export const [USER, STRANGER] = [65534, 65533];
export const cannotSwitch = (IS_WINDOWS || Deno.uid() !== 0 || !exists("/usr/bin/python3")) &&
  "needs root, and a Python that others can run";
