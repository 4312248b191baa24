import { notice } from "../base/output.ts";
import type { Fixed } from "../cures/fix.ts";
import { warnOfOwnTool } from "../cures/own_tool.ts";
import { retryOfLock } from "../cures/retry.ts";
import { OFFLINE } from "../launch/options.ts";
import { environmentsWith } from "../project/config/model.ts";
import { LOCK_NAME } from "../project/file_names.ts";
import { rootsOf } from "../project/lock/graph.ts";
import { formatLock, type Lock, lockedAs } from "../project/lock/model.ts";
import { hasMergeConflict, salvagePins } from "../project/lock/reader.ts";
import { theirLockFor } from "../project/lock/their_lock.ts";
import { withUnsavedEdits } from "../project/lock/unsaved_edits.ts";
import {
  holdProject,
  loadLock,
  loadProject,
  type Project,
  readLockFile,
  saveProject,
  unsavedEdits,
} from "../project/project.ts";
import { requireRoot } from "../project/root.ts";
import { lockChanges } from "../reports/changes.ts";
import { announceIsolation } from "../resolve/announce_isolation.ts";
import { announceRelaxing } from "../resolve/announce_relaxing.ts";
import { ConflictError, NOTHING_TO_CURE } from "../resolve/conflict.ts";
import { type LockedProject, relock, type RelockOptions } from "../resolve/refresh.ts";
import { openStore } from "../store/access.ts";
import { registerProject } from "../store/projects.ts";
import { checkCureFlags, type CureOptions, FIX_OPTIONS } from "./shared/cure_options.ts";
import { chosenEnvironments, knownPackage } from "./shared/locked.ts";
import { changeLines, printResult } from "./shared/print.ts";
import { ANY_ENV, type CommandSpec, JSON_OUTPUT } from "./shared/spec.ts";

interface Options extends CureOptions {
  env?: string;
  update?: string[];
  updateAll?: boolean;
  dryRun?: boolean;
  offline?: boolean;
  json?: boolean;
}

/** Locks the project. Under --fix each conflict is cured, and otherwise the first is thrown. */
async function lockPastConflicts(
  project: Project,
  old: Lock | undefined,
  request: RelockOptions,
  { fix, test }: Options,
): Promise<LockedProject & { conclusions: string[] }> {
  const { offline, update, seed } = request;
  const cured = new Map<string, Fixed>();
  for (;;) {
    const start = cured.size === 0
      ? old
      : new Map([...old ?? [], ...[...cured].map(([name, { locked }]) => [name, locked] as const)]);
    // A cured environment has had its update, and keeps the versions that were tried.
    const required = request.required.filter((name) => !cured.has(name));
    // A cure may stand in keys that other environments share, which would be left out of date.
    const leavesOthers = request.leavesOthers && cured.size === 0;
    try {
      const lock = await withUnsavedEdits(
        unsavedEdits(project),
        () => relock(project, start, { ...request, required, leavesOthers }),
      );
      return {
        project,
        lock,
        conclusions: [...cured.values()].map(({ conclusion }) => conclusion),
      };
    } catch (error) {
      if (!(error instanceof ConflictError)) throw error;
      const name = error.environment;
      const problem = { project, name, old: old ?? seed, named: [], update, offline };
      const retry = retryOfLock(name);
      if (!fix) throw await (await import("../cures/advice.ts")).withAdvice(error, problem, retry);
      const fixed = await (await import("../cures/fix.ts")).findCure(problem, test, retry);
      cured.set(name, fixed);
      warnOfOwnTool(fixed.project, name, lockedAs(old, name), fixed.locked);
      project = fixed.project;
    }
  }
}

async function run(_: string[], options: Options): Promise<void> {
  checkCureFlags(options);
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
  const { project: cured, lock, conclusions } = await lockPastConflicts(project, old, {
    required,
    leavesOthers: !seed && options.env !== undefined,
    update,
    offline: options.offline,
    isLockOnly: true,
    seed,
  }, options);

  const changes = lockChanges(old ?? new Map(), lock);
  const isCurrent = old !== undefined && formatLock(old) === formatLock(lock);
  if (!options.dryRun) {
    const isEdited = unsavedEdits(cured).size > 0;
    if (!isCurrent) saveProject(cured, lock);
    registerProject(root);
    const followers = isCurrent || !(update || isEdited) ? [] : chosen;
    for (const environment of followers) {
      const theirs = theirLockFor(environment, root);
      if (theirs === undefined) continue;
      const { updateTheirLock } = await import("./shared/update_their_lock.ts");
      await updateTheirLock({ project: cured, lock: loadLock(root)! }, environment.name, theirs, {
        isEdited: isEdited && environment === followers[0],
        offline: options.offline,
      });
    }
  }
  if (options.json || options.dryRun) {
    printResult(options.json, { changes }, () => changeLines(changes));
  } else if (old && changes.length > 0) notice(changeLines(changes, Deno.stderr).join("\n"));
  announceIsolation(old ?? seed, lock);
  announceRelaxing(old ?? seed, lock, conclusions.length > 0);
  conclusions.forEach((line) => notice(line));
  if (options.fix && conclusions.length === 0) notice(NOTHING_TO_CURE);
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
    "envknit lock --fix",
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
    ...FIX_OPTIONS,
    { flags: "--dry-run", help: "print the changes, and write nothing" },
    OFFLINE,
    JSON_OUTPUT,
  ],
  run,
};
