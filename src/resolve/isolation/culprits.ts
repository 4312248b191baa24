// Works out which packages to isolate so that a conflict goes away. It only ever asks the resolver.

import type { Resolve, ResolveRequest } from "../../backends/backend.ts";
import { ifPossible } from "../../backends/invoke.ts";
import { compareVersions } from "../../packaging/versions.ts";
import { clashesAmong } from "./sharing.ts";
import { hasSource, type Isolation, openSides, remembering, type Side } from "./sides.ts";

/** Some of `names` that fail together with `given`, none of which can be left out. */
async function conflictAmong(
  names: string[],
  fails: (names: string[]) => Promise<boolean>,
  given: string[] = [],
): Promise<string[]> {
  if (names.length === 1) return names;
  const [front, back] = [names.slice(0, names.length >> 1), names.slice(names.length >> 1)];
  const needed = async (part: string[], others: string[]): Promise<string[]> =>
    await fails([...given, ...others]) ? [] : conflictAmong(part, fails, [...given, ...others]);
  const ofBack = await needed(back, front);
  const ofFront = ofBack.length > 0
    ? await needed(front, ofBack)
    : await conflictAmong(front, fails, given);
  return [...ofFront, ...ofBack];
}

/** How many more of its clashing versions `owner` has newer than older. */
function modernity(sides: Side[], owner: string): number {
  const own = sides.findIndex((side) => side.owner === owner);
  return clashesAmong(sides).filter((clash) => clash.sides.includes(own))
    .reduce(
      (sum, { sides: [earlier], versions }) =>
        sum + Math.sign(compareVersions(...versions)) * (earlier === own ? 1 : -1),
      0,
    );
}

/** The further packages to isolate, with which `request` is known to resolve; else none. */
export async function packagesToIsolate(
  backend: Resolve,
  request: ResolveRequest,
  isolation: Isolation,
): Promise<string[]> {
  const resolve = remembering(backend);
  const all = [...new Set(request.requirements.map(({ name }) => name))];
  const sidesOf = (roots: string[], isolated: string[]): Promise<Side[] | undefined> => {
    const requirements = request.requirements.filter(({ name }) => roots.includes(name));
    // A package that is left out still comes from its URL or path if another one needs it.
    const sources = request.requirements.filter((each) =>
      hasSource(each) && !roots.includes(each.name)
    ).map((each) => ({ ...each, extras: [] }));
    return ifPossible(openSides(
      resolve,
      { ...request, requirements, constraints: [...request.constraints, ...sources] },
      { ...isolation, names: isolated.filter((name) => roots.includes(name)).sort() },
    ));
  };
  /** Of two that would both do, the one with the older pins, so the program gets the newer. */
  const best = async (candidates: string[], roots: string[]): Promise<string | undefined> => {
    const working = [];
    for (const name of candidates) {
      const sides = await sidesOf(roots, [...isolated, name]);
      if (sides) working.push({ name, rank: modernity(sides, name) });
    }
    return working.sort((a, b) => a.rank - b.rank)[0]?.name;
  };

  const isolated = [...isolation.names];
  while (!await sidesOf(all, isolated)) {
    const conflict = await conflictAmong(all, async (roots) => !await sidesOf(roots, isolated));
    const candidates = conflict.filter((name) => !isolated.includes(name));
    // Against a constraint, isolating helps only where the rest of the environment meets that.
    const choice = conflict.length > 1
      ? await best(candidates, conflict)
      : request.constraints.length > 0 && await best(candidates, all);
    if (!choice) return [];
    isolated.push(choice);
  }
  return isolated.slice(isolation.names.length).sort();
}
