import { UserError } from "../base/errors.ts";
import { LOCK_NAME } from "../project/file_names.ts";
import { configNameOf, loadLock, loadProject } from "../project/project.ts";
import { warnOfDepartures } from "../resolve/following.ts";
import { describeDisagreements, disagreements } from "../resolve/refresh.ts";
import { chosenEnvironments } from "./shared/locked.ts";
import { printResult } from "./shared/print.ts";
import { ANY_ENV, type CommandSpec, JSON_OUTPUT } from "./shared/spec.ts";

interface Options {
  env?: string;
  json?: boolean;
}

async function run(_: string[], { env, json }: Options): Promise<void> {
  const project = loadProject();
  const chosen = env === undefined ? undefined : chosenEnvironments(project, env);
  const lock = loadLock(project.root);
  const found = new Map(
    [...await disagreements(project, lock, chosen)].filter(([name]) => (env ?? name) === name),
  );
  warnOfDepartures(project, lock);
  const ok = lock !== undefined && found.size === 0;
  const problems = [...found].flatMap(([environment, reasons]) =>
    reasons.map((reason) => ({ environment, reason }))
  );
  printResult(
    json,
    { ok, problems },
    () => ok ? [`${LOCK_NAME} is up to date`] : lock ? [describeDisagreements(found)] : [],
  );
  if (ok) return;
  throw new UserError(
    lock ? `${LOCK_NAME} does not match ${configNameOf(project)}` : `there is no ${LOCK_NAME}`,
    {
      hint: "run `envknit lock`",
    },
  );
}

export const command: CommandSpec<Options> = {
  name: "check",
  summary: "Check that the lock matches the config",
  details: "It exits 1 if not. It changes nothing, and uses no network.",
  examples: ["envknit check"],
  options: [ANY_ENV, JSON_OUTPUT],
  run,
};
