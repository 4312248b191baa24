// Loads a library in a child process, and tells the failures that its own versions do not have.

import { readAsset } from "../assets.ts";
import { UserError } from "../base/errors.ts";
import { makeFolder, pythonIn, readText } from "../base/files.ts";
import { withProgress } from "../base/output.ts";
import { createStaging } from "../base/staging.ts";
import { capture, type Captured } from "../base/subprocess.ts";
import { type Prepared, select } from "../launch/prepare.ts";
import { exactly, hasSource } from "../packaging/requirements.ts";
import { reach, rootsOf } from "../project/lock/graph.ts";
import type { LockedEnvironment } from "../project/lock/model.ts";
import { resolveEnvironment } from "../resolve/environment.ts";
import { type Target, targetFor } from "../resolve/target.ts";
import { installView } from "../store/install_view.ts";
import { linkedFolder } from "../store/projects.ts";
import type { ViewPackage } from "../store/view_packages.ts";
import { NoCure } from "./attempt.ts";
import { entryPointsOf } from "./plugins.ts";

/** One import may take this long. A large library that has no bytecode yet needs much of it. */
const STEP_SECONDS = 30;
/** After this long, no further import of one library is begun. */
const TRIAL_SECONDS = 60;

/** What survey.py found. */
export interface Survey {
  tops: string[];
  modules: string[];
  /** What the library takes from the packages that it is relaxed on. */
  names: string[];
  /** What the library may pass to those packages, such as `httpx.Client(proxies=)`. */
  keywords: string[];
  /** The top-level modules of the library's private copies. */
  copied: string[];
  /** What the library replaces in the packages that it has copies of. */
  patched: string[];
  /** The native files, of the packages that it is relaxed on, that its native code names. */
  linked: string[];
}

export interface Step {
  /** A `keyword` passes unless it is sure to be refused, and a `parameter` only if it is named. */
  kind: "module" | "entry point" | "name" | "keyword" | "parameter";
  target: string;
}

export interface Outcome extends Step {
  /** One line; absent where the step passed. */
  error?: string;
  trace?: string;
}

export interface Findings {
  library: string;
  passed: Step[];
  failed: Outcome[];
  /** These fail in the library's own versions too. */
  excused: Outcome[];
  /** How many steps there was no time for, or lie in a package that did not import. */
  untried: number;
  /** Whether any of the library's top-level modules imports. */
  isImportable: boolean;
}

/**
 * Installs `locked` for a trial. The project goes on using what it had. `donor` lends its bytecode.
 */
export async function installForTrial(
  target: Target,
  locked: LockedEnvironment,
  donor = linkedFolder(target.root, "envs", target.environment.name),
): Promise<Prepared> {
  const { viewPackages } = select(target, locked, true);
  const { view, key } = await installView(viewPackages, target, { previous: donor });
  return { target, viewPackages, view, key, prefix: view };
}

/**
 * The scripts watch the time themselves, so this limit is for a package that hangs Python's start.
 */
function runScript(view: string, name: string, args: string[], cwd?: string): Promise<Captured> {
  const timeoutSeconds = TRIAL_SECONDS + 2 * STEP_SECONDS;
  const argv = [pythonIn(view), "-I", "-c", readAsset(`src/cures/${name}`), ...args];
  return capture(argv, { cwd, timeoutSeconds }).catch((error) => {
    if (!(error instanceof UserError)) throw error;
    throw new NoCure(`Python did not answer in ${timeoutSeconds} s`);
  });
}

export async function surveyLibrary(
  { view }: Prepared,
  library: ViewPackage,
  relaxedOn: ViewPackage[],
  copies: ViewPackage[],
): Promise<Survey> {
  const builds = JSON.stringify(
    [[library], relaxedOn, copies].map((group) => group.map(({ path, name }) => ({ path, name }))),
  );
  const { ok, stdout, stderr } = await runScript(view, "survey.py", [builds]);
  if (ok) return JSON.parse(stdout.trim().split("\n").at(-1)!);
  throw new UserError(`cannot read the files of ${library.name}`, {
    detail: stderr,
    hint: "run `envknit verify --repair`",
  });
}

/**
 * The outcomes of those of `steps` that were begun. A new process goes on after a crash. Steps from
 * `checkpoint` on are left out if an earlier one finds a name missing.
 */
async function runSteps(view: string, steps: Step[], checkpoint?: Step): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  const deadline = Date.now() + TRIAL_SECONDS * 1000;
  for (let rest = steps; rest.length > 0 && Date.now() < deadline;) {
    using work = createStaging();
    const [order, report, cwd] = ["order", "report", "cwd"].map((name) => `${work.path}/${name}`);
    makeFolder(cwd!);
    const seconds = (deadline - Date.now()) / 1000;
    Deno.writeTextFileSync(
      order!,
      JSON.stringify({ steps: rest, seconds, stepSeconds: STEP_SECONDS, checkpoint }),
    );
    const { stderr } = await runScript(view, "trial.py", [order!, report!], cwd);
    const lines: { number: number; ended?: boolean; error?: string; trace?: string }[] =
      (readText(report!) ?? "").split("\n").filter(Boolean).map((line) => JSON.parse(line));
    for (const { number, ended, ...failure } of lines) {
      if (ended) outcomes.push({ ...rest[number]!, ...failure });
    }
    const last = lines.at(-1) ?? { number: 0 };
    if (last.ended) break;
    const step = rest[last.number]!;
    const isLate = lines.length > 0 &&
      Date.now() - Deno.statSync(report!).mtime!.getTime() > (STEP_SECONDS - 1) * 1000;
    const error = isLate ? `it did not finish in ${STEP_SECONDS} s` : "Python crashed";
    outcomes.push({ ...step, error, trace: stderr });
    rest = rest.slice(last.number + 1).filter(({ target }) =>
      !`${target}.`.replace(":", ".").startsWith(`${step.target}.`)
    );
  }
  return outcomes;
}

