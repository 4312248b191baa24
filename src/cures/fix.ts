// `--fix`: tries the cures in turn, and keeps the first that passes its trial.
// Relaxing comes first because it works more often: of 32 reported conflicts, it cured 23 and
// isolating 13.

import { BackendError } from "../backends/invoke.ts";
import { notice } from "../base/output.ts";
import { addIsolated } from "../project/edit/isolate.ts";
import { setScoped } from "../project/edit/scoped.ts";
import { ConflictError, NOTHING_TO_CURE } from "../resolve/conflict.ts";
import {
  attempt,
  type Candidate,
  type Case,
  closureOf,
  environmentIn,
  NoCure,
  openCase,
} from "./attempt.ts";
import {
  asItIs,
  byIsolating,
  byRelaxing,
  conclusionOf,
  type Cure,
  newlyBroken,
  noCureFound,
  reportOf,
  type Tried,
} from "./fix_report.ts";
import { isolateUntilLocked } from "./isolating.ts";
import { type Link, linkOf, relaxUntilLocked, withoutLinks } from "./relaxing.ts";
import { type Drift, findDrift, rankSuspects } from "./release_day.ts";
import type { Retry } from "./retry.ts";
import { judge, type Verdict } from "./verdict.ts";

/** Each suspect costs a lock, an install and a trial. */
const MOST_SUSPECTS = 6;

export interface Fixed extends Candidate {
  /** What to tell the user once the change is saved. */
  conclusion: string;
}

/** A relaxed package may have gone with an isolated one, and be back within its bound. */
async function dropIdleRelaxing(
  problem: Case,
  candidate: Candidate,
  links: Link[],
): Promise<Candidate> {
  const inUse = newlyBroken(problem, candidate).map(linkOf);
  const idle = links.filter(({ holder, dependency }) =>
    !inUse.some((each) => each.holder === holder && each.dependency === dependency)
  );
  if (idle.length === 0) return candidate;
  const outcome = await attempt(
    problem,
    withoutLinks({ ...problem, project: candidate.project }, idle),
  );
  return outcome instanceof ConflictError ? candidate : outcome;
}

/**
 * Isolates the libraries that failed when relaxed. The others stay relaxed, and so does a plugin
 * towards its framework, which it has to share.
 */
async function isolateCulprits(
  problem: Case,
  first: ConflictError,
  { cure, verdict }: Tried,
): Promise<Cure> {
  const { culprits = [], plugins = [] } = verdict;
  const suspects = culprits.length > 0 ? closureOf(culprits, cure?.locked) : cure?.locked.packages;
  const broken = newlyBroken(problem, cure);
  const unsound = broken
    .filter(({ holder, dependency }) =>
      suspects!.includes(holder) &&
      !plugins.some((each) => each.holder === holder.name && each.dependency === dependency.name)
    );
  let [base, conflict] = [problem, first];
  if (unsound.length > 0 && unsound.length < broken.length) {
    const project = withoutLinks({ ...problem, project: cure!.project }, unsound.map(linkOf));
    const left = await attempt(problem, project);
    if (left instanceof ConflictError) [base, conflict] = [{ ...problem, project }, left];
  }
  const stillRelaxed = base === problem ? [] : broken.filter((each) => !unsound.includes(each));
  const isolated = await isolateUntilLocked(base, conflict);
  const candidate = await dropIdleRelaxing(problem, isolated, stillRelaxed.map(linkOf));
  const before = environmentIn(problem).isolate;
  return byIsolating(
    problem,
    candidate,
    candidate.locked.inputs!.isolate.filter((name) => !before.includes(name)),
  );
}

/** Finds a cure and judges it. One that cannot be had counts as failed. */
async function tryCure(
  problem: Case,
  test: string | undefined,
  fallbackTitle: string,
  find: () => Promise<Cure>,
): Promise<Tried> {
  let title = fallbackTitle;
  try {
    const cure = await find();
    title = cure.title;
    return { title, cure, verdict: await judge(problem, cure, cure.libraries, test) };
  } catch (error) {
    // A failing network or disk says nothing about the cure.
    const isFinal = error instanceof NoCure || error instanceof ConflictError ||
      (error instanceof BackendError && error.kind !== "trouble");
    if (!isFinal) throw error;
    return { title, verdict: { result: "failed", seen: [error.message], evidence: "" } };
  }
}

