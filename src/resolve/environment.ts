// Resolves one environment into its part of the lock.

import { allAskedIn, type Resolution, type ResolveRequest } from "../backends/backend.ts";
import { expandUrl } from "../backends/network.ts";
import { UserError } from "../base/errors.ts";
import { exists } from "../base/files.ts";
import { hashFile } from "../base/hash.ts";
import { warn } from "../base/output.ts";
import { absolute, relative } from "../base/paths.ts";
import { stripCredentials, withVariables } from "../base/redact.ts";
import { normalizeName } from "../packaging/names.ts";
import {
  formatRequirement,
  hasSource,
  isVersionControl,
  type Requirement,
} from "../packaging/requirements.ts";
import { compareVersions, spanOf } from "../packaging/versions.ts";
import { checkIsolated } from "../project/config/reader.ts";
import { reach, rootsOf } from "../project/lock/graph.ts";
import { staticName } from "../project/lock/local_projects.ts";
import {
  inLockOrder,
  label,
  type LockedEnvironment,
  type LockedPackage,
  sortedTexts,
} from "../project/lock/model.ts";
import {
  forLock,
  indexesDigest,
  localProjectsDigest,
  uvSettingsDigest,
} from "../project/lock/staleness.ts";
import { theirLockFor } from "../project/lock/their_lock.ts";
import { lockedVariables } from "../project/lock/variables.ts";
import { refuseLostSources } from "../project/other_tools/local_sources.ts";
import { inspectSource } from "../store/install.ts";
import { artifactsOnIndexes } from "./artifacts.ts";
import {
  describeNarrowing,
  type OpenRequest,
  pythonRanges,
  reportOtherPlatforms,
  resolveWidest,
} from "./coverage.ts";
import { keepHashes, refuseLostForeignPins, refuseLostPins } from "./guard_pins.ts";
import { resolveInstallable } from "./installable_here.ts";
import { resolveIsolating } from "./isolation/sharing.ts";
import { constraintsHolding, type Isolation } from "./isolation/sides.ts";
import { ownEntries, ownSources, withoutOwn } from "./own_projects.ts";
import { markRelaxed } from "./relaxed_bounds.ts";
import type { Target } from "./target.ts";

/** The packages whose pins may be let go. */
export type Update = "all" | string[];

function forBackend(requirement: Requirement, root: string): Requirement {
  const path = requirement.path && absolute(requirement.path, root);
  if (path && !exists(path)) {
    throw new UserError(`${path} does not exist`, { hint: "correct the path of that requirement" });
  }
  return { ...requirement, path, url: requirement.url && expandUrl(requirement.url) };
}

/** `requirement` with the name of the package at its path or URL. */
export async function withName(
  requirement: Requirement,
  target: Target,
  known: Requirement[] = [],
): Promise<Requirement> {
  if (requirement.name !== "") return requirement;
  const source = { ...forBackend(requirement, target.root), extras: [], marker: undefined };
  const name = (source.path && staticName(source.path)) ||
    known.find(({ url }) => url && url === forLock(requirement).url)?.name ||
    (await inspectSource({ requirement: source }, target)).name;
  return { ...requirement, name: normalizeName(name) };
}

/** A branch stays at its locked commit for as long as the config names it in the same way. */
function atLockedCommit(
  requirement: Requirement,
  previous: LockedEnvironment | undefined,
  kept: LockedPackage[],
): Requirement {
  if (!isVersionControl(requirement.url) || !previous?.inputs) return requirement;
  const isUnchanged = [...rootsOf(previous.inputs), ...previous.inputs.overrides].some(({ url }) =>
    url === forLock(requirement).url
  );
  const entry = kept.find(({ name, url }) => name === requirement.name && isVersionControl(url));
  return isUnchanged && entry ? { ...requirement, url: entry.url } : requirement;
}

/** Learns the versions and hashes that the resolver did not need, and so left out. */
async function fillGaps(
  packages: LockedPackage[],
  target: Target,
  requiresPython: string,
): Promise<void> {
  const lacksHash = (entry: LockedPackage): boolean => Object.values(entry.artifacts).includes("");
  for (const entry of packages.filter(({ path }) => path)) {
    const requirement = {
      name: entry.name,
      extras: [],
      specifiers: "",
      path: entry.path,
      editable: entry.editable,
    };
    entry.version ||= (await inspectSource({ requirement }, target)).version;
    for (const file of Object.keys(entry.artifacts)) {
      entry.artifacts[file] = `sha256:${hashFile(entry.path!, "hex")}`;
    }
  }
  for (
    const [entry, files] of await artifactsOnIndexes(
      packages.filter(lacksHash),
      target,
      requiresPython,
    )
  ) {
    const listed = new Map(files.map(({ file, hash }) => [file, hash]));
    const known = Object.entries(entry.artifacts).map((
      [file, hash],
    ) => [file, hash || listed.get(file)]);
    entry.artifacts = Object.fromEntries(known.filter(([, hash]) => hash));
    if (Object.keys(entry.artifacts).length > 0) continue;
    throw new UserError(`the index gives no SHA-256 hash for ${label(entry)}`, {
      hint: "have it list its files with #sha256=…, or name the file as a URL or a path",
    });
  }
}

