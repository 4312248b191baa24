// Locks an environment with a cure in its config, and writes nothing.

import { UserError } from "../base/errors.ts";
import type { Requirement } from "../packaging/requirements.ts";
import { isPin, spanOf } from "../packaging/versions.ts";
import { type Environment, environmentNamed } from "../project/config/model.ts";
import { reach, rootsOf } from "../project/lock/graph.ts";
import type { Lock, LockedEnvironment, LockedPackage } from "../project/lock/model.ts";
import { withUnsavedEdits } from "../project/lock/unsaved_edits.ts";
import { type Project, unsavedEdits } from "../project/project.ts";
import { ConflictError } from "../resolve/conflict.ts";
import { askTheSame, type Update } from "../resolve/environment.ts";
import { lockEnvironment } from "../resolve/lock_environments.ts";
import { highestOf, newestAlone } from "../resolve/newest.ts";
import { type Target, targetFor } from "../resolve/target.ts";

/** An environment that may need a cure. */
export interface Case {
  project: Project;
  name: string;
  /** The project's lock before this command. */
  old?: Lock;
  /** The packages that the command names. */
  named: string[];
  update?: Update;
  offline?: boolean;
  /** Versions that listed packages must keep, lest the resolver get round a bound by going back. */
  floors?: Requirement[];
}

/** A config that locks, and its lock. */
export interface Candidate {
  project: Project;
  locked: LockedEnvironment;
}

/** A cure cannot be had for this conflict. */
export class NoCure extends UserError {}

export function environmentIn({ project, name }: Pick<Case, "project" | "name">): Environment {
  return environmentNamed(project.config, name);
}

export function targetOf(problem: Case): Promise<Target> {
  return targetFor(environmentIn(problem), problem.project.root, problem.offline);
}

/** `names`, and every package of `packages` that they need. */
export function closureOf(names: string[], locked: LockedEnvironment | undefined): LockedPackage[] {
  const listed = locked?.inputs ? rootsOf(locked.inputs) : [];
  const roots = [
    ...names.map((name) => ({ name, extras: [], specifiers: "" })),
    ...listed.filter(({ name }) => names.includes(name)),
  ];
  return [...reach(locked?.packages ?? [], roots).packages.keys()];
}

/** The case's environment as `project` has it, or the conflict that keeps it from locking. */
export async function attempt(
  problem: Case,
  project = problem.project,
): Promise<Candidate | ConflictError> {
  const locked = await withUnsavedEdits(
    unsavedEdits(project),
    () => lockEnvironment(project, problem.name, problem.old, problem),
  ).catch((error) => {
    if (error instanceof ConflictError) return error;
    throw error;
  });
  return locked instanceof ConflictError ? locked : { project, locked };
}

function atLeast(name: string, version: string | undefined): Requirement[] {
  return version ? [{ name, extras: [], specifiers: `>=${spanOf([version])[0]}` }] : [];
}

function unpinnedNames(environment: Environment): string[] {
  const roots = rootsOf(environment).filter(({ specifiers, url, path }) =>
    !isPin(specifiers) && !url && !path
  );
  return [...new Set(roots.map(({ name }) => name))];
}

/** The locked version of each listed package whose requirement the command has left alone. */
export function lockedFloors(problem: Case): Requirement[] {
  const environment = environmentIn(problem);
  const { inputs, packages = [] } = problem.old?.get(problem.name) ?? {};
  const limited = [...environment.constraints, ...environment.overrides].map(({ name }) => name);
  return unpinnedNames(environment).flatMap((name) => {
    const isAsBefore = inputs && askTheSame(rootsOf(inputs), rootsOf(environment), name);
    const versions = packages.filter((entry) => entry.name === name && !entry.privateTo)
      .map(({ version }) => version);
    const counts = isAsBefore && versions.length > 0 && !limited.includes(name);
    return counts ? atLeast(name, spanOf(versions)[0]) : [];
  });
}

/**
 * The case with the floors that a cure has to keep, and how it locks without a cure. A package that
 * is too new for the rest loses its floor, since an older release of it was written for them.
 */
export async function openCase(given: Case): Promise<[Case, Candidate | ConflictError]> {
  const before = given.old?.get(given.name)?.packages ?? [];
  const fresh = unpinnedNames(environmentIn(given))
    .filter((name) => given.named.includes(name) && !highestOf(before, name));
  let floors = lockedFloors(given);
  for (const name of fresh) {
    floors.push(...atLeast(name, await newestAlone(await targetOf(given), name)));
  }
  for (;;) {
    const problem = { ...given, floors };
    const outcome = await attempt(problem).catch((error) => {
      if (error instanceof UserError && floors.length > 0) return undefined;
      throw error;
    });
    if (outcome && !(outcome instanceof ConflictError)) return [problem, outcome];
    // A failure that names no two parties may come from any floor.
    const { newer, name } = outcome?.conflict ?? {};
    const rest = newer
      ? floors.filter((each) => !(newer.holder ? newer.roots : [name]).includes(each.name))
      : [];
    if (outcome && rest.length === floors.length) return [problem, outcome];
    floors = rest;
  }
}
