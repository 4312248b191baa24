// Finds the two requirements behind a failed resolution, and says them in one sentence.
// They are read from the resolver's own account, since asking it which packages clash takes 8 to 27
// runs. Where the account is worded in an unknown way, the user gets that account itself.

import { readReasons, type Reason } from "../backends/failure_reasons.ts";
import { BackendError } from "../backends/invoke.ts";
import { UserError } from "../base/errors.ts";
import { explain } from "../base/output.ts";
import { commandFor, commandLine } from "../base/wording.ts";
import type { Requirement } from "../packaging/requirements.ts";
import {
  clausesOf,
  compareVersions,
  isPin,
  isValidVersion,
  satisfies,
} from "../packaging/versions.ts";
import type { Environment } from "../project/config/model.ts";
import { rootsOf } from "../project/lock/graph.ts";

/** One side of a conflict: the user, or a package that holds a bound. */
export interface Party {
  /** Absent for the user. */
  holder?: string;
  /** The holder's version, where it is known. */
  version?: string;
  /** The config's packages that lead to the holder, nearest first. It may be one itself. */
  roots: string[];
  /** What the party has or needs, such as "you have sphinx==8.0.2". */
  words: string;
}

/** Two parties that accept no common version of the package `name`. */
export interface Conflict {
  name: string;
  /** The party that needs the older versions. */
  older: Party;
  newer: Party;
}

/** The hint that every conflict has at least. `cures/advice.ts` adds to it. */
export function fixHint(command: string[]): string {
  return `let envknit try the cures, and keep one that works:\n  ${commandLine(command)}`;
}

export const NOTHING_TO_CURE = "Nothing conflicts, so no cure was tried";

export class ConflictError extends UserError {
  override namesEnvironment = true;

  constructor(readonly conflict: Conflict, readonly environment: string, hint?: string) {
    // A package comes before the user, since the sentence is about that package.
    const parties = [conflict.older, conflict.newer].sort((a, b) => +!a.holder - +!b.holder);
    const place = environment === "default" ? "" : `in environment \`${environment}\`, `;
    super(place + parties.map(({ words }) => words).join(", and "), {
      hint: hint ?? fixHint(commandFor("lock", environment, "--fix")),
    });
  }
}

export function isConflict(error: unknown): boolean {
  return error instanceof ConflictError ||
    (error instanceof BackendError && error.kind === "conflict");
}

/**
 * One version from each stretch within which none of `ranges` changes its answer, in rising order.
 */
function tellingVersions(ranges: string[]): string[] {
  const named = ranges.flatMap(clausesOf).map((clause) => clause.replace(/^\W+|\.\*$/g, ""))
    .filter(isValidVersion);
  const justAbove = named.map((version) =>
    `${/^(\d+!)?[\d.]*\d|$/.exec(version)![0] || 0}.0.0.0.1`
  );
  return ["0", ...named, ...justAbove].sort(compareVersions);
}

/** The clauses by which `reason` keeps out what lies above it, or else below it. */
function facingClauses({ ranges }: Reason, isOlder: boolean): string {
  const clauses = clausesOf(ranges.at(isOlder ? -1 : 0)!);
  const facing = clauses.filter((each) =>
    !each.startsWith("!") && each[0] !== (isOlder ? ">" : "<")
  );
  // uv spells the end of `~=1.4.2` as `<1.5.dev0`, which means the same as `<1.5`.
  return (facing.length > 0 ? facing : clauses).join(",").replace(/(<[\d.]+)\.dev0\b/, "$1");
}

/** `name` and all that `reasons` show to lead to it, nearest first. */
function dependentsOf(name: string, reasons: Reason[]): string[] {
  const found = new Set([name]);
  for (const each of found) {
    for (const { holder, name } of reasons) if (holder && name === each) found.add(holder);
  }
  return [...found];
}

function partyOf(
  reason: Reason,
  isOlder: boolean,
  reasons: Reason[],
  listed: Requirement[],
): Party {
  const { holder, name } = reason;
  if (holder === undefined) return { roots: [], words: `you have ${name}${reason.ranges[0]}` };
  const versionOf = (wanted: string): string | undefined =>
    listed.find((each) => each.name === wanted && isPin(each.specifiers))?.specifiers.slice(2) ??
      reasons.find((each) => each.holder === wanted)?.version;
  const labelOf = (wanted: string): string => [wanted, versionOf(wanted)].filter(Boolean).join(" ");
  const above = dependentsOf(holder, reasons);
  const roots = above.filter((each) => listed.some((root) => root.name === each));
  // The config may list a path or a URL without a name.
  if (roots.length === 0 && listed.some((root) => root.name === "")) roots.push(above.at(-1)!);
  const [root = holder] = roots;
  const bound = name + facingClauses(reason, isOlder);
  const words = `${labelOf(root)} needs ${bound}${root === holder ? "" : ` through ${holder}`}`;
  return { holder, version: versionOf(holder), roots, words };
}

/**
 * The first two of `reasons`, all for one package, that exclude each other; the older comes first.
 */
function findClash(reasons: Reason[], typed: Requirement[]): [Reason, Reason] | undefined {
  const versions = tellingVersions([
    ...reasons.flatMap(({ ranges }) => ranges),
    ...typed.map(({ specifiers }) => specifiers),
  ]);
  const allowedBy = (ranges: string[]): string[] =>
    versions.filter((version) => ranges.some((range) => satisfies(version, range)));
  // uv says a constraint of the user's as if each package that it limits had declared it.
  const credited = reasons.map((reason) => {
    const own = typed.find(({ specifiers }) =>
      String(allowedBy([specifiers])) === String(allowedBy(reason.ranges))
    );
    return own ? { name: reason.name, ranges: [own.specifiers] } : reason;
  });
  for (const [at, one] of credited.entries()) {
    const ofOne = allowedBy(one.ranges);
    for (const other of credited.slice(0, at).filter(({ holder }) => holder !== one.holder)) {
      const ofOther = allowedBy(other.ranges);
      if (!ofOne[0] || !ofOther[0] || ofOne.some((version) => ofOther.includes(version))) continue;
      return compareVersions(ofOne[0], ofOther[0]) < 0 ? [one, other] : [other, one];
    }
  }
}

/**
 * `error` as a conflict, if it is one in which some package holds a bound. `floors` are what was
 * asked besides the config.
 */
export function asConflict(
  error: unknown,
  environment: Environment,
  floors: Requirement[],
): ConflictError | undefined {
  if (!(error instanceof BackendError) || error.kind === "trouble") return undefined;
  const own = (environment.pyproject?.projects ?? []).map(({ requirement }) => requirement.name);
  const reasons = readReasons(error.output)
    .map((reason) => own.includes(reason.holder ?? "") ? { ...reason, holder: undefined } : reason);
  const listed = rootsOf(environment).filter(({ name }) => !own.includes(name));
  const typed = [...listed, ...environment.constraints, ...floors];
  // A clash among old releases alone is not why the newest failed.
  const newest = reasons.filter(({ holder, version }) =>
    !holder || version === reasons.find((each) => each.holder === holder)!.version
  );
  for (const [name, group] of Map.groupBy(newest, (reason) => reason.name)) {
    const clash = findClash(group, typed.filter((each) => each.name === name));
    if (clash === undefined) continue;
    explain(error.detail ?? "");
    const [older, newer] = clash.map((reason, at) => partyOf(reason, at === 0, reasons, listed));
    return new ConflictError({ name, older: older!, newer: newer! }, environment.name);
  }
}