/** The last line of a failure, by which a try that got further is told from one that did not. */
function symptomOf({ evidence }: Verdict): string | undefined {
  return evidence.match(/^\W*[\w.]*(Error|Exception)\b.*/gm)?.at(-1)?.replace(/\/\S+|0x\w+/g, "");
}

/** Takes suspects back to the library's release day, one by one, and keeps those that help. */
async function tryReleaseDay(
  problem: Case,
  test: string | undefined,
  failed: Tried,
): Promise<Tried[]> {
  const { libraries, project } = failed.cure!;
  let drifts: Drift[] = [];
  for (const library of libraries) drifts.push(...await findDrift(problem, failed.cure!, library));
  const tries: Tried[] = [];
  let held: Drift[] = [];
  for (let { verdict } = failed; verdict.result !== "passed" && tries.length < MOST_SUSPECTS;) {
    const [suspect] = rankSuspects(drifts, verdict.evidence);
    if (suspect === undefined) break;
    drifts = drifts.filter((each) => each !== suspect);
    const more = [...held, suspect];
    const title = byIsolating(problem, failed.cure!, libraries, more).title;
    const tried = await tryCure(problem, test, title, async () => {
      const isolated = addIsolated(project, problem.name, libraries);
      const limits = more.map(({ limit }) => limit);
      const outcome = await attempt(
        problem,
        setScoped(isolated, problem.name, "private_constraints", limits),
      );
      if (outcome instanceof ConflictError) throw outcome;
      return byIsolating(problem, outcome, libraries, more);
    });
    tries.push(tried);
    const hasHelped = tried.verdict.result === "passed" ||
      (symptomOf(tried.verdict) ?? symptomOf(verdict)) !== symptomOf(verdict);
    if (hasHelped) [held, verdict] = [more, tried.verdict];
  }
  return tries;
}

/** Relaxes, and isolates if that does not pass. */
async function tryBothCures(
  problem: Case,
  test: string | undefined,
  conflict: ConflictError,
): Promise<Tried[]> {
  notice(conflict.message);
  const relax = async (): Promise<Cure> =>
    byRelaxing(problem, await relaxUntilLocked(problem, conflict));
  const relaxed = await tryCure(problem, test, "dropping the bound", relax);
  if (relaxed.verdict.result === "passed") return [relaxed];
  const isolate = (): Promise<Cure> => isolateCulprits(problem, conflict, relaxed);
  return [relaxed, await tryCure(problem, test, "isolating", isolate)];
}

/**
 * The cure to keep where none has passed: the first that fails just as the last one does. The last
 * is closest to the library's own versions.
 */
function chooseUnproven(tries: Tried[]): Tried | undefined {
  const unproven = tries.filter(({ verdict }) => verdict.result === "unproven");
  return unproven.find(({ verdict }) =>
    String(verdict.seen) === String(unproven.at(-1)!.verdict.seen)
  );
}

/** The cure for the case. `test` is the user's own check. */
export async function findCure(
  given: Case,
  test: string | undefined,
  retry: Retry,
): Promise<Fixed> {
  const [problem, start] = await openCase(given);
  if (!(start instanceof ConflictError) && problem.named.length === 0) {
    return { ...start, conclusion: NOTHING_TO_CURE };
  }
  const cures = start instanceof ConflictError ? await tryBothCures(problem, test, start) : [
    await tryCure(problem, test, "no cure", () => Promise.resolve(asItIs(start, problem.named))),
  ];
  const last = cures.at(-1)!;
  const { result, evidence, haveCopiesMet } = last.verdict;
  const mayHaveDrifted = result !== "passed" && evidence.trim() !== "" && !haveCopiesMet;
  const tries = [...cures, ...mayHaveDrifted ? await tryReleaseDay(problem, test, last) : []];
  const kept = tries.find(({ verdict }) => verdict.result === "passed") ?? chooseUnproven(cures);
  if (kept === undefined) throw await noCureFound(problem, start, tries, retry);
  notice(reportOf(tries));
  const { project, locked } = kept.cure!;
  return { project, locked, conclusion: conclusionOf(kept, test) };
}
