// Judges one cure: installs it, applies the rules that no import can check, and runs the trials.

import { UserError } from "../base/errors.ts";
import { count, listed, someOf } from "../base/wording.ts";
import type { Prepared } from "../launch/prepare.ts";
import { compareText } from "../packaging/names.ts";
import { label, lockedAs } from "../project/lock/model.ts";
import { brokenBounds } from "../project/lock/relaxed.ts";
import { inEnvironment } from "../resolve/lock_environments.ts";
import type { ViewPackage } from "../store/view_packages.ts";
import { type Candidate, type Case, closureOf, targetOf } from "./attempt.ts";
import { refuseInseparable } from "./inseparable.ts";
import { copiesOutside, describePlugin } from "./plugins.ts";
import type { Link } from "./relaxing.ts";
import { lacksPkgResources } from "./release_day.ts";
import { runUserTest, type TestResult } from "./test_command.ts";
import {
  type Findings,
  installForTrial,
  type Outcome,
  type Survey,
  surveyLibrary,
  tryLibrary,
} from "./trial.ts";

export interface Verdict {
  /**
   * An `unproven` cure has no failure of its own, but a main part of the library loads in no
   * version.
   */
  result: "passed" | "unproven" | "failed" | "ruled out";
  /** What was seen, a line each. */
  seen: string[];
  /** Tracebacks and the test's output, in which a dependency at fault may be named. */
  evidence: string;
  /** The libraries that failed, where the failure tells. */
  culprits?: string[];
  /** Each relaxed library that plugs into the package, and so has to go on sharing it. */
  plugins?: Link[];
  /** Whether the test made objects cross between copies, which no older dependency mends. */
  haveCopiesMet?: boolean;
  /** What was seen of a failing test. */
  testEnding?: string;
  /** Whether a part of the library went untried. */
  isPartial?: boolean;
}

/**
 * A library on trial, with the packages that it runs on against its own bounds, or has copies of.
 */
interface Subject {
  library: ViewPackage;
  relaxedOn: ViewPackage[];
  copies: ViewPackage[];
  survey: Survey;
}

async function subjectsOf(
  prepared: Prepared,
  { locked }: Candidate,
  libraries: string[],
): Promise<Subject[]> {
  const { viewPackages } = prepared;
  const broken = brokenBounds(locked.packages);
  const subjects = [];
  for (const name of libraries) {
    const library = viewPackages.find((pkg) => pkg.name === name && !pkg.routing?.isOutside);
    // A package for another platform is not installed here.
    if (library === undefined) continue;
    const below = closureOf([name], locked);
    const relaxedOn = viewPackages.filter((pkg) =>
      broken.some(({ holder, dependency }) =>
        below.includes(holder) && label(dependency) === label(pkg)
      )
    );
    const copies = copiesOutside(viewPackages, name);
    const survey = await surveyLibrary(prepared, library, relaxedOn, copies);
    subjects.push({ library, relaxedOn, copies, survey });
  }
  return subjects;
}

/** Why the cure would go wrong in a way that no import shows. */
function objectionTo(
  { library, copies, survey: { linked, patched } }: Subject,
): string | undefined {
  if (linked.length > 0) {
    return `the native code of ${library.name} was built against another ${
      linked[0]
    }, and could crash`;
  }
  const [role] = copies.flatMap(({ name }) => describePlugin(library, name) ?? []);
  if (role) return `${role}, and would work only with its own copy`;
  if (patched.length > 0) {
    return `${library.name} patches ${patched[0]}, and would patch only its own copy`;
  }
}

/** One line of an error, without the path that Python puts after a failed import. */
function shorten(line: string): string {
  return line.replace(/ \(\/.*\)$/, "").replace(/(?<=^.{200}).+/, "…");
}

function describeFailure({ kind, target, error = "" }: Outcome): string {
  if (error.includes(`there is no ${target}`)) return `it uses ${target}, which is gone`;
  if (kind === "keyword") return `it calls ${target}, and that parameter is gone`;
  return `the ${kind} ${target} fails: ${shorten(error)}`;
}

