// Which Pythons and platforms a resolution covers: as many as the requirements and indexes allow.

import type { Backend, Resolution, Resolve, ResolveRequest } from "../backends/backend.ts";
import { BackendError } from "../backends/invoke.ts";
import { warn } from "../base/output.ts";
import { assuming, type Marker, markerOf, type MarkerValues } from "../packaging/markers.ts";
import type { Requirement } from "../packaging/requirements.ts";
import { satisfies } from "../packaging/versions.ts";
import type { Environment } from "../project/config/model.ts";
import { minorOfPatch, pythonRange } from "../project/config/ranges.ts";
import type { Inputs, LockedPackage } from "../project/lock/model.ts";
import { asConflict } from "./conflict.ts";
import type { Target } from "./target.ts";

type Coverage = Pick<Inputs, "requiresPython" | "platform">;

/** A request that does not say yet what it covers. */
export type OpenRequest = Omit<ResolveRequest, keyof Coverage>;

const PLATFORM_VARIABLES = [
  "sys_platform",
  "platform_machine",
  "implementation_name",
  "platform_python_implementation",
];

const SUPPORTED_MINORS = Array.from({ length: 40 }, (_, index) => 8 + index);

/** The ranges of Python to try, widest first. */
export function pythonRanges({ environment, python }: Target, previous?: Inputs): string[] {
  const minor = python.markers.python_version;
  const { pythonVersion } = environment;
  const asked = pythonVersion && pythonRange(minorOfPatch(pythonVersion) ?? pythonVersion);
  if (asked && /(>=?|~=|==)3\.\d/.test(asked)) {
    // A package may need a later patch release than the first of the series.
    if (asked === `==${minor}.*`) return [asked, `>=${python.version},${asked}`];
    // A project's tools often need a later Python than the oldest that it supports.
    const later = [`>=${minor},${asked}`, `>=${python.version},==${minor}.*`];
    return [asked, ...environment.pyproject ? later : []];
  }
  const own = [`>=${minor}`, ...asked ? [asked] : []].join(",");
  // A teammate's older Python stays covered for as long as the requirements allow it.
  const old = previous?.pythonVersion === environment.pythonVersion
    ? previous?.requiresPython
    : undefined;
  const keepsOld = old?.startsWith(">=") && old !== own && satisfies(`${minor}.99`, old);
  return [...keepsOld ? [old!] : [], own, `>=${python.version},==${minor}.*`];
}

/** What to tell the user where a lock for `covered` serves fewer Pythons than they asked for. */
export function describeNarrowing(
  { name, pythonVersion }: Environment,
  covered: string,
): { message: string; fix: string } | undefined {
  if (pythonVersion === undefined) return undefined;
  const asked = pythonRange(pythonVersion);
  // Two ranges that differ do so at the start of a series, or beside one of their own bounds.
  const patches = [
    0,
    ...[...`${asked},${covered}`.matchAll(/3\.\d+\.(\d+)/g)].flatMap(([, patch]) =>
      [-1, 0, 1].map((step) => Math.max(Number(patch) + step, 0))
    ),
  ];
  const isShort = SUPPORTED_MINORS.flatMap((minor) => patches.map((patch) => `3.${minor}.${patch}`))
    .some((version) => satisfies(version, asked) && !satisfies(version, covered));
  if (!isShort) return undefined;
  return {
    message:
      `the lock of environment \`${name}\` covers Python ${covered}, less than the ${pythonVersion} of python_version`,
    fix:
      "another Python will lock it again; narrow python_version, or give it a lower bound and lock with uv",
  };
}

/** Leaves out of every marker what holds throughout a resolution for one platform. */
function simplify(packages: LockedPackage[], facts: MarkerValues): void {
  const rest = (marker: Marker | undefined): Marker | undefined => {
    const open = assuming(marker, facts);
    return typeof open === "boolean" ? undefined : open;
  };
  for (const entry of packages) {
    entry.marker = rest(entry.marker);
    entry.dependencies = entry.dependencies.map((edge) => ({ ...edge, marker: rest(edge.marker) }));
  }
}

