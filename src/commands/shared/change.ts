// The steps that every change to the config goes through: edit, lock, install, and only then save.

import { UserError } from "../../base/errors.ts";
import { notice } from "../../base/output.ts";
import { environmentNamed } from "../../project/config/model.ts";
import { refuseCombined } from "../../project/edit/keys.ts";
import { label, type Lock, lockedAs, type LockedEnvironment } from "../../project/lock/model.ts";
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
import type { Update } from "../../resolve/environment.ts";
import { announceIsolation } from "../../resolve/isolation/news.ts";
import { refreshLock } from "../../resolve/refresh.ts";
import { keepSeed } from "../../resolve/starting_pins.ts";
import { type Target, targetFor } from "../../resolve/target.ts";
import { openStore } from "../../store/access.ts";
import { registerProject } from "../../store/projects.ts";
import { warnOfDowngrades, warnOfOldAdditions } from "./held_back.ts";
import { installAndSave } from "./install_and_save.ts";
import { warnOfIsolatedPlugins } from "./isolated_plugins.ts";
import { changeLines } from "./print.ts";
import { lockPastPrivatePins } from "./private_pins.ts";

export interface ChangeOptions {
  env?: string;
  install?: boolean;
  offline?: boolean;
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
    // The file speaks of one version, and a private copy is there to be another.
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

/** Applies `edit` to one environment. If any step fails, both files stay as they were. */
export async function changeEnvironment(
  { env: name = "default", install = true, offline }: ChangeOptions,
  edit: (project: Project, name: string, lock: Lock | undefined) => Promise<Edit> | Edit,
): Promise<Changed> {
  const root = requireRoot();
  await openStore();
  using _hold = await holdProject(root);
  const before = loadProject(root);
  refuseCombined(before, name);
  const old = loadLock(root);
  const { project: edited, update, seed, hashes, isolated = [], added = [] } = await edit(
    before,
    name,
    old,
  );
  if (seed && !old) keepSeed(root, seed);
  const previous = lockedAs(old, name);
  const [project, lock] = await lockPastPrivatePins(
    edited,
    name,
    { packages: previous.packages, update },
    (each) =>
      withUnsavedEdits(
        unsavedEdits(each),
        () => refreshLock(each, old, { required: [name], update, offline, migrate: true, seed }),
      ),
  );
  restrictArtifacts(lock, name, hashes);
  const prepared = install
    ? await installAndSave({ project, lock }, name, previous.packages, offline)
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
  if (prepared) warnOfIsolatedPlugins(prepared.viewPackages, isolated);
  const environment = environmentNamed(project.config, name);
  const target = async (): Promise<Target> =>
    prepared?.target ?? await targetFor(environment, root, offline);
  const locked = lockedAs(lock, name);
  warnOfDowngrades(environment, previous, locked);
  const fresh = added.filter((each) => !previous.packages.some((entry) => entry.name === each));
  if (fresh.length > 0) await warnOfOldAdditions(await target(), locked, fresh);
  return { changes, target, locked };
}
