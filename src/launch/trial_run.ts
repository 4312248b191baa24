// The command of `--fix --test` runs in an environment that the project does not have yet. An
// `envknit run` inside it, as in a task or a Makefile, has to run there too.

import { readJson } from "../base/files.ts";
import type { Launch } from "./compose.ts";

/** Names a file that holds a `TrialRun`. */
export const TRIAL_VARIABLE = "ENVKNIT_TRIAL";

export interface TrialRun {
  root: string;
  launch: Launch;
}

/** The environment on trial, if this process is part of a test of it. */
export function launchOnTrial(root: string | undefined, environment: string): Launch | undefined {
  const trial = readJson<TrialRun>(Deno.env.get(TRIAL_VARIABLE) ?? "");
  return trial && trial.root === root && trial.launch.environment === environment
    ? trial.launch
    : undefined;
}
