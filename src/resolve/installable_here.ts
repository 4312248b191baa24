// uv resolves for all platforms at once, and so may take a version that has no file for this one.

import { type Resolution, type ResolveRequest, withConstraints } from "../backends/backend.ts";
import { ifPossible } from "../backends/invoke.ts";
import { notice, warn } from "../base/output.ts";
import { someOf } from "../base/wording.ts";
import { formatMarker, type Marker, markerOf } from "../packaging/markers.ts";
import { hasSource } from "../packaging/requirements.ts";
import { artifactRanker } from "../packaging/tags.ts";
import { reach } from "../project/lock/graph.ts";
import { label, type LockedPackage } from "../project/lock/model.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";

export interface InstallableResolution extends Resolution {
  requiredPlatforms: Marker[];
}

const MACHINE_VARIABLES = ["sys_platform", "platform_machine", "python_version"];

/**
 * Resolves so that this machine, and the `recorded` ones, can install the result. Where no older
 * version helps, the newest stay, since a lock may be made for another machine.
 */
export async function resolveInstallable(
  resolve: (request: ResolveRequest) => Promise<Resolution>,
  open: ResolveRequest,
  recorded: Marker[],
  python: Interpreter,
): Promise<InstallableResolution> {
  const rank = artifactRanker(python.tags);
  const unusableIn = ({ packages }: Resolution): LockedPackage[] =>
    [...reach(packages, open.requirements, python.markers).packages.keys()]
      .filter((entry) => !hasSource(entry) && rank(Object.keys(entry.artifacts)).length === 0);

  let request = { ...open, requiredPlatforms: recorded };
  let first = recorded.length > 0 ? await ifPossible(resolve(request)) : undefined;
  if (first === undefined) {
    first = await resolve(request = open);
    for (const marker of recorded) warn(`some package now has no file for ${formatMarker(marker)}`);
  }
  const fallback = { ...first, requiredPlatforms: request.requiredPlatforms };
  const newest = unusableIn(first);
  if (newest.length === 0) return fallback;

  const here = markerOf(
    Object.fromEntries(MACHINE_VARIABLES.map((name) => [name, python.markers[name]!])),
  );
  const others = request.requiredPlatforms.filter((each) =>
    formatMarker(each) !== formatMarker(here)
  );
  request = { ...request, requiredPlatforms: [...others, here], refresh: false };
  for (let resolution; (resolution = await ifPossible(resolve(request)));) {
    // A marker cannot say which C library a machine has, so such versions are ruled out one by one.
    const unusable = unusableIn(resolution);
    if (unusable.length === 0) {
      notice(
        `Taking an older version here, since ${someOf(newest.map(label))} cannot be installed`,
      );
      return { ...resolution, requiredPlatforms: request.requiredPlatforms };
    }
    const limits = unusable
      .map(({ name, version }) => ({ name, extras: [], specifiers: `!=${version}`, marker: here }))
      .filter((limit) =>
        !request.constraints.some(({ name, specifiers }) =>
          name === limit.name && specifiers === limit.specifiers
        )
      );
    if (limits.length === 0) break;
    request = withConstraints(request, limits);
  }
  return fallback;
}
