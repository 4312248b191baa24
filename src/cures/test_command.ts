// Runs the command of `--test` in the environment on trial.

import { UserError } from "../base/errors.ts";
import { readText } from "../base/files.ts";
import { withProgress } from "../base/output.ts";
import { platform } from "../base/platform/current.ts";
import { createStaging } from "../base/staging.ts";
import { capture } from "../base/subprocess.ts";
import { variablesFor } from "../launch/compose.ts";
import { launchOf, type Prepared, provideNode } from "../launch/prepare.ts";
import { checkTools } from "../launch/tool_advice.ts";
import { TRIAL_VARIABLE, type TrialRun } from "../launch/trial_run.ts";
import type { LockedProject } from "../resolve/refresh.ts";

export interface TestResult {
  ok: boolean;
  /** All that it printed. */
  output: string;
  /** The runtime's warnings that two copies met, a line each. */
  meetings: string[];
}

export async function runUserTest(
  command: string,
  prepared: Prepared,
  locked: LockedProject,
): Promise<TestResult> {
  using work = createStaging();
  const launch = launchOf(await provideNode(prepared, locked), locked);
  await checkTools(platform.shell(command), launch, prepared.target.python, locked);
  const trial: TrialRun = { root: locked.project.root, launch };
  Deno.writeTextFileSync(`${work.path}/trial.json`, JSON.stringify(trial));
  const env = {
    ...Deno.env.toObject(),
    ...variablesFor(launch),
    [TRIAL_VARIABLE]: `${work.path}/trial.json`,
    ENVKNIT_REPORT: `${work.path}/report`,
  };
  // The output goes to a file, so that a server which the test leaves running holds no pipe of
  // ours.
  const { ok, code } = await withProgress(
    "Running your test",
    () => capture(platform.shellToFile(command, `${work.path}/output`), { env }),
  );
  const output = readText(`${work.path}/output`) ?? "";
  if (code === platform.notFoundCode) {
    throw new UserError("the command of --test was not found, so nothing was changed", {
      detail: output,
      hint: "check its spelling, or add the package that provides it with `envknit add --dev`",
    });
  }
  return {
    ok,
    output,
    meetings: (readText(`${work.path}/report`) ?? "").split("\n").filter(Boolean),
  };
}
