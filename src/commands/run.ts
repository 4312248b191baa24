import { usageError } from "../base/errors.ts";
import { runEverywhere } from "../launch/all_environments.ts";
import { splitRunArguments } from "../launch/arguments.ts";
import { installedAlongside, prepareRun, type RunRequest } from "../launch/cold.ts";
import { execCommand } from "../launch/exec.ts";
import { runKey, savePlan } from "../launch/plan.ts";
import { isValidName, normalizeName } from "../packaging/names.ts";
import { parseRequirement } from "../packaging/requirements.ts";
import { rebase } from "../project/config.ts";
import { findRoot, requireRoot } from "../project/places.ts";
import { type Project } from "../project/project.ts";
import { currentLock } from "../resolve/refresh.ts";
import { openStore, restoreUmask } from "../store/access.ts";
import { chosenEnvironments } from "./shared/locked.ts";
import { type CommandSpec, FROZEN, NO_DEV, OFFLINE, ONE_ENV } from "./shared/spec.ts";

interface Options {
  env?: string;
  dev: boolean;
  frozen?: boolean;
  offline?: boolean;
  pythonpath: boolean;
  with?: string[];
  extra?: string[];
  group?: string[];
  allEnvs?: boolean;
}

/** With extras and groups it is a name such as `default+docs+socks`, which the project serves. */
function environmentAskedFor({ env = "default", extra = [], group = [] }: Options): string {
  const additions = [...extra, ...group];
  const bad = additions.find((name) => !isValidName(name));
  if (bad !== undefined) {
    throw usageError(
      `${JSON.stringify(bad)} cannot name an extra or a group`,
      "give one name to each --extra or --group",
    );
  }
  return [env, ...[...new Set(additions.map(normalizeName))].sort()].join("+");
}

async function run(command: string[], options: Options): Promise<number> {
  const { allEnvs } = options;
  const environment = environmentAskedFor(options);
  const chooser = (["env", "extra", "group"] as const).find((key) => options[key] !== undefined);
  if (allEnvs && chooser) {
    throw usageError(`--all-envs and --${chooser} exclude each other`, "drop one of them");
  }
  const root = options.with && !allEnvs && !chooser ? findRoot() : requireRoot();
  const extras = (options.with ?? []).map((spec) =>
    rebase(parseRequirement(spec), Deno.cwd(), root ?? Deno.cwd())
  );
  const request: RunRequest = { ...options, environment, command, extras };
  await openStore();
  const names = (project: Project): string[] =>
    chosenEnvironments(project, allEnvs ? undefined : environment).map(({ name }) => name);
  // With --all-envs, an environment that cannot be locked is one failure among the results.
  const locked = root === undefined ? undefined : await currentLock(
    root,
    allEnvs ? () => [] : names,
    options,
    (locked) => allEnvs ? names(locked.project) : installedAlongside(locked),
  );
  if (allEnvs) return runEverywhere(locked!, request);

  const { launch, ...conditions } = await prepareRun(locked, request);
  const plain = splitRunArguments(Deno.args);
  if (plain) savePlan(runKey(plain), launch, conditions);
  restoreUmask();
  execCommand(command, launch);
}

export const command: CommandSpec<Options> = {
  name: "run",
  summary: "Run a command in an environment",
  details: "It locks and installs first where needed, then becomes the command.",
  examples: [
    "envknit run -- python app.py",
    "envknit run --env legacy -- pytest -x",
    "envknit run --with ipython -- ipython",
    "envknit run --all-envs -- pytest",
  ],
  arguments: { "<command...>": "the command and its arguments" },
  completes: "file",
  passThrough: true,
  options: [
    ONE_ENV,
    { ...NO_DEV, help: "hide dev packages, except the tool that the command names" },
    { flags: "--with <spec>", help: "add a package for this command only", kind: "list" },
    { flags: "--extra <name>", help: "add an extra of pyproject.toml", kind: "list" },
    { flags: "--group <name>", help: "add a dependency group of pyproject.toml", kind: "list" },
    { flags: "--all-envs", help: "run in each environment, and sum up" },
    FROZEN,
    OFFLINE,
    { flags: "--no-pythonpath", help: "leave PYTHONPATH as it is" },
  ],
  run,
};