function platformOf({ python }: Target): MarkerValues {
  return Object.fromEntries(PLATFORM_VARIABLES.map((name) => [name, python.markers[name]!]));
}

/** What a resolution may cover, widest first. */
export function coveragesFor(backend: Backend, target: Target, previous?: Inputs): Coverage[] {
  const platform = markerOf(platformOf(target));
  return backend.universal
    ? pythonRanges(target, previous).flatMap((
      requiresPython,
    ) => [{ requiresPython }, { requiresPython, platform }])
    : [{ requiresPython: `==${target.python.markers.python_version}.*` }];
}

export function resolverFor(backend: Backend, target: Target): Resolve {
  return async (request) => {
    const resolution = await backend.resolve(request);
    if (request.platform) simplify(resolution.packages, platformOf(target));
    return resolution;
  };
}

/**
 * Resolves for every platform if it can. A folder of downloaded wheels, or a private index, often
 * lacks what only Windows needs; then it resolves for this platform. `elsewhere` is then the
 * failure for the other platforms, unless the old lock was as narrow already.
 */
export async function resolveWidest<T extends Resolution>(
  request: OpenRequest,
  target: Target,
  previous: Inputs | undefined,
  work: (resolve: Resolve, request: ResolveRequest) => Promise<T>,
): Promise<T & Coverage & { elsewhere?: BackendError }> {
  const backend = await target.backend();
  const failures = new Map<string, BackendError>();
  const isAsBefore = ({ requiresPython, platform }: Coverage): boolean =>
    JSON.stringify([requiresPython, platform]) ===
      JSON.stringify([previous?.requiresPython, previous?.platform]);
  const resolveFor = async (coverage: Coverage): Promise<T & Coverage> => {
    const forks = isAsBefore(coverage) ? request.forks : [];
    return {
      ...await work(resolverFor(backend, target), { ...request, ...coverage, forks }),
      ...coverage,
    };
  };
  const unlessTooWide = (coverage: Coverage) => (error: unknown): undefined => {
    // Only a failure that names a split, a marker or a Python can go away on fewer machines.
    const mayNarrow = error instanceof BackendError &&
      /No solution found[^]*(split|\{|Python)/.test(error.output);
    if (!mayNarrow || narrower.length === 0) throw error;
    if (!coverage.platform) failures.set(coverage.requiresPython, error);
  };
  const [widest, ...narrower] = coveragesFor(backend, target, previous);
  let result = await resolveFor(widest!).catch(unlessTooWide(widest!));
  if (result === undefined) {
    // What fails for this machine alone fails for all, so that is asked before the steps between.
    const narrowest = await resolveFor(narrower.at(-1)!);
    for (const coverage of narrower.slice(0, -1)) {
      result ??= await resolveFor(coverage).catch(unlessTooWide(coverage));
    }
    result ??= narrowest;
  }
  return {
    ...result,
    elsewhere: isAsBefore(result) ? undefined : failures.get(result.requiresPython),
  };
}

/**
 * Warns that the lock covers only this platform. While a cure is sought, which `floors` shows, a
 * conflict on another platform is thrown instead.
 */
export function reportOtherPlatforms(
  failure: BackendError,
  { environment, python }: Target,
  floors?: Requirement[],
): void {
  const conflict = asConflict(failure, environment, floors ?? []);
  if (conflict && floors) throw conflict;
  const { sys_platform, platform_machine } = python.markers;
  warn(
    `environment \`${environment.name}\` could only be resolved for ${sys_platform} on ${platform_machine}`,
    conflict
      ? `on another platform, ${conflict.message}; \`add --fix\` in place of \`add\` cures that too`
      : "another platform will lock it again; the indexes probably lack a package that only others need",
  );
}
