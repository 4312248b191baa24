// Says what `--fix` tried, what it saw, and how sure it is.

import { UserError } from "../base/errors.ts";
import { distinct } from "../base/lists.ts";
import { commandFor, commandLine, listed } from "../base/wording.ts";
import { formatRequirement } from "../packaging/requirements.ts";
import { formatScoped } from "../project/config/scoped.ts";
import { rootsOf } from "../project/lock/graph.ts";
import { label } from "../project/lock/model.ts";
import { type BrokenBound, brokenBounds, describeBroken } from "../project/lock/relaxed.ts";
import { ConflictError } from "../resolve/conflict.ts";
import { offerRelease } from "./advice.ts";
import { type Candidate, type Case, closureOf, environmentIn } from "./attempt.ts";
import { librariesBehind } from "./isolating.ts";
import { type Drift } from "./release_day.ts";
import type { Retry } from "./retry.ts";
import { type Verdict } from "./verdict.ts";

export interface Cure extends Candidate {
  /** What is tried, such as "isolating flask". */
  title: string;
  /** The packages that it may break. */
  libraries: string[];
  /** The closing sentence, given the words that say what passed. */
  conclude(passes: string): string;
}

export interface Tried {
  title: string;
  cure?: Cure;
  verdict: Verdict;
}

/** The bounds that `candidate` breaks, and the config did not relax before. */
export function newlyBroken(problem: Case, candidate: Candidate | undefined): BrokenBound[] {
  const known = environmentIn(problem).relax.map(formatScoped);
  const fresh =
    candidate?.locked.inputs?.relax.filter((entry) => !known.includes(formatScoped(entry))) ?? [];
  return brokenBounds(candidate?.locked.packages ?? []).filter(({ holder, bound }) =>
    fresh.some((each) => each.package === holder.name && each.requirement.name === bound.name)
  );
}

export function byRelaxing(problem: Case, candidate: Candidate): Cure {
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

/**
 * The libraries' names and then `passes`, whose first verb is made plural for several libraries.
 */
function subjectOf(libraries: string[], passes: string): string {
  return `${listed(libraries)} ${
    libraries.length > 1 ? passes.replace(/(?<=ss)es\b|s\b/, "") : passes
  }`;
}

export function byIsolating(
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

export function asItIs(candidate: Candidate, libraries: string[]): Cure {
  return {
    ...candidate,
    title: `${listed(libraries)} with no cure, as nothing conflicts`,
    libraries,
    conclude: (passes) => `${subjectOf(libraries, passes)} with no cure`,
  };
}

export function reportOf(tries: Tried[]): string {
  return tries.map(({ title, verdict: { result, seen } }, at) => {
    const heading = `${result === "ruled out" ? "Ruled out" : "Tried"} ${title}:`;
    const isAsBefore = String(seen) === String(tries[at - 1]?.verdict.seen);
    return isAsBefore ? `${heading} the same` : [heading, ...seen].join("\n  ");
  }).join("\n");
}

export function conclusionOf({ cure, verdict }: Tried, test: string | undefined): string {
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

export async function noCureFound(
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
  const worker = `run the library in a process of its own: ${add ? `\`${add}\`, and then ` : ""}` +
    `\`envknit.worker("${name ?? "NAME"}")\` in your program`;
  const ways = offer ? [offer, `Or ${worker}`] : [worker];
  if (tries.some(({ verdict }) => verdict.result === "ruled out")) {
    ways.push("With --test COMMAND, your own test decides on what was ruled out.");
  }
  return new UserError(`no cure works for ${start.conflict.name}, so nothing was changed`, {
    detail,
    hint: ways.join("\n"),
  });
}