/**
 * Gives each package the source that the lock may show: as the config spells it, without secrets.
 */
function restoreSources(packages: LockedPackage[], roots: Requirement[]): void {
  const direct = Map.groupBy(roots.filter(hasSource), ({ name }) => name);
  for (const entry of packages) {
    const asked = direct.get(entry.name) ?? [];
    const template = asked.map(({ url }) => stripCredentials(url ?? "")).find((url) =>
      url.includes("${")
    );
    entry.url &&= stripCredentials(entry.url);
    if (template && entry.url) {
      // A repository's URL ends in the commit, which the config's does not have.
      entry.url = isVersionControl(template) ? entry.url.replace(/.*@/, withVariables) : template;
    }
    if (entry.path && asked.some(({ editable }) => editable)) entry.editable = true;
  }
}

/** Whether two lists have the same requirements for the package `name`. */
export function askTheSame(one: Requirement[], other: Requirement[], name: string): boolean {
  const asked = (list: Requirement[]): string =>
    sortedTexts(list.filter((each) => each.name === name).map(forLock)).join("\n");
  return asked(one) === asked(other);
}

/**
 * The program is written for the locked versions of the packages that it lists. So sharing never
 * moves one of those while its requirement stands, and an update never takes it back.
 */
function firmVersions(
  roots: Requirement[],
  previous: LockedEnvironment | undefined,
  kept: LockedPackage[],
): Requirement[] {
  const before = previous?.inputs ? rootsOf(previous.inputs) : roots;
  const listed = (previous?.packages ?? []).filter((entry) =>
    !entry.privateTo && !hasSource(entry) && roots.some(({ name }) => name === entry.name)
  );
  return [...Map.groupBy(listed, ({ name }) => name)].flatMap(([name, entries]) => {
    if (kept.includes(entries[0]!)) {
      return askTheSame(roots, before, name) ? constraintsHolding(entries) : [];
    }
    const [lowest] = spanOf(entries.map(({ version }) => version));
    return [{ name, extras: [], specifiers: `>=${lowest}` }];
  });
}

interface Question {
  /** The config's requirements, each with its name. */
  wanted: { packages: Requirement[]; devPackages: Requirement[] };
  /** The entries of the old lock that should stay as they are. */
  kept: LockedPackage[];
  request: OpenRequest;
  isolation: Isolation;
}

/** What the backend has to be asked for an environment. */
export async function questionFor(
  target: Target,
  previous: LockedEnvironment | undefined,
  update: Update,
): Promise<Question> {
  const { environment, root } = target;
  const known = previous?.inputs ? rootsOf(previous.inputs) : [];
  const named = (list: Requirement[]): Promise<Requirement[]> =>
    Promise.all(list.map((requirement) => withName(requirement, target, known)));
  const wanted = {
    packages: await named(environment.packages),
    devPackages: await named(environment.devPackages),
  };
  const roots = rootsOf(wanted);
  const kept = (previous?.packages ?? []).filter(({ name }) =>
    update !== "all" && !update.includes(name)
  );
  const pins = kept.filter((entry) => !hasSource(entry)).sort((a, b) =>
    compareVersions(a.version, b.version)
  );
  const names = [...new Set(environment.isolate)].sort();
  for (const name of names) checkIsolated(name, roots);
  const prepared = (list: Requirement[]): Requirement[] =>
    [...new Map(list.map((each) => [formatRequirement(each), each]))]
      .sort(([a], [b]) => a < b ? -1 : 1)
      .map(([, each]) => atLockedCommit(each, previous, kept))
      .map((requirement) => target.authorize({ requirement }).requirement)
      .map((requirement) => forBackend(requirement, root));
  const { overrides } = environment;
  const asked = names.length > 0 ? withoutOwn(environment, roots) : roots;
  const request = {
    // An override replaces the version that the config asks for, but not its extras.
    requirements: prepared(
      asked.map((each) =>
        overrides.some(({ name }) => name === each.name)
          ? { ...each, specifiers: "", alternatives: undefined }
          : each
      ),
    ),
    overrides: prepared(overrides.map((each) => ({
      ...each,
      extras: [
        ...new Set(
          [each, ...roots].flatMap(({ name, extras }) => name === each.name ? extras : []),
        ),
      ],
    }))),
    constraints: [...environment.constraints, ...prepared(ownSources(environment, asked))],
    relax: environment.relax,
    requiredPlatforms: [],
    pins: pins.filter(({ privateTo }) => !privateTo),
    forks: update === "all" ? [] : previous?.inputs?.forks ?? [],
    refresh: update === "all" || update.length > 0,
  };
  const isolation = {
    names,
    privatePins: pins.filter(({ privateTo }) => privateTo),
    privateConstraints: environment.privateConstraints,
    firm: firmVersions(roots, previous, kept),
  };
  return { wanted, kept, request, isolation };
}

