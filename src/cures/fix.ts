// `--fix`: tries the cures in turn, and keeps the first that passes its trial.

import { BackendError } from "../backends/invoke.ts";
import { UserError } from "../base/errors.ts";
import { notice } from "../base/output.ts";
import { commandFor, commandLine, listed } from "../base/wording.ts";
import { formatRequirement } from "../packaging/requirements.ts";
import { formatScoped } from "../project/config/scoped.ts";
import { addIsolated } from "../project/edit/isolate.ts";
import { setScoped } from "../project/edit/scoped.ts";
import { rootsOf } from "../project/lock/graph.ts";
import { label } from "../project/lock/model.ts";
import { type BrokenBound, brokenBounds, describeBroken } from "../project/lock/relaxed.ts";
import { ConflictError, NOTHING_TO_CURE } from "../resolve/conflict.ts";
import { offerRelease, type Retry } from "./advice.ts";
import {
  attempt,
  type Candidate,
  type Case,
  closureOf,
  environmentIn,
  NoCure,
  openCase,
} from "./attempt.ts";
import { isolateUntilLocked, librariesBehind } from "./isolating.ts";
import { linkOf, relaxUntilLocked, withoutLinks } from "./relaxing.ts";
import { type Drift, findDrift, rankSuspects } from "./release_day.ts";
import { judge, type Verdict } from "./verdict.ts";

/** Each suspect costs a lock, an install and a trial. */
const MOST_SUSPECTS = 6;

interface Cure extends Candidate {
  /** What is tried, such as "dropping the bound sphinx<8". */
  title: string;
  /** The packages that it may break. */
  libraries: string[];
  /** The closing sentence, given the words that say what passed. */
  conclude(passes: string): string;
}

interface Tried {
  title: string;
  cure?: Cure;
  verdict: Verdict;
}

export interface Fixed extends Candidate {
  /** What to tell the user once the change is saved. */
  conclusion: string;
}

function distinct(items: string[]): string[] {
  return [...new Set(items)];
}

/** The bounds that `candidate` breaks, and the config did not relax before. */
function newlyBroken(problem: Case, candidate: Candidate | undefined): BrokenBound[] {
  const known = environmentIn(problem).relax.map(formatScoped);
  const fresh =
    candidate?.locked.inputs?.relax.filter((entry) => !known.includes(formatScoped(entry))) ?? [];
  return brokenBounds(candidate?.locked.packages ?? []).filter(({ holder, bound }) =>
    fresh.some((each) => each.package === holder.name && each.requirement.name === bound.name)
  );
}

function byRelaxing(problem: Case, candidate: Candidate): Cure {
  const broken = newlyBroken(problem, candidate);
  const holders = distinct(broken.map(({ holder }) => holder.name));
  const users = problem.named.filter((name) =>
    closureOf([name], candidate.locked).some((entry) => holders.includes(entry.name))
  );
  const bounds = distinct(broken.map(({ bound }) => formatRequirement(bound)));
  const versions = listed(distinct(broken.map(({ dependency }) => label(dependency))));
  const libraries = distinct([...users, ...holders]);
  const whose = libraries.length === 1
    ? "its"
    : libraries.length === holders.length
    ? "their"
    : `${listed(holders)}'s`;
  const dropped = `${whose} ${broken.length > 1 ? "bounds are" : "bound is"} dropped`;
  return {
    ...candidate,
    title: `dropping ${listed(bounds)} from ${listed(holders)}`,
    libraries,
    conclude: (passes) => `${subjectOf(libraries, passes)} on ${versions}, so ${dropped}`,
  };
}

/** `passes` starts with a verb in the singular. */
function subjectOf(libraries: string[], passes: string): string {
  return `${listed(libraries)} ${
    libraries.length > 1 ? passes.replace(/(?<=ss)es\b|s\b/, "") : passes
  }`;
}

