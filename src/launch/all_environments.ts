// `run --all-envs`: the command in each environment in turn.

import { asUserError, UserError } from "../base/errors.ts";
import { notice, paint, printError, printSummary } from "../base/output.ts";
import { type LockedProject, requireCurrent } from "../resolve/refresh.ts";
import { closeStore } from "../store/access.ts";
import { recordRunning } from "../store/running.ts";
import { restoreLimits } from "./caller.ts";
import { prepareRun, type RunRequest } from "./cold.ts";
import { type Launch, variablesFor } from "./compose.ts";
import { startFailure } from "./exec.ts";

async function runOnce([program = "", ...args]: string[], launch: Launch): Promise<number> {
  const variables = Object.entries({ ...Deno.env.toObject(), ...variablesFor(launch, program) });
  const env = Object.fromEntries(variables.filter(([, value]) => value !== undefined)) as Record<
    string,
    string
  >;
  let child: Deno.ChildProcess;
  try {
    child = new Deno.Command(program, { args, env, clearEnv: true }).spawn();
  } catch {
    throw startFailure(program, launch.environment, env.PATH!);
  }
  // A terminal's Ctrl-C reaches the command by itself; a `kill` reaches only us.
  const passOn = (): void => {
    child.kill("SIGTERM");
    child.status.finally(() => Deno.exit(143));
  };
  Deno.addSignalListener("SIGTERM", passOn);
  const { code } = await child.status;
  Deno.removeSignalListener("SIGTERM", passOn);
  return code;
}

function asFailure(error: unknown): UserError {
  const known = asUserError(error);
  if (known) return known;
  throw error;
}

/** Returns the exit code of the first environment that failed, or 0. */
export async function runEverywhere(locked: LockedProject, request: RunRequest): Promise<number> {
  const launches = new Map<string, Launch | UserError>();
  for (const environment of locked.project.config.environments.keys()) {
    const prepare = async (): Promise<Launch> => {
      await requireCurrent(locked, environment);
      return (await prepareRun(locked, { ...request, environment, alone: true })).launch;
    };
    launches.set(environment, await prepare().catch(asFailure));
  }
  recordRunning(
    [...launches.values()].flatMap((launch) => launch instanceof UserError ? [] : launch.needs),
  );
  closeStore();
  restoreLimits();

  const width = Math.max(...[...launches.keys()].map((name) => name.length));
  const summary: string[] = [];
  const codes: number[] = [];
  for (const [name, launch] of launches) {
    notice(paint("bold", `==> ${name}`, Deno.stderr));
    const started = performance.now();
    const result = launch instanceof UserError
      ? launch
      : await runOnce(request.command, launch).catch(asFailure);
    if (result instanceof UserError) printError(result);
    const code = result instanceof UserError ? result.exitCode : result;
    const verdict = code === 0
      ? paint("green", "passed", Deno.stderr)
      : paint("red", `failed (exit ${code})`, Deno.stderr);
    summary.push(
      `${name.padEnd(width)}  ${verdict} in ${((performance.now() - started) / 1000).toFixed(1)} s`,
    );
    codes.push(code);
  }
  const failed = codes.filter((code) => code !== 0);
  printSummary(
    ["", ...summary, `${codes.length - failed.length} of ${codes.length} environments passed`].join(
      "\n",
    ),
  );
  return failed[0] ?? 0;
}
