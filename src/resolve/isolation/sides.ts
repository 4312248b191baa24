// A resolver holds one version of each package, so an environment that isolates some is resolved
// as several sides: the host, which is all that is not isolated, and each isolated package.

import {
  type Pin,
  type Resolution,
  type Resolve,
  type ResolveRequest,
  withConstraints,
} from "../../backends/backend.ts";
import { ifPossible } from "../../backends/invoke.ts";
import { everyOf, not, oneOf, onlyWhere } from "../../packaging/conditions.ts";
import { exactly, hasSource, type Requirement } from "../../packaging/requirements.ts";
import { satisfies, spanOf } from "../../packaging/versions.ts";
import { type Scoped, scopedTo } from "../../project/config/scoped.ts";
import type { LockedPackage } from "../../project/lock/model.ts";

export interface Side extends Resolution {
  /** The isolated package; absent for the host. */
  owner?: string;
  request: ResolveRequest;
  /** The config's constraints that this side cannot meet. */
  waived: Requirement[];
}

export interface Isolation {
  /** The isolated packages, sorted. */
  names: string[];
  /** The lock's pins of private copies. A request's own pins are the shared ones. */
  privatePins: LockedPackage[];
  privateConstraints: Scoped[];
  /** The versions that the host's own packages may not leave merely in order to be shared. */
  firm: Requirement[];
}

/** `resolve`, asking each question once. Callers must not change what it returns. */
export function cacheAnswers(resolve: Resolve): Resolve {
  const answers = new Map<string, Promise<Resolution>>();
  return (request) => {
    const key = JSON.stringify(request);
    if (!answers.has(key)) answers.set(key, resolve(request));
    return answers.get(key)!;
  };
}

export function pinsOf(packages: LockedPackage[]): Pin[] {
  return packages.filter((entry) => !hasSource(entry))
    .map(({ name, version, marker, artifacts }) => ({ name, version, marker, artifacts }));
}

/** The pins of all `layers`, where each counts only on machines that no earlier one speaks for. */
export function layerPins(...layers: Pin[][]): Pin[] {
  return layers.reduce((earlier, layer) => {
    const byName = Map.groupBy(earlier, ({ name }) => name);
    const rest = layer.flatMap((pin) => {
      const taken = oneOf(...(byName.get(pin.name) ?? []).map(({ marker }) => marker));
      return onlyWhere(pin, everyOf(pin.marker, not(taken)));
    });
    return [...earlier, ...rest];
  });
}

/** Constraints that hold each of `packages` at its version, or between those of its forks. */
export function constraintsHolding(packages: LockedPackage[]): Requirement[] {
  return [...Map.groupBy(pinsOf(packages), ({ name }) => name)].map(([name, pins]) => {
    const [lowest, highest] = spanOf(pins.map(({ version }) => version));
    return { name, extras: [], specifiers: `>=${lowest},<=${highest}` };
  });
}

export function meets({ packages }: Resolution, { name, specifiers }: Requirement): boolean {
  return packages.every((entry) => entry.name !== name || satisfies(entry.version, specifiers));
}

export function addConstraints(side: Side, constraints: Requirement[]): Side {
  return { ...side, request: withConstraints(side.request, constraints) };
}

export async function resolveSide(resolve: Resolve, side: Side): Promise<Side> {
  if (side.request.requirements.length === 0) return side;
  // The indexes need asking again only once.
  return { ...side, ...await resolve(side.request), request: { ...side.request, refresh: false } };
}

/** `side` under as many of `constraints` as it can meet, the earlier ones first. */
async function meetConstraints(
  resolve: Resolve,
  side: Side,
  constraints: Requirement[],
): Promise<Side> {
  const all = addConstraints(side, constraints);
  if (constraints.every((each) => meets(side, each))) return all;
  const result = await ifPossible(resolveSide(resolve, all));
  if (result) return result;
  if (constraints.length === 1) return { ...side, waived: [...side.waived, ...constraints] };
  const half = constraints.length >> 1;
  const first = await meetConstraints(resolve, side, constraints.slice(0, half));
  return meetConstraints(resolve, first, constraints.slice(half));
}

