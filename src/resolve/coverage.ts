// Which Pythons and platforms a resolution covers: as many as the requirements and indexes allow.

import type { Backend, Resolution, Resolve, ResolveRequest } from "../backends/backend.ts";
import { BackendError } from "../backends/invoke.ts";
import { warn } from "../base/output.ts";
import { assuming, type Marker, markerOf, type MarkerValues } from "../packaging/markers.ts";
import { satisfies } from "../packaging/versions.ts";
import type { Inputs, LockedPackage } from "../project/lock.ts";
import { pythonRange } from "../project/ranges.ts";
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

/** The ranges of Python to try, widest first. */
export function pythonRanges({ environment, python }: Target, previous?: Inputs): string[] {
  const minor = python.markers.python_version;
  const asked = environment.pythonVersion && pythonRange(environment.pythonVersion);
  if (asked && /(>=?|~=|==)3\.\d/.test(asked)) {
    // A package may need a later patch release than the first of the series.
    return asked === `==${minor}.*` ? [asked, `>=${python.version},${asked}`] : [asked];
  }
  const own = [`>=${minor}`, ...asked ? [asked] : []].join(",");
  // A teammate's older Python stays covered for as long as the requirements allow it.
  const old = previous?.pythonVersion === environment.pythonVersion
    ? previous?.requiresPython
    : undefined;
  const keepsOld = old?.startsWith(">=") && old !== own && satisfies(`${minor}.99`, old);
  return [...keepsOld ? [old!] : [], own, `>=${python.version},==${minor}.*`];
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
 * lacks what only Windows needs; then it resolves for this platform.
 */
export async function resolveWidest(
  request: OpenRequest,
  target: Target,
  previous: Inputs | undefined,
  work: (resolve: Resolve, request: ResolveRequest) => Promise<Resolution>,
): Promise<Resolution & Coverage> {
  const backend = await target.backend();
  const facts = platformOf(target);
  const attempts = coveragesFor(backend, target, previous);
  for (;;) {
    const coverage = attempts.shift()!;
    const isAsBefore = JSON.stringify([coverage.requiresPython, coverage.platform]) ===
      JSON.stringify([previous?.requiresPython, previous?.platform]);
    try {
      const resolution = await work(resolverFor(backend, target), {
        ...request,
        ...coverage,
        forks: isAsBefore ? request.forks : [],
      });
      if (coverage.platform && !isAsBefore) {
        warn(
          `environment \`${target.environment.name}\` could only be resolved for ${facts.sys_platform} on ${facts.platform_machine}`,
          "another platform will lock it again; the indexes probably lack a package that only others need",
        );
      }
      return { ...resolution, ...coverage };
    } catch (error) {
      // Only a failure that names a split, a marker or a Python can go away on fewer machines.
      const mayNarrow = error instanceof BackendError &&
        /No solution found[^]*(split|\{|Python)/.test(error.output);
      if (!mayNarrow || attempts.length === 0) throw error;
    }
  }
}
