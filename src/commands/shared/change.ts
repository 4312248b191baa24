// The steps that every change to the config goes through: edit, lock, install, and only then save.

import { UserError } from "../../base/errors.ts";
import { notice } from "../../base/output.ts";
import {
  findOldAdditions,
  warnOfDowngrades,
  warnOfOldAdditions,
} from "../../cures/old_releases.ts";
import { warnOfOwnTool } from "../../cures/own_tool.ts";
import { warnOfIsolatedPlugins } from "../../cures/plugins.ts";
import { lockPastPrivatePins } from "../../cures/private_pins.ts";
import type { Retry } from "../../cures/retry.ts";
import { environmentNamed } from "../../project/config/model.ts";
import { refuseCombined } from "../../project/edit/keys.ts";
import { label, type Lock, lockedAs, type LockedEnvironment } from "../../project/lock/model.ts";
import { theirLockFor } from "../../project/lock/their_lock.ts";
import { withUnsavedEdits } from "../../project/lock/unsaved_edits.ts";
import {
  holdProject,
  loadLock,
  loadProject,
  type Project,
  saveProject,
  unsavedEdits,
} from "../../project/project.ts";
import { requireRoot } from "../../project/root.ts";
import { type Change, lockChanges } from "../../reports/changes.ts";
import { announceIsolation } from "../../resolve/announce_isolation.ts";
import { announceRelaxing } from "../../resolve/announce_relaxing.ts";
import { ConflictError } from "../../resolve/conflict.ts";
import type { Update } from "../../resolve/environment.ts";
import { type LockedProject, relock } from "../../resolve/refresh.ts";
import { saveSeed } from "../../resolve/starting_pins.ts";
import { type Target, targetFor } from "../../resolve/target.ts";
import { openStore } from "../../store/access.ts";
import { registerProject } from "../../store/projects.ts";
import { installAndSave } from "./install_and_save.ts";
import { changeLines } from "./print.ts";

export interface ChangeOptions {
  env?: string;
  install?: boolean;
  offline?: boolean;
  /** Whether the edit can find the part of a combination that it has to change. */
  takesCombination?: boolean;
}

export interface Edit {
  project: Project;
  update?: Update;
  /** Pins to start from, for an environment that the lock does not have yet. */
  seed?: Lock;
  /** The only artifacts that may be locked, by package. */
  hashes?: Map<string, Set<string>>;
  /** The packages that the user has just asked to isolate. */
  isolated?: string[];
  /** The packages that the user has just named, to add them. */
  added?: string[];
  /** The environment's part of the lock, where finding a cure has resolved it already. */
  locked?: LockedEnvironment;
  /** What came of `--fix`. */
  conclusion?: string;
  /** How to say the command again, should it meet a conflict. */
  retry?: Retry;
}

export interface Changed {
  changes: Change[];
  /** Finds the environment's Python, which a change that locks nothing can do without. */
  target(): Promise<Target>;
  locked: LockedEnvironment;
}

function restrictArtifacts(lock: Lock, name: string, hashes: Edit["hashes"]): void {
  for (const entry of lockedAs(lock, name).packages) {
    const allowed = hashes?.get(entry.name);
    if (allowed === undefined) continue;
    const artifacts = Object.entries(entry.artifacts).filter(([, hash]) => allowed.has(hash));
    // A requirements file has the hashes of one version, and a private copy has another version.
    if (artifacts.length === 0 && entry.privateTo) continue;
    if (artifacts.length === 0) {
      throw new UserError(
        `no file of ${label(entry)} has a hash that the requirements file allows`,
        {
          hint: "check the index; if you trust its files, correct the --hash options",
        },
      );
    }
    entry.artifacts = Object.fromEntries(artifacts);
  }
}

/** The edited project with its lock. A conflict is thrown with the ways past it. */
async function lockEdit(
  { project: edited, update, seed, locked, added = [], retry }: Edit,
  name: string,
  old: Lock | undefined,
  offline: boolean | undefined,
): Promise<LockedProject> {
  const start = locked ? new Map([...old ?? [], [name, locked]]) : old;
  const options = { required: [name], update, offline, seed };
  try {
    const [project, lock] = await lockPastPrivatePins(
      edited,
      name,
      { packages: lockedAs(old, name).packages, update },
      (each) => withUnsavedEdits(unsavedEdits(each), () => relock(each, start, options)),
    );
    return { project, lock };
  } catch (error) {
    if (!(error instanceof ConflictError) || retry === undefined) throw error;
    const { withAdvice } = await import("../../cures/advice.ts");
    throw await withAdvice(error, { project: edited, name, old, named: added, offline }, retry);
  }
}

/**
 * Applies `edit` to one environment. If any step fails, both files stay as they were. `load` gives
 * the project to start from.
 */
export async function changeEnvironment(
  { env: name = "default", install = true, offline, takesCombination }: ChangeOptions,
  edit: (project: Project, name: string, lock: Lock | undefined) => Promise<Edit> | Edit,
  { root, load } = { root: requireRoot(), load: loadProject },
): Promise<Changed> {
  await openStore();
  using _hold = await holdProject(root);
  const before = load(root);
  if (!takesCombination) refuseCombined(before, name);
  const old = loadLock(root);
  const asked = await edit(before, name, old);
  const { seed, isolated = [], added = [], conclusion } = asked;
  if (seed && !old) saveSeed(root, seed);
  const previous = lockedAs(old, name);
  const { project, lock } = await lockEdit(asked, name, old, offline);
  restrictArtifacts(lock, name, asked.hashes);
  const isEdited = unsavedEdits(project).size > 0;
  const environment = environmentNamed(project.config, name);
  const target = (): Promise<Target> => targetFor(environment, root, offline);
  const locked = lockedAs(lock, name);
  const fresh = added.filter((each) => !previous.packages.some((entry) => entry.name === each));
  const newest = fresh.length > 0
    ? await findOldAdditions(await target(), locked, fresh)
    : new Map();
  // The trial of a cure has checked its private copies already.
  const checked = conclusion === undefined ? previous.packages : locked.packages;
  const prepared = install
    ? await installAndSave({ project, lock }, name, checked, offline)
    : undefined;
  if (!install) {
    saveProject(project, lock);
    registerProject(root);
  }
  const changes = lockChanges(old ?? new Map(), lock).filter(({ environment }) =>
    environment === name
  );
  notice(
    changes.length > 0
      ? changeLines(changes, Deno.stderr).slice(1).join("\n")
      : "No locked version changed",
  );
  announceIsolation(old, lock, { environment: name, names: isolated });
  announceRelaxing(old, lock, conclusion !== undefined);
  if (prepared) warnOfIsolatedPlugins(prepared.viewPackages, isolated, name);
  warnOfOwnTool(project, name, previous, locked);
  warnOfDowngrades(environment, previous, locked);
  warnOfOldAdditions(environment, locked, newest);
  const theirs = theirLockFor(environment, root);
  if (theirs) {
    const { updateTheirLock } = await import("./update_their_lock.ts");
    await updateTheirLock({ project, lock }, name, theirs, { isEdited, offline });
  }
  if (conclusion) notice(conclusion);
  return { changes, target, locked };
}