async function openHost(resolve: Resolve, host: Side, optional: Requirement[]): Promise<Side> {
  const whole = optional.length > 0 &&
    await ifPossible(resolveSide(resolve, addConstraints(host, optional)));
  return whole || meetConstraints(resolve, await resolveSide(resolve, host), optional);
}

/**
 * The package's own version is settled first. Otherwise the host's versions, or a constraint that
 * is meant for the host, would send the resolver back to some release from before the conflict.
 */
async function openIsolated(
  resolve: Resolve,
  side: Side,
  optional: Requirement[],
  privateConstraints: Scoped[],
): Promise<Side> {
  const { owner, request } = side;
  const isPinned = request.pins.some(({ name, version }) =>
    name === owner && request.requirements.every((each) => satisfies(version, each.specifiers))
  );
  const alone = isPinned ? side : { ...side, request: { ...request, pins: [] } };
  // A constraint may be there to avoid a release that cannot be built.
  const first = await ifPossible(resolveSide(resolve, alone)) ??
    await resolveSide(resolve, addConstraints(alone, optional));
  const releases = first.packages.filter(({ name }) => name === owner);
  const limits = releases.flatMap((release) => scopedTo(privateConstraints, release))
    .map(({ requirement }) => requirement);
  const held = addConstraints(
    { ...first, request: { ...first.request, pins: request.pins } },
    [...constraintsHolding(releases), ...limits],
  );
  const preferred = isPinned ? [] : request.pins.map(({ name, version }) => exactly(name, version));
  const isAsPreferred = [...limits, ...preferred].every((each) => meets(first, each));
  return meetConstraints(
    resolve,
    isAsPreferred ? held : await resolveSide(resolve, held),
    optional,
  );
}

/**
 * Resolves the host, which comes first, and each isolated package. `binding` are those of the
 * request's constraints that no side may waive.
 */
export async function openSides(
  resolve: Resolve,
  request: ResolveRequest,
  isolation: Isolation,
  binding: Requirement[] = [],
): Promise<Side[]> {
  const { names, privatePins } = isolation;
  const optional = request.constraints.filter((each) =>
    names.length > 0 && !binding.includes(each) && !names.includes(each.name) && !hasSource(each)
  );
  const sideOf = (owner: string | undefined, pins: Pin[], forks: Side["forks"]): Side => {
    const isOwn = ({ name }: Requirement): boolean =>
      owner === undefined ? !names.includes(name) : name === owner;
    // A package from a URL or a path is never looked for on an index, where a stranger may have
    // its name. And if the host needs an isolated package, it needs the version in the config.
    const others = request.requirements.filter((each) =>
      !isOwn(each) && (hasSource(each) || (owner === undefined && each.specifiers !== ""))
    );
    const constraints = [
      ...request.constraints.filter((each) => !optional.includes(each)),
      ...others.map((each) => ({ ...each, extras: [] })),
    ];
    const requirements = request.requirements.filter(isOwn);
    const own = { ...request, requirements, constraints, pins, forks };
    return { owner, request: own, packages: [], forks, waived: [] };
  };

  const host = await openHost(resolve, sideOf(undefined, request.pins, request.forks), optional);
  // What the host needs itself comes with all its dependencies, so it cannot be kept apart.
  const apart = names.filter((name) => !host.packages.some((entry) => entry.name === name));
  if (apart.length < names.length) {
    return openSides(resolve, request, { ...isolation, names: apart }, binding);
  }
  const sides = [host];
  for (const owner of names) {
    const pins = layerPins(
      pinsOf(privatePins.filter(({ privateTo }) => privateTo === owner)),
      request.pins,
      ...sides.map(({ packages }) => pinsOf(packages)),
    );
    // Splitting where the last side did lets this one follow its versions in each fork.
    sides.push(
      await openIsolated(
        resolve,
        sideOf(owner, pins, sides.at(-1)!.forks),
        optional,
        isolation.privateConstraints,
      ),
    );
  }

  // One copy may be excused from a constraint only because another copy meets it.
  const ignored = optional.filter((constraint) => {
    const holders = sides.filter(({ packages }) =>
      packages.some(({ name }) => name === constraint.name)
    );
    return holders.length > 0 && holders.every(({ waived }) => waived.includes(constraint));
  });
  return ignored.length > 0
    ? openSides(resolve, request, isolation, [...binding, ...ignored])
    : sides;
}
