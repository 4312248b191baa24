import { notice } from "../base/output.ts";
import { OFFLINE } from "../launch/options.ts";
import { environmentsWith } from "../project/config/model.ts";
import { LOCK_NAME } from "../project/file_names.ts";
import { rootsOf } from "../project/lock/graph.ts";
import { formatLock, type Lock } from "../project/lock/model.ts";
import { hasMergeConflict, salvagePins } from "../project/lock/reader.ts";
import {
  holdProject,
  loadLock,
  loadProject,
  readLockFile,
  saveProject,
} from "../project/project.ts";
import { requireRoot } from "../project/root.ts";
import { lockChanges } from "../reports/changes.ts";
import { announceIsolation } from "../resolve/isolation/news.ts";
import { refreshLock } from "../resolve/refresh.ts";
import { openStore } from "../store/access.ts";
import { registerProject } from "../store/projects.ts";
import { chosenEnvironments, knownPackage } from "./shared/locked.ts";
import { changeLines, printResult } from "./shared/print.ts";
import { ANY_ENV, type CommandSpec, JSON_OUTPUT } from "./shared/spec.ts";

interface Options {
  env?: string;
  update?: string[];
  updateAll?: boolean;
  dryRun?: boolean;
  offline?: boolean;
  json?: boolean;
}

async function run(_: string[], options: Options): Promise<void> {
  const root = requireRoot();
  await openStore();
  using _hold = await holdProject(root);
  const project = loadProject(root);
  const text = readLockFile(root)?.text ?? "";
  const seed = hasMergeConflict(text) ? salvagePins(text) : undefined;
  if (seed) notice(`Mending a merge conflict in ${LOCK_NAME}, from the pins of both sides`);
  const old: Lock | undefined = seed ? undefined : loadLock(root);
  const all = environmentsWith(project.config, (old ?? seed)?.keys() ?? []);
  const chosen = options.env === undefined ? all : chosenEnvironments(project, options.env);

  const known = chosen.flatMap((
    each,
  ) => [...rootsOf(each), ...(old ?? seed)?.get(each.name)?.packages ?? []]);
  const update = options.updateAll
    ? "all"
    : options.update?.map((name) => knownPackage(name, known, "in the lock"));
  // A mended lock replaces both sides, so no environment may drop out of it.
  const required = (seed ? all : chosen).map(({ name }) => name);
  const lock = await refreshLock(project, old, {
    required,
    only: !seed && options.env !== undefined,
    update,
    offline: options.offline,
    migrate: true,
    seed,
  });

  const changes = lockChanges(old ?? new Map(), lock);
  const isCurrent = old !== undefined && formatLock(old) === formatLock(lock);
  if (!options.dryRun) {
    if (!isCurrent) saveProject(project, lock);
    registerProject(root);
  }
  if (options.json || options.dryRun) {
    printResult(options.json, { changes }, () => changeLines(changes));
  } else if (old && changes.length > 0) notice(changeLines(changes, Deno.stderr).join("\n"));
  announceIsolation(old ?? seed, lock);
  notice(
    isCurrent
      ? `${LOCK_NAME} is up to date`
      : `${options.dryRun ? "Would write" : "Wrote"} ${LOCK_NAME}`,
  );
}

export const command: CommandSpec<Options> = {
  name: "lock",
  summary: "Resolve the environments into the lock",
  details:
    "Locked versions stay unless the config rules them out. It also mends a lock with merge conflicts.",
  examples: [
    "envknit lock",
    "envknit lock --update urllib3",
    "envknit lock --update-all --dry-run",
  ],
  options: [
    ANY_ENV,
    {
      flags: "--update <name>",
      help: "take this package's newest allowed version",
      kind: "list",
      completes: "package",
    },
    { flags: "--update-all", help: "take every package's newest allowed version" },
    { flags: "--dry-run", help: "print the changes, and write nothing" },
    OFFLINE,
    JSON_OUTPUT,
  ],
  run,
};
