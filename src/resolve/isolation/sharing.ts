// Brings the sides to the same version of every package that they can agree on. A resolution does
// not say which other versions would do, so each agreement is found by resolving again.
//
// The aim is the fewest private copies, and then the fewest versions of them. To that end:
// - An isolated package never moves. It has its locked version, or else the newest.
// - Nor does a listed package move that no isolated package uses.
// - A listed package that an isolated one uses too moves only when its requirement is new or has
//   changed. An upgrade never takes it below its locked version.
// - A dependency of an isolated package may move, and then so may its own dependencies.
// - Any other dependency of the host may move only until it is in the lock.
// - Old releases often lack upper bounds. So none is taken just because it accepts a newer
//   dependency, but only where both sides can then use that one release.
//
// The search takes one difference at a time, so it can miss a smaller set of copies that needs
// several unrelated changes at once.

import type { Resolution, Resolve, ResolveRequest } from "../../backends/backend.ts";
import { ifPossible } from "../../backends/invoke.ts";
import { notice } from "../../base/output.ts";
import { everyOf, onlyWhere } from "../../packaging/conditions.ts";
import type { Marker } from "../../packaging/markers.ts";
import {
  exactly,
  formatRequirement,
  hasSource,
  type Requirement,
} from "../../packaging/requirements.ts";
import { compareVersions, satisfies, spanOf } from "../../packaging/versions.ts";
import { reach } from "../../project/lock/graph.ts";
import { label, type LockedPackage } from "../../project/lock/model.ts";
import { assemble, isSameRelease } from "./assemble.ts";
import {
  addConstraints,
  cacheAnswers,
  constraintsHolding,
  type Isolation,
  layerPins,
  meets,
  openSides,
  pinsOf,
  resolveSide,
  type Side,
} from "./sides.ts";

type Pair<T> = [earlier: T, later: T];

/** Two sides that hold different versions of a package on some machine. */
export interface Clash {
  name: string;
  sides: Pair<number>;
  versions: Pair<string>;
  /** Where they do, if either side has yet another version elsewhere. */
  marker?: Marker;
}

export function clashesAmong(sides: Side[]): Clash[] {
  const held = sides.flatMap(({ packages }, side) =>
    packages.filter((entry) => !hasSource(entry)).map((entry) => ({ side, entry }))
  );
  return [...Map.groupBy(held, ({ entry }) => entry.name)].flatMap(([name, all]) =>
    all.flatMap((a) =>
      all.filter((b) => a.side < b.side && !isSameRelease(a.entry, b.entry)).flatMap((b) => {
        const overlap = everyOf(a.entry.marker, b.entry.marker);
        const isForked = all.filter(({ side }) => side === a.side || side === b.side).length > 2;
        return onlyWhere<Clash>(
          { name, sides: [a.side, b.side], versions: [a.entry.version, b.entry.version] },
          isForked ? overlap : overlap !== false,
        );
      })
    )
  );
}

function keyOf({ name, sides, versions }: Clash): string {
  return JSON.stringify([name, sides, versions]);
}

/** Constraints that keep each of `packages` from going below its version. */
function floorsOf(packages: LockedPackage[]): Requirement[] {
  return constraintsHolding(packages).map((each) => ({
    ...each,
    specifiers: each.specifiers.split(",")[0]!,
  }));
}

/**
 * One of `pair` with the clashing package within `specifiers`, and the version that it then has.
 */
async function moveSide(
  resolve: Resolve,
  pair: Pair<Side>,
  mover: number,
  { name, marker, versions }: Clash,
  specifiers: string,
): Promise<{ side: Side; version: string } | undefined> {
  const side = pair[mover]!;
  // An older release that accepts a newer dependency was most likely written before that existed.
  const isRising = compareVersions(versions[mover]!, versions[1 - mover]!) < 0;
  const dependants = side.packages.filter(({ dependencies }) =>
    isRising && dependencies.some((edge) => edge.name === name)
  );
  const clashes = (entry: { name: string; marker?: Marker }): boolean =>
    entry.name === name && everyOf(entry.marker, marker) !== false;
  const pins = layerPins(pinsOf(side.packages), side.request.pins).filter((pin) => !clashes(pin));
  const trial = { ...side, request: { ...side.request, pins } };
  const result = await ifPossible(
    resolveSide(
      resolve,
      addConstraints(trial, [{ name, extras: [], specifiers, marker }, ...floorsOf(dependants)]),
    ),
  );
  // Without the package the resolver has most likely gone back to a release too old to name it.
  const entry = result?.packages.find(clashes);
  return entry && { side: { ...result!, request: side.request }, version: entry.version };
}

/** Whether a side's own words rule a version out, which spares asking the resolver. */
function refuses({ request }: Side, name: string, version: string): boolean {
  return [...request.requirements, ...request.constraints].some((each) =>
    each.name === name && !each.marker && !satisfies(version, each.specifiers)
  );
}

