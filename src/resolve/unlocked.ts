// Resolutions that belong in no lock: `run --with`, and what a lock of EnvKnit 0.x leaves unsaid.
// They are kept in the store, so that the second run needs no network.

import { BackendError } from "../backends/invoke.ts";
import { isLocal, networkFor, tiersOf } from "../backends/network.ts";
import { bestEffort, UserError } from "../base/errors.ts";
import { listFolder, readText, replaceFile, stat } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { area } from "../base/home.ts";
import { pathIn } from "../base/paths.ts";
import { stripCredentials } from "../base/redact.ts";
import { stamp, watch } from "../base/stamps.ts";
import { evaluateMarker } from "../packaging/markers.ts";
import { normalizeName } from "../packaging/names.ts";
import { exactly, type Requirement } from "../packaging/requirements.ts";
import type { Environment } from "../project/config/model.ts";
import { settings } from "../project/config/settings.ts";
import { rootsOf } from "../project/lock/graph.ts";
import {
  formatLock,
  fullLabel,
  inLockOrder,
  type LockedEnvironment,
  type LockedPackage,
  sortedTexts,
} from "../project/lock/model.ts";
import { parseLock } from "../project/lock/reader.ts";
import { indexesDigest, staleReasons } from "../project/lock/staleness.ts";
import { unmanagedFolderOf } from "../store/unmanaged_folders.ts";
import { artifactsOnIndexes } from "./artifacts.ts";
import { resolveEnvironment, withName } from "./environment.ts";
import type { Target } from "./target.ts";

/**
 * Where the packages would come from now, by the config and by this machine's settings. A folder
 * counts with its files for `names`, since a wheel that is built again keeps its name.
 */
function sourcesNow({ environment, root, python }: Target, names: string[]): unknown {
  const network = networkFor(environment, root, python, false);
  const places = tiersOf(network).flat();
  const paths = places.flatMap(({ url = "" }) => isLocal(url) ? [pathIn(url)!] : []).flatMap((
    folder,
  ) => [
    folder,
    ...listFolder(folder).filter((file) =>
      names.some((name) => `${normalizeName(file)}-`.startsWith(`${name}-`))
    )
      .flatMap((file) => [`${folder}/${file}`, `${folder}/${file}/index.html`]),
  ]);
  return [
    places.map((place) => ({ ...place, url: place.url && stripCredentials(place.url) })),
    [...paths, ...network.constraintFiles].filter(watch).map(stamp),
    [
      network.prereleases,
      network.onlyBinary,
      environment.excludeNewer ?? Deno.env.get("UV_EXCLUDE_NEWER") ??
        Deno.env.get("PIP_UPLOADED_PRIOR_TO"),
    ],
  ];
}

async function resolveKept(
  target: Target,
  changes: Partial<Environment>,
  previous: LockedEnvironment | undefined,
  maxAgeSeconds: number,
  sources: unknown[] = [],
): Promise<LockedEnvironment> {
  const { python, root } = target;
  // No other machine will see this resolution, so it need only suit this Python.
  const environment = {
    ...target.environment,
    ...changes,
    pythonVersion: python.markers.python_version,
  };
  const question = [
    [environment.packages, environment.devPackages, environment.constraints].map(sortedTexts),
    previous?.packages.map((entry) => [fullLabel(entry), entry.url, entry.artifacts]),
    [python.version, python.tags, environment.backend, indexesDigest(environment.indexes)],
    // Relative paths mean something else in each folder.
    (rootsOf(environment).some(({ path }) => path) || environment.indexes.findLinks.length > 0) &&
    root,
    ...sources,
  ];
  const file = `${area("resolutions")}/${digest(JSON.stringify(question))}.yaml`;
  const text = readText(file);
  if (
    text && (target.offline || Date.now() - stat(file)!.mtime!.getTime() < maxAgeSeconds * 1000)
  ) {
    const kept = parseLock({ text, file }).get("default")!;
    if (staleReasons(root, environment, kept, python.markers).length === 0) return kept;
  }
  const resolved = await resolveEnvironment({ ...target, environment }, previous);
  bestEffort(() => replaceFile(file, formatLock(new Map([["default", resolved]]))));
  return resolved;
}

/** The environment with `extras` added, or in place of its own requirements for those packages. */
export async function withExtraPackages(
  target: Target,
  locked: LockedEnvironment | undefined,
  extras: Requirement[],
): Promise<LockedEnvironment> {
  const added = await Promise.all(extras.map((requirement) => withName(requirement, target)));
  const versioned = added.filter(({ specifiers, url, path }) => specifiers || url || path);
  const others = (list: Requirement[]): Requirement[] =>
    list.filter(({ name }) => !versioned.some((each) => each.name === name));
  const { packages, devPackages, constraints, overrides } = target.environment;
  const changes = {
    packages: [...others(packages), ...added],
    devPackages: others(devPackages),
    constraints: others(constraints),
    overrides: others(overrides),
  };
  return resolveKept(
    { ...target, environment: { ...target.environment, ...changes } },
    {},
    locked,
    settings().cacheSeconds,
    [sourcesNow(target, added.map(({ name }) => name))],
  ).catch((error) => {
    if (!(error instanceof BackendError) || error.kind !== "conflict") throw error;
    throw new UserError(error.message, {
      detail: error.detail,
      hint:
        "--with cannot keep two versions; loosen one, or `envknit add` the package to a project, which can",
    });
  });
}

/**
 * Adds the artifacts, and any unlisted dependencies, of the 0.x packages that have no folder here.
 */
export async function completeOldLock(
  target: Target,
  { packages }: LockedEnvironment,
): Promise<LockedEnvironment> {
  const entries = packages.filter(({ marker }) => evaluateMarker(marker, target.python.markers));
  const absent = entries.filter((entry) =>
    !unmanagedFolderOf(entry, target.root) && Object.keys(entry.artifacts).length === 0
  );
  if (absent.length === 0) return { packages: entries };
  const pins = (list: LockedPackage[]): Requirement[] =>
    list.map(({ name, version }) => ({
      ...exactly(name, version),
      extras: rootsOf(target.environment).filter((root) => root.name === name).flatMap((
        { extras },
      ) => extras),
    }));
  const changes = {
    packages: pins(absent.filter(({ dev }) => !dev)),
    devPackages: pins(absent.filter(({ dev }) => dev)),
    constraints: entries.map(({ name, version }) => exactly(name, version)),
  };
  let resolved: LockedPackage[];
  try {
    resolved = (await resolveKept(target, changes, undefined, Infinity)).packages;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // The store may hold these versions already, for another project.
    if (target.offline) return { packages: entries };
    if (!(error instanceof BackendError) || error.kind !== "conflict") throw error;
    // 0.x installed each package on its own, so its pins need not agree with each other.
    const listed = await artifactsOnIndexes(
      absent,
      target,
      `==${target.python.markers.python_version}.*`,
    );
    resolved = [...listed].map(([entry, files]) => ({
      ...entry,
      artifacts: Object.fromEntries(files.map(({ file, hash }) => [file, hash])),
    }));
  }
  const present = entries.filter((entry) => !absent.includes(entry));
  const names = new Set(present.map(({ name }) => name));
  return {
    packages: inLockOrder([...present, ...resolved.filter(({ name }) => !names.has(name))]),
  };
}
