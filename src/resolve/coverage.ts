// Which Pythons and platforms a resolution covers: as many as the requirements and indexes allow.

import type { Backend, Resolution, ResolveRequest } from "../backends/backend.ts";
import { BackendError } from "../backends/invoke.ts";
import { warn } from "../base/output.ts";
import { assuming, type Marker, markerOf, type MarkerValues } from "../packaging/markers.ts";
import { satisfies } from "../packaging/versions.ts";
import type { Inputs, LockedPackage } from "../project/lock.ts";
import { pythonRange } from "../project/ranges.ts";
import type { Target } from "./target.ts";

type Coverage = Pick<Inputs, "requiresPython" | "platform">;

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

/**
 * Resolves for every platform if it can. A folder of downloaded wheels, or a private index, often
 * lacks what only Windows needs; then it resolves for this platform.
 */
export async function resolveWidest(
  backend: Backend,
  request: Omit<ResolveRequest, keyof Coverage>,
  target: Target,
  previous?: Inputs,
): Promise<Resolution & Coverage> {
  const { markers } = target.python;
  const facts = Object.fromEntries(PLATFORM_VARIABLES.map((name) => [name, markers[name]!]));
  const attempts: Coverage[] = backend.universal
    ? pythonRanges(target, previous).flatMap((
      requiresPython,
    ) => [{ requiresPython }, { requiresPython, platform: markerOf(facts) }])
    : [{ requiresPython: `==${markers.python_version}.*` }];
  for (;;) {
    const coverage = attempts.shift()!;
    const isAsBefore = JSON.stringify([coverage.requiresPython, coverage.platform]) ===
      JSON.stringify([previous?.requiresPython, previous?.platform]);
    try {
      const resolution = await backend.resolve({
        ...request,
        ...coverage,
        forks: isAsBefore ? request.forks : [],
      });
      if (coverage.platform) simplify(resolution.packages, facts);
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
