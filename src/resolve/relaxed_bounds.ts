// Finds the bounds that `relax` has really broken. A resolver does not say what a package declares,
// so that is read from the package's build.

import { UserError } from "../base/errors.ts";
import { type Condition, everyOf, oneOf } from "../packaging/conditions.ts";
import { assuming, evaluateMarker, parseMarker } from "../packaging/markers.ts";
import { parseRequirement, type Requirement } from "../packaging/requirements.ts";
import { clausesOf, satisfies } from "../packaging/versions.ts";
import { type Scoped, scopedTo } from "../project/config/scoped.ts";
import { reach, targetFinder } from "../project/lock/graph.ts";
import { fullLabel, type LockedPackage } from "../project/lock/model.ts";
import { metadataFields } from "../store/builds.ts";
import { ensureBuilds } from "../store/install.ts";
import { packageFinder, type ViewPackage } from "../store/view_packages.ts";
import type { Target } from "./target.ts";

/** A requirement that a package declares, and its clauses that the locked versions do not meet. */
export interface DeclaredBound {
  requirement: Requirement;
  broken: string[];
  /** The locked versions that it is about. */
  versions: string[];
}

interface Resolved {
  packages: LockedPackage[];
  roots: Requirement[];
  requiresPython: string;
}

function buildFor(
  entry: LockedPackage,
  among: LockedPackage[],
  target: Target,
): ViewPackage | undefined {
  if (!evaluateMarker(entry.marker, target.python.markers)) return undefined;
  try {
    return packageFinder(target, among)(entry);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** What `entry` declares about `names`. Undefined if it cannot be installed on this machine. */
export async function readDeclared(
  entry: LockedPackage,
  names: string[],
  target: Target,
  among = [entry],
): Promise<Requirement[] | undefined> {
  const build = buildFor(entry, among, target);
  if (build === undefined) return undefined;
  await ensureBuilds([build], target);
  return metadataFields(build.path, "Requires-Dist").flatMap((text) => {
    try {
      return [parseRequirement(text)].filter(({ name }) => names.includes(name));
    } catch (error) {
      // Old metadata has bounds such as `>=1.*`, which resolvers mend and we do not.
      if (error instanceof UserError) return [];
      throw error;
    }
  });
}

/** The bounds of `entry` on `names`, without those of extras that nobody asks for. */
export async function readBounds(
  entry: LockedPackage,
  names: string[],
  { packages, roots, requiresPython }: Resolved,
  target: Target,
): Promise<DeclaredBound[] | undefined> {
  const extras = [...reach(packages, roots).packages.get(entry)?.extras ?? [""]];
  const covered = clausesOf(requiresPython).map((clause) =>
    parseMarker(clause.replace(/^(\W+)(.*)/, 'python_full_version $1 "$2"'))
  );
  const targetsOf = targetFinder(packages);
  return (await readDeclared(entry, names, target, packages))?.flatMap((requirement) => {
    const asked: Condition = oneOf(
      ...extras.map((extra) => assuming(requirement.marker, { extra })),
    );
    if (asked === false) return [];
    const versions = targetsOf({ name: requirement.name, extras: [], specifiers: "" }, entry)
      .filter(({ marker }) => everyOf(asked, marker, entry.marker, ...covered) !== false)
      .map(({ version }) => version);
    const broken = clausesOf(requirement.specifiers)
      .filter((clause) => versions.some((version) => !satisfies(version, clause)));
    return [{ requirement, broken, versions }];
  });
}

/** Sets `relaxed` on each package. One that only other machines can read keeps it from `before`. */
export async function markRelaxed(
  resolved: Resolved,
  relax: Scoped[],
  before: LockedPackage[],
  target: Target,
): Promise<void> {
  for (const entry of resolved.packages) {
    const names = scopedTo(relax, entry).map(({ requirement }) => requirement.name);
    if (names.length === 0) continue;
    const bounds = await readBounds(entry, names, resolved, target);
    entry.relaxed = bounds?.filter(({ broken }) => broken.length > 0)
      .map(({ requirement: { name }, broken }) => ({
        name,
        extras: [],
        specifiers: broken.join(","),
      })) ??
      before.find((old) => fullLabel(old) === fullLabel(entry))?.relaxed;
  }
}