/** `library` with nothing but what it needs, at the versions that it asks for. */
export function resolveAlone(
  target: Target,
  { inputs, packages }: LockedEnvironment,
  library: string,
  excludeNewer = target.environment.excludeNewer,
): Promise<LockedEnvironment> {
  const roots = rootsOf(inputs!);
  const [entry, need] = [...reach(packages, roots, target.python.markers).packages]
    .find(([{ name }]) => name === library)!;
  const sources = rootsOf(target.environment).filter(hasSource);
  const source = sources.find((each) =>
    each.name === library || (each.path && each.path === entry.path)
  );
  const extras = [...need.extras].filter(Boolean);
  const environment = {
    ...target.environment,
    pythonVersion: target.python.markers.python_version,
    packages: [{ ...source ?? exactly(library, entry.version), extras, marker: undefined }],
    devPackages: [],
    constraints: [],
    overrides: [],
    isolate: [],
    relax: [],
    privateConstraints: [],
    excludeNewer,
  };
  // Where the date allows, the locked versions are preferred, since the store has those.
  const isDated = excludeNewer !== target.environment.excludeNewer;
  const previous = { packages: isDated ? [] : packages.filter(({ privateTo }) => !privateTo) };
  return targetFor(environment, target.root, target.offline, target.python)
    .then((alone) => resolveEnvironment(alone, previous));
}

/** A refused keyword counts only if the library's own versions have a parameter of that name. */
function forOwnVersions({ kind, target }: Step): Step {
  return { kind: kind === "keyword" ? "parameter" : kind, target };
}

/** Those of `outcomes` that fail with the library's own versions too. */
async function findExcused(
  { target, view: donor }: Prepared,
  locked: LockedEnvironment,
  library: string,
  outcomes: Outcome[],
): Promise<Outcome[]> {
  const failed = outcomes.filter(({ error }) => error);
  if (failed.length === 0) return [];
  try {
    const { view } = await installForTrial(
      target,
      await resolveAlone(target, locked, library),
      donor,
    );
    const passing = (await runSteps(view, failed.map(forOwnVersions))).filter(({ error }) =>
      !error
    );
    return failed.filter((step) => {
      const { kind, target } = forOwnVersions(step);
      return !passing.some((each) => each.kind === kind && each.target === target);
    });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // The library's own versions may not install on this Python. Then nothing excuses a failure,
    // and nothing shows that a keyword was ever taken.
    return failed.filter(({ kind }) => kind === "keyword");
  }
}

export function tryLibrary(
  prepared: Prepared,
  locked: LockedEnvironment,
  library: ViewPackage,
  { tops, modules, names, keywords, copied }: Survey,
): Promise<Findings> {
  const stepsOf = (kind: Step["kind"], targets: string[]): Step[] =>
    [...new Set(targets)].map((target) => ({ kind, target }));
  // An entry point into a private copy is for the library to load, and the trial is the host.
  const entryPoints = entryPointsOf(library).map(({ target }) => target).filter((target) =>
    !copied.some((top) => `${target}.`.replace(":", ".").startsWith(`${top}.`))
  );
  const first = [
    ...stepsOf("module", tops),
    ...stepsOf("entry point", entryPoints),
    ...stepsOf("name", names),
    ...stepsOf("keyword", keywords),
  ];
  const rest = stepsOf("module", modules);
  const steps = [...first, ...rest];
  return withProgress(`Importing ${library.name}`, async () => {
    const outcomes = await runSteps(prepared.view, steps, rest[0]);
    const excused = await findExcused(prepared, locked, library.name, outcomes);
    const isImportable = tops.length === 0 ||
      outcomes.some(({ kind, target, error }) =>
        !error && kind === "module" && tops.includes(target)
      );
    const hasStopped = excused.length > 0 && outcomes.length <= first.length;
    if (
      hasStopped && isImportable && outcomes.every((each) => !each.error || excused.includes(each))
    ) {
      const later = await runSteps(prepared.view, rest);
      outcomes.push(...later);
      excused.push(...await findExcused(prepared, locked, library.name, later));
    }
    const failures = outcomes.filter(({ error }) => error);
    // Many keywords are only guessed, so those that do not fail are not worth telling.
    const isTold = ({ kind }: Step): boolean => kind !== "keyword";
    return {
      library: library.name,
      passed: outcomes.filter(({ error }) => !error).filter(isTold),
      failed: failures.filter((each) => !excused.includes(each)),
      excused: excused.filter(isTold),
      untried: steps.length - outcomes.length,
      isImportable,
    };
  });
}
