// The cure that lets a library keep its own copy of what conflicts: which library that has to be.

import { addIsolated } from "../project/edit/isolate.ts";
import { rootsOf } from "../project/lock/graph.ts";
import { type Conflict, ConflictError, type Party } from "../resolve/conflict.ts";
import { canIsolate } from "../store/private_copies.ts";
import {
  attempt,
  type Candidate,
  type Case,
  closureOf,
  environmentIn,
  NoCure,
  targetOf,
} from "./attempt.ts";

/** Each try resolves every side, so the search is cut short. */
const MOST_TRIES = 12;

/**
 * The listed packages that may be behind one party to a conflict. A resolver's account need not
 * name them all.
 */
function rootsBehind(problem: Case, { holder, roots }: Party): string[] {
  if (holder === undefined) return [];
  const locked = problem.old?.get(problem.name);
  const earlier = rootsOf(environmentIn(problem)).map(({ name }) => name)
    .filter((name) => closureOf([name], locked).some((entry) => entry.name === holder));
  const found = [...roots, ...earlier];
  return found.length > 0 ? found : problem.named;
}

/**
 * What to isolate, the likeliest first: the side with the older pins, so the program gets the
 * newer.
 */
export function librariesBehind(problem: Case, { name, older, newer }: Conflict): string[] {
  const { isolate, pyproject } = environmentIn(problem);
  const own = (pyproject?.projects ?? []).map(({ requirement }) => requirement.name);
  const all = [...rootsBehind(problem, older), ...rootsBehind(problem, newer), ...problem.named];
  return [...new Set(all)].filter((each) => ![name, ...isolate, ...own].includes(each));
}

/**
 * The fewest libraries with which the environment locks, of those that `choose` offers at each
 * conflict.
 */
async function isolateAmong(
  problem: Case,
  first: Conflict,
  choose: (conflict: Conflict) => string[],
): Promise<Candidate | undefined> {
  const pending: [names: string[], left: Conflict][] = [[[], first]];
  const tried = new Set<string>();
  for (const [names, conflict] of pending) {
    for (const library of choose(conflict).filter((each) => !names.includes(each))) {
      const more = [...names, library].sort();
      if (tried.has(String(more)) || tried.add(String(more)).size > MOST_TRIES) continue;
      const outcome = await attempt(problem, addIsolated(problem.project, problem.name, more));
      if (!(outcome instanceof ConflictError)) return outcome;
      pending.push([more, outcome.conflict]);
    }
  }
}

/** Isolates libraries, starting with one behind `first`, until the environment locks. */
export async function isolateUntilLocked(problem: Case, first: ConflictError): Promise<Candidate> {
  if (!canIsolate((await targetOf(problem)).python)) {
    throw new NoCure("private copies need CPython 3.10 or later, in its standard build", {
      hint: "raise the environment's python_version",
    });
  }
  const all = (conflict: Conflict): string[] => librariesBehind(problem, conflict);
  const older = (conflict: Conflict): string[] =>
    all(conflict).filter((name) => !conflict.newer.roots.includes(name));
  const candidate = await isolateAmong(problem, first.conflict, older) ??
    await isolateAmong(problem, first.conflict, all);
  if (candidate) return candidate;
  throw new NoCure("no library can be kept apart so that the conflict goes", {
    hint: "try --relax, or another release of the library",
  });
}
