// What to tell the user of a conflict. It takes one more resolution, and runs no package's code.

import { UserError } from "../base/errors.ts";
import { commandFor, commandLine } from "../base/wording.ts";
import { hasSource, type Requirement } from "../packaging/requirements.ts";
import { artifactRanker } from "../packaging/tags.ts";
import { isPin, isPrerelease, spanOf } from "../packaging/versions.ts";
import { reach, rootsOf } from "../project/lock/graph.ts";
import { label, type LockedPackage } from "../project/lock/model.ts";
import { withUnsavedEdits } from "../project/lock/unsaved_edits.ts";
import { unsavedEdits } from "../project/project.ts";
import { type Conflict, ConflictError, fixHint } from "../resolve/conflict.ts";
import { coveragesFor, resolverFor } from "../resolve/coverage.ts";
import { questionFor } from "../resolve/environment.ts";
import { readDeclared } from "../resolve/relaxed_bounds.ts";
import type { Target } from "../resolve/target.ts";
import { type Case, environmentIn, lockedFloors, targetOf } from "./attempt.ts";
import { librariesBehind } from "./isolating.ts";
import type { Retry } from "./retry.ts";

const YEAR_MS = 365 * 24 * 3600 * 1000;

/** Whether a release older than the one asked for was written for `contested`. */
async function wasWrittenFor(
  release: LockedPackage,
  contested: LockedPackage,
  needs: LockedPackage[],
  target: Target,
): Promise<boolean> {
  if (release.uploaded && contested.uploaded) {
    return Date.parse(release.uploaded) > Date.parse(contested.uploaded) - YEAR_MS;
  }
  // Without dates, only a bound on the package shows that its authors had versions in mind.
  const user = [release, ...needs]
    .find(({ dependencies }) => dependencies.some(({ name }) => name === contested.name));
  const [file] = artifactRanker(target.python.tags)(Object.keys(user?.artifacts ?? {}));
  const declared = file?.endsWith(".whl") && await readDeclared(user!, [contested.name], target);
  return (declared || []).some(({ specifiers }) => specifiers !== "");
}

/**
 * Another release of `library` that fits. Where its bound is an upper one, only a newer release
 * counts, since an older one that fits merely lacks the bound.
 */
async function findFittingRelease(
  problem: Case,
  library: Requirement,
  { name, older }: Conflict,
): Promise<LockedPackage | undefined> {
  const environment = environmentIn(problem);
  const isTooOld = older.roots.includes(library.name);
  const failed = isPin(library.specifiers)
    ? library.specifiers.slice(2)
    : older.holder === library.name && older.version;
  if (isTooOld && !failed) return undefined;
  const specifiers = isTooOld ? `>${spanOf([failed as string])[0]}` : "";
  const freed = (list: Requirement[]): Requirement[] =>
    list.filter((each) => !environment.isolate.includes(each.name))
      .map((each) => each.name === library.name ? { ...each, specifiers } : each);
  const target = await targetOf(problem);
  const previous = problem.old?.get(problem.name);
  // Isolated packages adapt to the rest, so they are left out. So is a pyproject.toml's own
  // project, whose metadata repeats the pin, and whose dependencies are all listed anyway.
  const own = (environment.pyproject?.projects ?? []).map(({ requirement }) => requirement.name);
  const packages = freed(rootsOf(environment)).filter((each) => !own.includes(each.name));
  const asked = { ...environment, packages, devPackages: [], isolate: [] };
  const { request } = await questionFor({ ...target, environment: asked }, previous, []);
  const backend = await target.backend();
  const resolution = await resolverFor(backend, target)({
    ...request,
    ...coveragesFor(backend, target, previous?.inputs).at(-1)!,
    constraints: [
      ...request.constraints,
      ...lockedFloors(problem).filter((each) => ![library.name, name].includes(each.name)),
    ],
    pins: request.pins.filter((pin) => backend.universal && pin.name !== library.name),
    forks: [],
  });
  const needs = [
    ...reach(resolution.packages, [{ ...library, specifiers }], target.python.markers).packages
      .keys(),
  ];
  const [release, contested] = [library.name, name].map((wanted) =>
    needs.find((each) => each.name === wanted)
  );
  // A resolver takes a pre-release where nothing else fits, which is no advice to give.
  if (!release || (isPrerelease(release.version) && !(failed && isPrerelease(failed)))) {
    return undefined;
  }
  if (isTooOld) return release;
  return contested && await wasWrittenFor(release, contested, needs, target) ? release : undefined;
}

/** The part of a hint that offers another release of the library, if one fits. */
export async function offerRelease(
  problem: Case,
  conflict: Conflict,
  retry: Retry,
): Promise<string | undefined> {
  const environment = environmentIn(problem);
  const libraries = librariesBehind(problem, conflict);
  const chosen = libraries.find((name) => problem.named.includes(name)) ?? libraries[0];
  const library = rootsOf(environment).find((each) => each.name === chosen && !hasSource(each));
  const release = library && await withUnsavedEdits(
    unsavedEdits(problem.project),
    () => findFittingRelease(problem, library, conflict),
  ).catch((cause) => {
    // The conflict is still what the user needs to hear of.
    if (!(cause instanceof UserError)) throw cause;
  });
  if (!release) return undefined;
  const pinned = { ...library, specifiers: `==${release.version}` };
  const commands = retry.withRelease(pinned, !environment.packages.includes(library));
  return `${label(release)} fits:\n  ${commands.map(commandLine).join(" && ")}`;
}

/** The two flags, each with a command of its own where the failed one cannot take it. */
function describeChoices(problem: Case, conflict: Conflict, retry: Retry): string {
  const { name, named } = problem;
  const [library = "LIBRARY"] = librariesBehind(problem, conflict);
  const command = (flag: string): string =>
    `\`${commandLine(commandFor("add", name, flag, library))}\``;
  const isAdding = retry.withFix[1] === "add";
  const isolating = named.includes(library)
    ? "--isolate"
    : `${command("--isolate")}${isAdding ? ", run first," : ""}`;
  return `${
    isAdding ? "--relax" : command("--relax")
  } drops the bound, and ${isolating} gives ${library} its own ${conflict.name}`;
}

/** `error` with the ways past it, the one that needs no cure first. */
export async function withAdvice(
  error: ConflictError,
  problem: Case,
  retry: Retry,
): Promise<ConflictError> {
  const { conflict } = error;
  const offer = await offerRelease(problem, conflict, retry);
  const fix = fixHint(retry.withFix);
  const lines = offer ? [offer, `Or ${fix}`] : [fix];
  lines.push(`To choose yourself: ${describeChoices(problem, conflict, retry)}.`);
  return new ConflictError(conflict, error.environment, lines.join("\n"));
}