/** What fails with the library's own versions too, and leaves it of little use. */
function findStopper({ passed, excused, isImportable }: Findings): Outcome | undefined {
  if (!isImportable) return excused[0];
  // A missing top-level module is an optional dependency, and anything else has changed.
  const hasMovedOn = /^(ImportError|AttributeError|ModuleNotFoundError: No module named '\w+\.)/;
  const entryPoint = excused.find(({ kind, error }) =>
    kind === "entry point" && (hasMovedOn.test(error!) || lacksPkgResources(error))
  );
  // A few such modules are helpers for building or testing, which no user imports. They are sorted
  // because each cure loads them in another order, and equal failures have to read the same.
  const outdated = excused.filter(({ error }) => lacksPkgResources(error))
    .sort((a, b) => compareText(a.target, b.target));
  return entryPoint ?? (outdated.length * 4 > passed.length ? outdated[0] : undefined);
}

function describeFindings(findings: Findings): string[] {
  const { library, passed, failed, excused, untried } = findings;
  if (failed.length > 0) {
    const more = failed.length > 1 ? ` (and ${count(failed.length - 1, "more failure")})` : "";
    return [`${describeFailure(failed[0]!)}${more}`];
  }
  const stopper = findStopper(findings);
  if (stopper) return [`with its own versions too, ${describeFailure(stopper)}`];
  const counts = [...Map.groupBy(passed, ({ kind }) => kind)]
    .map(([kind, steps]) => count(steps.length, kind) + (kind === "name" ? " that it uses" : ""));
  const [firstExcused] = excused;
  const rest = [
    ...firstExcused
      ? [
        `${someOf(excused.map(({ target }) => target), 1)} cannot load with its own versions ` +
        `either (${shorten(firstExcused.error!)})`,
      ]
      : [],
    ...untried > 0 ? [`${untried} more went untried`] : [],
  ];
  return [`${library}: ${[`loaded ${listed(counts) || "nothing"}`, ...rest].join("; ")}`];
}

function describeTest({ ok, output, meetings }: TestResult): string[] {
  if (ok) return ["your test passes", ...meetings.slice(0, 1).map((line) => `but ${line}`)];
  // The lines of a traceback are indented, and the runtime's hint is about a saved cure.
  const ending = output.split("\n").filter((line) => /^(?!Traceback |hint: )\S/.test(line)).slice(
    -3,
  );
  return [
    `your test fails${ending.length > 0 ? ":" : ""}`,
    ...ending.map((line) => `  ${shorten(line)}`),
  ];
}

/** `libraries` are those that the cure may break. With `test`, that command has the last word. */
export async function judge(
  problem: Case,
  candidate: Candidate,
  libraries: string[],
  test: string | undefined,
): Promise<Verdict> {
  const { project, locked } = candidate;
  const target = await targetOf({ ...problem, project });
  const prepared = await inEnvironment(
    problem.name,
    "install",
    () => installForTrial(target, locked),
  );
  try {
    await refuseInseparable(prepared, lockedAs(problem.old, problem.name).packages);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { result: "failed", seen: [error.message], evidence: "" };
  }
  const subjects = await subjectsOf(prepared, candidate, libraries);
  const plugins = subjects.flatMap(({ library, relaxedOn }) =>
    relaxedOn.filter(({ name }) => describePlugin(library, name)).map(({ name }) => ({
      holder: library.name,
      dependency: name,
    }))
  );
  const objections = subjects.flatMap((subject) => objectionTo(subject) ?? []);
  const objectionable = subjects.filter(objectionTo).map(({ library }) => library.name);
  const isRuledOut = objections.length > 0 && test === undefined;

  const findings = [];
  for (const { library, survey } of subjects) {
    if (isRuledOut && objectionable.includes(library.name)) continue;
    findings.push(await tryLibrary(prepared, locked, library, survey));
  }
  const seen = [...objections, ...findings.flatMap(describeFindings)];
  const traces = findings.flatMap((each) => [...each.failed, findStopper(each)])
    .map((outcome) => outcome?.trace ?? "").join("\n");
  const isPartial = findings.some(({ excused, untried }) => excused.length + untried > 0);
  const failing = findings.filter(({ failed }) => failed.length > 0).map(({ library }) => library);
  const hasFailed = failing.length > 0;
  const isUnproven = findings.some(({ isImportable }) => !isImportable);
  if (isRuledOut) {
    return {
      result: "ruled out",
      seen,
      evidence: "",
      plugins,
      culprits: [...objectionable, ...failing],
    };
  }
  // A test that passes although the cure breaks the library's very import cannot have used it.
  if (test === undefined || (isUnproven && hasFailed)) {
    const result = hasFailed ? "failed" : findings.some(findStopper) ? "unproven" : "passed";
    return { result, seen, evidence: traces, plugins, culprits: failing, isPartial };
  }
  const lock = new Map([...problem.old ?? [], [problem.name, locked]]);
  const outcome = await runUserTest(test, prepared, { project, lock });
  const result = !outcome.ok ? "failed" : isUnproven ? "unproven" : "passed";
  return {
    result,
    seen: [...seen, ...describeTest(outcome)],
    evidence: `${traces}\n${outcome.output.replace(/^hint: .*/gm, "")}`,
    testEnding: outcome.ok ? undefined : describeTest(outcome).join(),
    haveCopiesMet: outcome.meetings.length > 0,
    plugins,
    culprits: failing,
  };
}