function byIsolating(
  problem: Case,
  candidate: Candidate,
  libraries: string[],
  held: Drift[] = [],
): Cure {
  const limits = listed(held.map(({ limit, version }) => `${limit.requirement.name} ${version}`));
  const relaxed = newlyBroken(problem, candidate).map((broken) => `${describeBroken(broken)}\n`);
  const owners = distinct(held.map(({ limit }) => limit.package));
  return {
    ...candidate,
    title: `isolating ${listed(libraries)}${
      limits && `, with the ${limits} of ${listed(owners)}'s release day`
    }`,
    libraries,
    conclude: (passes) =>
      `${relaxed.join("")}${subjectOf(libraries, passes)} when isolated${
        limits && `, with ${limits}`
      }, so that is kept`,
  };
}

/**
 * Isolates the libraries that failed when relaxed. The others stay relaxed, and so does a plugin
 * towards its host, which it has to share.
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
  const candidate = await isolateUntilLocked(base, conflict);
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
  let tried: Tried;
  let title = fallbackTitle;
  try {
    const cure = await find();
    title = cure.title;
    tried = { title, cure, verdict: await judge(problem, cure, cure.libraries, test) };
  } catch (error) {
    // A failing network or disk says nothing about the cure.
    const isFinal = error instanceof NoCure || error instanceof ConflictError ||
      (error instanceof BackendError && error.kind !== "trouble");
    if (!isFinal) throw error;
    tried = { title, verdict: { result: "failed", seen: [error.message], evidence: "" } };
  }
  return tried;
}

function reportOf(tries: Tried[]): string {
  return tries.map(({ title, verdict: { result, seen } }, at) => {
    const heading = `${result === "ruled out" ? "Ruled out" : "Tried"} ${title}:`;
    const isAsBefore = String(seen) === String(tries[at - 1]?.verdict.seen);
    return isAsBefore ? `${heading} the same` : [heading, ...seen].join("\n  ");
  }).join("\n");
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

function conclusionOf({ cure, verdict }: Tried, test: string | undefined): string {
  if (verdict.result === "unproven") {
    return `${
      cure!.conclude("fails no worse than it does alone")
    }. That proves little: try it with --test.`;
  }
  if (test !== undefined) return `${cure!.conclude("passes your test")}.`;
  return verdict.isPartial
    ? `${cure!.conclude("imports")}. Not all of it could be tried, so run your tests.`
    : `${cure!.conclude("imports cleanly")}. Run your tests.`;
}

async function noCureFound(
  problem: Case,
  start: Candidate | ConflictError,
  tries: Tried[],
  retry: Retry,
): Promise<UserError> {
  const detail = reportOf(tries);
  if (!(start instanceof ConflictError)) {
    return new UserError("there is no conflict, but the trial fails, so nothing was changed", {
      detail,
      hint: "check that your test passes without this change; `add` without --fix runs no trial",
    });
  }
  const [name] = librariesBehind(problem, start.conflict);
  const library = rootsOf(environmentIn(problem)).find((each) => each.name === name);
  const add = library && commandLine(commandFor("add", library.name, formatRequirement(library)));
  const offer = await offerRelease(problem, start.conflict, retry);
  const endings = tries.map(({ verdict }) => verdict.testEnding);
  if (
    endings.length > 1 && endings.every((each) => each !== undefined && each === endings[0]) &&
    !offer
  ) {
    return new UserError(
      "your test fails in the same way under every cure, so nothing was changed",
      {
        detail,
        hint:
          `check that it passes with ${name} alone; if it does, run that in a worker, with \`envknit.worker\``,
      },
    );
  }
  const isRuledOut = tries.some(({ verdict }) => verdict.result === "ruled out");
  return new UserError(`no cure works for ${start.conflict.name}, so nothing was changed`, {
    detail,
    hint:
      `${offer ? `${offer}\nOr ` : ""}run the library in a process of its own: ${
        add ? `\`${add}\`, and then ` : ""
      }` +
      `\`envknit.worker("${name ?? "NAME"}")\` in your program` +
      (isRuledOut ? "\nWith --test COMMAND, your own test decides on what was ruled out." : ""),
  });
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
  const tries: Tried[] = [];
  const hasPassed = (): boolean => tries.at(-1)?.verdict.result === "passed";
  if (start instanceof ConflictError) {
    notice(start.message);
    tries.push(
      await tryCure(
        problem,
        test,
        "dropping the bound",
        async () => byRelaxing(problem, await relaxUntilLocked(problem, start)),
      ),
    );
    if (!hasPassed()) {
      tries.push(
        await tryCure(problem, test, "isolating", () => isolateCulprits(problem, start, tries[0]!)),
      );
    }
  } else {
    const { named } = problem;
    const conclude = (passes: string): string => `${subjectOf(named, passes)}, and needs no cure`;
    const title = `${listed(named)} with no cure, as nothing conflicts`;
    tries.push(
      await tryCure(
        problem,
        test,
        title,
        () => Promise.resolve({ ...start, title, libraries: named, conclude }),
      ),
    );
  }
  const last = tries.at(-1)!;
  if (!hasPassed() && last.cure && last.verdict.evidence.trim() && !last.verdict.haveCopiesMet) {
    tries.push(...await tryReleaseDay(problem, test, last));
  }
  const kept = hasPassed()
    ? tries.at(-1)
    : tries.find(({ verdict }) => verdict.result === "unproven");
  if (kept === undefined) throw await noCureFound(problem, start, tries, retry);
  notice(reportOf(tries));
  return {
    project: kept.cure!.project,
    locked: kept.cure!.locked,
    conclusion: conclusionOf(kept, test),
  };
}