/** The two sides at one version of the clashing package, which they are then held to. */
async function findAgreement(
  resolve: Resolve,
  pair: Pair<Side>,
  clash: Clash,
): Promise<Pair<Side> | undefined> {
  const { name, versions, marker } = clash;
  const heldAt = (sides: Side[], version: string): Pair<Side> =>
    sides.map((side) => addConstraints(side, [{ ...exactly(name, version), marker }])) as Pair<
      Side
    >;
  // The later side gives way first, so that the host's version stays if it can.
  for (const mover of [1, 0]) {
    const version = versions[1 - mover]!;
    const result = !refuses(pair[mover]!, name, version) &&
      await moveSide(resolve, pair, mover, clash, `==${version}`);
    if (result) return heldAt(pair.with(mover, result.side), version);
  }
  // A third version may suit both. Each in turn takes its newest that is no newer than the other's.
  let mover = compareVersions(...versions) < 0 ? 0 : 1;
  let ceiling = versions[1 - mover]!;
  for (let sides: Side[] = pair;; mover = 1 - mover) {
    const result = await moveSide(resolve, pair, mover, clash, `<=${spanOf([ceiling])[1]}`);
    if (result === undefined) return undefined;
    sides = sides.with(mover, result.side);
    const order = compareVersions(result.version, ceiling);
    // Only a local version such as 2.0+cpu can lie above the ceiling, and it leads no lower.
    if (order >= 0) return order === 0 ? heldAt(sides, ceiling) : undefined;
    ceiling = result.version;
  }
}

/** Settles a clash, and then those that doing so brings about. */
async function settleClash(resolve: Resolve, sides: Side[], clash: Clash): Promise<Side[]> {
  const [a, b] = clash.sides;
  const pair = await findAgreement(resolve, [sides[a]!, sides[b]!], clash);
  if (pair === undefined) return sides;
  const seen = new Set(clashesAmong(sides).map(keyOf));
  sides = sides.with(a, pair[0]).with(b, pair[1]);
  for (const next of eachNewClash(() => sides, seen)) {
    sides = await settleClash(resolve, sides, next);
  }
  return sides;
}

/** Each clash that is not in `seen`, of sides that may change between one and the next. */
function* eachNewClash(current: () => Side[], seen = new Set<string>()): Generator<Clash> {
  for (;;) {
    const clash = clashesAmong(current()).find((each) => !seen.has(keyOf(each)));
    if (clash === undefined) return;
    seen.add(keyOf(clash));
    yield clash;
  }
}

/** The private copies, each counted for every fork that it is in; then their distinct versions. */
function costOf(sides: Side[]): [copies: number, versions: number] {
  const packages = assemble(sides);
  const copies = packages.filter(({ privateTo }) => privateTo);
  const forksOf = (copy: LockedPackage): number =>
    packages.filter(({ name, privateTo, marker }) =>
      name === copy.name && !privateTo && everyOf(marker, copy.marker) !== false
    ).length;
  return [
    copies.reduce((sum, copy) => sum + Math.max(forksOf(copy), 1), 0),
    new Set(copies.map(label)).size,
  ];
}

/**
 * Whether a clashing package went down and is still shared with nobody. The resolver has then only
 * found a release that fails to state its needs, such as httpx 0.25.1, which accepts any httpcore.
 */
function hasUselessDowngrade(before: Side[], after: Side[]): boolean {
  const named = ({ packages }: Side, name: string): LockedPackage[] =>
    packages.filter((entry) => entry.name === name);
  return clashesAmong(after).some(({ name, sides }) =>
    sides.some((index) => {
      const others = after.toSpliced(index, 1).flatMap((side) => named(side, name));
      const alone = named(after[index]!, name)
        .filter((entry) => !others.some((other) => isSameRelease(entry, other)));
      return floorsOf(named(before[index]!, name))
        .some((floor) => !meets({ packages: alone, forks: [] }, floor));
    })
  );
}

/**
 * The host may change the packages that another side uses too, and what those need. Of the rest it
 * keeps those that it lists or has locked, since sharing a library is no reason to take an older
 * framework.
 */
function anchorHost([host, ...others]: Side[], firm: Requirement[]): Side {
  const used = others.flatMap(({ packages }) => packages)
    .map(({ name }) => ({ name, extras: [], specifiers: "" }));
  const movable = reach(host!.packages, used).packages;
  const { requirements, pins } = host!.request;
  const chosen = new Set([...requirements, ...pins].map(({ name }) => name));
  return addConstraints(host!, [
    ...constraintsHolding(
      host!.packages.filter((entry) => chosen.has(entry.name) && !movable.has(entry)),
    ),
    ...firm.filter((each) => meets(host!, each)),
  ]);
}

function reportWaived({ owner, waived }: Side, unsaid: Requirement[]): void {
  for (const constraint of waived.filter((each) => !unsaid.includes(each))) {
    const copy = owner ? `${owner}'s ${constraint.name}` : `the program's ${constraint.name}`;
    notice(
      `The constraint ${formatRequirement(constraint)} leaves out ${copy}, which cannot meet it`,
    );
  }
}

/**
 * Resolves an environment with as few private copies as it can find a way to. `floors` are those of
 * its constraints that the user did not write.
 */
export async function resolveIsolating(
  backend: Resolve,
  request: ResolveRequest,
  isolation: Isolation,
  floors: Requirement[] = [],
): Promise<Resolution> {
  const resolve = cacheAnswers(backend);
  const opened = await openSides(resolve, request, isolation);
  const start = opened.with(0, anchorHost(opened, isolation.firm));
  let sides = start;
  for (const clash of eachNewClash(() => sides)) {
    const trial = await settleClash(resolve, sides, clash);
    const [before, after] = [costOf(sides), costOf(trial)];
    // No version moves unless something is gained by it.
    if ((after[0] - before[0] || after[1] - before[1]) >= 0 || hasUselessDowngrade(sides, trial)) {
      continue;
    }
    sides = trial.map((side, index) => ({ ...side, request: start[index]!.request }));
  }
  for (const side of sides) reportWaived(side, floors);
  return {
    packages: assemble(sides),
    forks: sides.map(({ forks }) => forks).reduce((a, b) => a.length > b.length ? a : b),
  };
}
