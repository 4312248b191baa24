// `run --all-envs` and a repeated `--python`: the command in each environment and on each Python.

import { asUserError, UserError } from "../base/errors.ts";
import { notice, paint, printError, printSummary } from "../base/output.ts";
import { platform } from "../base/platform/current.ts";
import { prepareCommand } from "../base/subprocess.ts";
import { ensureCurrentLock, type LockedProject, requireCurrent } from "../resolve/refresh.ts";
import { closeStore, openStore } from "../store/access.ts";
import { recordRunning } from "../store/running.ts";
import { restoreLimits } from "./caller.ts";
import { commandFile, type Launch, searchPathFor, variablesFor, wordsFor } from "./compose.ts";
import { allowsPython } from "./covered_python.ts";
import { startFailure } from "./exec.ts";
import { ensureLockFor, prepareRun, provideNamedPython, type RunRequest } from "./run.ts";
import { checkTools } from "./tool_advice.ts";

async function runOnce(command: string[], launch: Launch): Promise<number> {
  const [program = "", ...args] = wordsFor(command, launch);
  const env = { ...Deno.env.toObject(), ...variablesFor(launch, program) };
  let child: Deno.ChildProcess;
  try {
    const file = commandFile(program, searchPathFor(launch)) ?? program;
    child = prepareCommand([file, ...args], { env }).spawn();
  } catch {
    throw startFailure(program, launch.environment, env.PATH!);
  }
  // A terminal's Ctrl-C reaches the command by itself; a `kill` reaches only us.
  const passOn = (): void => {
    child.kill("SIGTERM");
    child.status.finally(() => Deno.exit(143));
  };
  const signal = platform.endSignals.find((name) => name !== "SIGINT")!;
  Deno.addSignalListener(signal, passOn);
  const { code } = await child.status;
  Deno.removeSignalListener(signal, passOn);
  return code;
}

function asFailure(error: unknown): UserError {
  const known = asUserError(error);
  if (known) return known;
  throw error;
}

export interface Matrix {
  /** Every environment, rather than the request's. */
  allEnvs?: boolean;
  pythons: string[];
}

/** Each run by its title. One that `python_version` rules out has no launch. */
async function prepareMatrix(
  request: RunRequest,
  { allEnvs, pythons }: Matrix,
): Promise<Map<string, Launch | UserError | undefined>> {
  const { root, script } = request;
  const everyName = (
    { project }: LockedProject,
  ): string[] => [...project.config.environments.keys()];
  // A script has a lock for each Python. In a project, an environment that cannot be locked is
  // one failure among the results.
  const shared = script
    ? undefined
    : await (allEnvs
      ? ensureCurrentLock(root!, () => [], request, everyName)
      : ensureLockFor(request));
  const environments = (script ?? shared?.project)?.config.environments;
  const launches = new Map<string, Launch | UserError | undefined>();
  for (const environment of allEnvs ? environments!.keys() : [request.environment]) {
    for (const python of pythons.length > 0 ? pythons : [undefined]) {
      const prepare = async (): Promise<Launch | undefined> => {
        const one = { ...request, environment, python, alone: allEnvs };
        const named = allEnvs && await provideNamedPython(one, shared);
        if (named && !allowsPython(environments!.get(environment)!, named)) return undefined;
        const locked = shared ?? await ensureLockFor(one);
        if (locked) await requireCurrent(locked, environment);
        const prepared = await prepareRun(locked, one);
        await checkTools(request.command, prepared.launch, prepared.python, locked);
        return prepared.launch;
      };
      const title = python === undefined ? environment : `${environment} on ${python}`;
      launches.set(title, await prepare().catch(asFailure));
    }
  }
  return launches;
}

/** Returns the exit code of the first run that failed, or 0. */
export async function runMatrix(request: RunRequest, matrix: Matrix): Promise<number> {
  await openStore();
  const launches = await prepareMatrix(request, matrix);
  if (launches.size > 0 && [...launches.values()].every((launch) => launch === undefined)) {
    throw new UserError(`no environment allows Python ${matrix.pythons.join(" or ")}`, {
      hint: "widen a python_version, or name another Python",
    });
  }
  recordRunning(
    [...launches.values()].flatMap((launch) =>
      launch instanceof UserError ? [] : launch?.needs ?? []
    ),
  );
  closeStore();
  restoreLimits();

  const width = Math.max(...[...launches.keys()].map((name) => name.length));
  const summary: string[] = [];
  const codes: number[] = [];
  for (const [name, launch] of launches) {
    if (launch === undefined) {
      summary.push(`${name.padEnd(width)}  skipped, since python_version rules it out`);
      continue;
    }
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
  const what = matrix.pythons.length > 0 ? "runs" : "environments";
  printSummary(
    ["", ...summary, `${codes.length - failed.length} of ${codes.length} ${what} passed`].join(
      "\n",
    ),
  );
  return failed[0] ?? 0;
}