/** `floors` are given when a cure is sought. They are constraints that the lock does not record. */
export async function resolveEnvironment(
  target: Target,
  previous?: LockedEnvironment,
  update: Update = [],
  floors?: Requirement[],
): Promise<LockedEnvironment> {
  const { environment, root } = target;
  const variables = lockedVariables(environment);
  // Locked versions would stay, whichever end of each range is asked for now.
  if (previous?.inputs && variables.UV_RESOLUTION !== previous.inputs.variables?.UV_RESOLUTION) {
    update = "all";
  }
  const { wanted, kept, request, isolation } = await questionFor(target, previous, update);
  request.constraints.push(...floors ?? []);
  const roots = rootsOf(wanted);
  const old = previous?.inputs;
  const { packages, forks, requiresPython, platform, requiredPlatforms, elsewhere } =
    roots.length > 0
      ? await resolveWidest(request, target, old, async (resolve, covering) => {
        const whole = (asked: ResolveRequest): Promise<Resolution> =>
          isolation.names.length > 0
            ? resolveIsolating(resolve, asked, isolation, floors)
            : resolve(asked);
        return (await target.backend()).universal
          ? resolveInstallable(whole, covering, old?.requiredPlatforms ?? [], target.python)
          : { ...await whole(covering), requiredPlatforms: [] };
      })
      : {
        packages: [],
        forks: [],
        requiresPython: pythonRanges(target)[0]!,
        platform: undefined,
        elsewhere: undefined,
        requiredPlatforms: [],
      };
  if (elsewhere) reportOtherPlatforms(elsewhere, target, floors);
  const narrowed = roots.length > 0 && describeNarrowing(environment, requiresPython);
  if (narrowed) warn(narrowed.message, narrowed.fix);

  packages.push(...ownEntries(environment, roots, packages, root));
  refuseLostSources(environment, packages);
  restoreSources(packages, [...roots, ...environment.overrides, ...ownSources(environment, roots)]);
  const asked = allAskedIn(request);
  if (old) await refuseLostPins(packages, kept, asked, target, old.requiresPython);
  const indexes = indexesDigest(environment.indexes, packages);
  keepHashes(packages, kept, target, {
    sameIndexes: indexes === old?.indexes,
    sameRange: requiresPython === old?.requiresPython,
  });
  await fillGaps(packages, target, requiresPython);
  await refuseLostForeignPins(packages, kept, asked, target, requiresPython);
  await markRelaxed(
    { packages, roots, requiresPython },
    environment.relax,
    previous?.packages ?? [],
    target,
  );
  const needed = reach(packages, wanted.packages).packages;
  for (const entry of packages) {
    entry.dev = !needed.has(entry);
    entry.path &&= relative(root, entry.path);
  }
  return {
    inputs: {
      pythonVersion: environment.pythonVersion,
      requiresPython,
      platform,
      requiredPlatforms,
      packages: wanted.packages.map(forLock),
      devPackages: wanted.devPackages.map(forLock),
      constraints: environment.constraints.map(forLock),
      overrides: environment.overrides.map(forLock),
      excludeNewer: environment.excludeNewer,
      isolate: isolation.names,
      relax: environment.relax,
      privateConstraints: environment.privateConstraints,
      indexes,
      localProjects: localProjectsDigest(packages, root),
      variables,
      uvSettings: uvSettingsDigest(environment),
      follows: theirLockFor(environment, root)?.mark,
      forks,
    },
    packages: inLockOrder(packages),
  };
}
