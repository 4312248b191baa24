// The cure that drops a package's bound on one dependency.

import { UserError } from "../base/errors.ts";
import type { Requirement } from "../packaging/requirements.ts";
import { clausesOf, compareVersions, spanOf } from "../packaging/versions.ts";
import { formatScoped, type Scoped } from "../project/config/scoped.ts";
import { removeScoped, setScoped } from "../project/edit/scoped.ts";
import { rootsOf } from "../project/lock/graph.ts";
import type { LockedEnvironment } from "../project/lock/model.ts";
import { type BrokenBound, brokenBounds } from "../project/lock/relaxed.ts";
import type { Project } from "../project/project.ts";
import { type Conflict, ConflictError } from "../resolve/conflict.ts";
import { type DeclaredBound, readBounds } from "../resolve/relaxed_bounds.ts";
import {
  attempt,
  type Candidate,
  type Case,
  closureOf,
  environmentIn,
  lockedFloors,
  NoCure,
  targetOf,
} from "./attempt.ts";

/** More bounds than this mean that the packages are simply of different ages. */
const MOST_BOUNDS = 12;

/** A package's bound on one dependency. */
export interface Link {
  holder: string;
  dependency: string;
}

export function linkOf({ holder, dependency }: BrokenBound): Link {
  return { holder: holder.name, dependency: dependency.name };
}

function isAbout({ holder, dependency }: Link): (entry: Scoped) => boolean {
  return (entry) => entry.package === holder && entry.requirement.name === dependency;
}

/** An upper bound is mostly caution, while a lower one names something that the package uses. */
function boundToDrop({ name, older, newer }: Conflict): Link {
  return { holder: (older.holder ?? newer.holder)!, dependency: name };
}

/** The requirement without its broken clauses. A pin that is too old still says where to start. */
function withoutBroken({ requirement, broken, versions }: DeclaredBound): Requirement {
  const clauses = clausesOf(requirement.specifiers).flatMap((clause) => {
    if (!broken.includes(clause)) return [clause];
    const start = /^[=~]=+(.+?)(\.\*)?$/.exec(clause)?.[1];
    const isBelow = start && versions.every((each) => compareVersions(start, each) < 0);
    return isBelow ? [`>=${spanOf([start])[0]}`] : [];
  });
  return { ...requirement, specifiers: clauses.join(",") };
}

/**
 * An entry replaces the whole of a package's requirement. So each of `links` is written out again
 * from what its holder declares, with the extras, the markers and the clauses that still hold.
 */
async function spellOut(
  problem: Case,
  { project, locked }: Candidate,
  links: Link[],
): Promise<Project> {
  const target = await targetOf(problem);
  const { packages, inputs } = locked;
  const resolved = { packages, roots: rootsOf(inputs!), requiresPython: inputs!.requiresPython };
  for (const link of links) {
    const holders = packages.filter(({ name }) => name === link.holder);
    const read = [];
    for (const holder of holders) {
      read.push(await readBounds(holder, [link.dependency], resolved, target));
    }
    const bounds = read.find((each) => each !== undefined);
    if (bounds === undefined && holders.length > 0) continue;
    const entries = bounds?.map((bound) => ({
      package: link.holder,
      requirement: withoutBroken(bound),
    }));
    project = bounds?.some(({ broken }) => broken.length > 0)
      ? setScoped(project, problem.name, "relax", entries!)
      : removeScoped(project, problem.name, "relax", isAbout(link));
  }
  return project;
}

/** Drops bounds, starting with one of `first`, until the environment locks. */
export async function relaxUntilLocked(problem: Case, first: ConflictError): Promise<Candidate> {
  if (!(await (await targetOf(problem)).backend()).universal) {
    throw new NoCure("the pip backend cannot drop a bound", {
      hint: "lock this environment with `backend: uv`, or use --isolate",
    });
  }
  const links: Link[] = [];
  let project = problem.project;
  let outcome: Candidate | ConflictError = first;
  for (let round = 0; round <= 2 * MOST_BOUNDS; round++) {
    if (outcome instanceof ConflictError) {
      const link = boundToDrop(outcome.conflict);
      const requirement = { name: link.dependency, extras: [], specifiers: "" };
      const edited = setScoped(project, problem.name, "relax", [{
        package: link.holder,
        requirement,
      }]);
      if (edited === project || links.push(link) > MOST_BOUNDS) break;
      project = edited;
    } else {
      const exact = await spellOut(problem, outcome, links);
      if (exact === project) return outcome;
      project = exact;
    }
    outcome = await attempt(problem, project);
  }
  throw new NoCure(`dropping bounds does not get past this: ${first.message}`, {
    hint: "try --isolate, or another release of the library",
  });
}

/**
 * The broken bounds whose holder is one of `names`, or something that those need. `ends` can make
 * the dependency count too.
 */
export function linksBelow(
  locked: LockedEnvironment | undefined,
  names: string[],
  ends: ("holder" | "dependency")[] = ["holder"],
): Link[] {
  const below = closureOf(names, locked);
  return brokenBounds(locked?.packages ?? [])
    .filter((broken) => ends.some((end) => below.includes(broken[end])))
    .map(linkOf);
}

export function withoutLinks({ project, name }: Case, links: Link[]): Project {
  return removeScoped(
    project,
    name,
    "relax",
    (entry) => links.some((link) => isAbout(link)(entry)),
  );
}

/**
 * Those of `links` without which the environment `name` would not lock, or would have to go back.
 */
async function stillNeeded(problem: Case, name: string, links: Link[]): Promise<Link[]> {
  const other = { ...problem, name };
  const floors = lockedFloors(other);
  const needed: Link[] = [];
  while (needed.length < links.length) {
    const project = withoutLinks(problem, links.filter((link) => !needed.includes(link)));
    const outcome = await attempt({ ...other, floors }, project).catch((error) => {
      // The command itself meets such a failure in its own environment, and reports it.
      if (!(error instanceof UserError)) throw error;
    });
    if (outcome && !(outcome instanceof ConflictError)) return needed;
    const { name: dependency, older, newer } = outcome?.conflict ?? {};
    const next = links.find((link) =>
      !needed.includes(link) && link.dependency === dependency &&
      [older?.holder, newer?.holder].includes(link.holder)
    );
    if (next === undefined) return name === problem.name ? links : needed;
    needed.push(next);
  }
  return needed;
}

/** The project without the relaxing that `names`, now removed or isolated, were the reason for. */
export async function clearRelaxing(problem: Case, names: string[]): Promise<Project> {
  const { project, name } = problem;
  const isOwn = (entry: Scoped): boolean => names.includes(entry.package);
  let links = [
    ...linksBelow(problem.old?.get(name), names, ["holder", "dependency"]),
    ...environmentIn(problem).relax.filter(isOwn)
      .map((entry) => ({ holder: entry.package, dependency: entry.requirement.name })),
  ];
  if (links.length === 0) return project;
  const without = withoutLinks(problem, links);
  const relaxOf = (each: Project, environment: string): string =>
    String(environmentIn({ project: each, name: environment }).relax.map(formatScoped));
  // Extras, groups and heirs share the environment's entries.
  for (const other of new Set([name, ...project.config.environments.keys()])) {
    if (links.length === 0 || relaxOf(project, other) === relaxOf(without, other)) continue;
    const needed = (await stillNeeded(problem, other, links)).map((link) => JSON.stringify(link));
    links = links.filter((link) => !needed.includes(JSON.stringify(link)));
  }
  return withoutLinks(problem, links);
}
