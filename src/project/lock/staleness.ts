// Whether the lock still answers the config. Needs no network and no backend.

import { digest } from "../../base/hash.ts";
import { absolute } from "../../base/paths.ts";
import { stripCredentials } from "../../base/redact.ts";
import { someOf } from "../../base/wording.ts";
import { everyOf, onlyWhere } from "../../packaging/conditions.ts";
import { evaluateMarker, type MarkerValues } from "../../packaging/markers.ts";
import { formatRequirement, hasSource, type Requirement } from "../../packaging/requirements.ts";
import { clausesOf, PRERELEASES_TOO, satisfies } from "../../packaging/versions.ts";
import { type Indexes, rulesFor } from "../config/indexes.ts";
import { type Environment, hasEnvironment } from "../config/model.ts";
import { formatScoped, SCOPED_KEYS, type ScopedLists, scopedLists } from "../config/scoped.ts";
import { LOCKED_KEYS, pickKeys } from "../config/uv_settings.ts";
import type { Project } from "../project.ts";
import { reach, rootsOf } from "./graph.ts";
import { resolutionDigest } from "./local_projects.ts";
import type { Inputs, Lock, LockedEnvironment, LockedPackage } from "./model.ts";
import { unfollowedIn } from "./their_lock.ts";
import { unrecordedChanges } from "./unrecorded.ts";
import { changedVariables, lockedVariables } from "./variables.ts";

/** A requirement as the lock records it: without credentials, and with its clauses in one order. */
export function forLock(requirement: Requirement): Requirement {
  return {
    ...requirement,
    // Locked versions stay whether or not pre-releases are welcome.
    specifiers: clausesOf(requirement.specifiers).filter((each) => each !== PRERELEASES_TOO).sort()
      .join(","),
    url: requirement.url && stripCredentials(requirement.url),
  };
}

/** A digest, since the addresses themselves may be private or belong to one machine. */
export function indexesDigest(indexes: Indexes, packages?: LockedPackage[]): string | undefined {
  const portable = (location: string): string =>
    stripCredentials(location).replace(/^\.\/|\/+$/g, "");
  const { indexUrl, extraIndexUrls, findLinks, noIndex } = indexes;
  const lists = [indexUrl ? [indexUrl] : [], extraIndexUrls, findLinks].map((list) =>
    list.map(portable)
  );
  // A name only finds a login, and so decides nothing about the packages.
  const rules = rulesFor(indexes.rules, packages?.map(({ name }) => name)).map((rule) => ({
    ...rule,
    url: portable(rule.url),
    name: undefined,
    packages: rule.packages?.toSorted(),
  }));
  return noIndex || lists.flat().length + rules.length > 0
    ? digest(JSON.stringify([lists, !!noIndex, ...rules]))
    : undefined;
}

export function uvSettingsDigest({ pyproject }: Environment): string | undefined {
  const locked = pickKeys(pyproject?.uv ?? {}, LOCKED_KEYS);
  return Object.keys(locked).length > 0 ? digest(JSON.stringify(locked)) : undefined;
}

export function localProjectsDigest(packages: LockedPackage[], root: string): string | undefined {
  const paths = packages.flatMap(({ path }) => path ?? []).sort();
  if (paths.length === 0) return undefined;
  return digest(JSON.stringify(paths.map((path) => resolutionDigest(absolute(path, root)))));
}

function listChanges(key: string, wanted: Requirement[], locked: Requirement[]): string[] {
  // The config may leave a path or URL unnamed, and the lock never does.
  const texts = (list: Requirement[]): Map<string, string> =>
    new Map(
      list.map(forLock).map((each) => [
        formatRequirement(hasSource(each) ? { ...each, name: "" } : each),
        formatRequirement(each),
      ]),
    );
  const [now, then] = [texts(wanted), texts(locked)];
  return [
    ...[...now].filter(([id]) => !then.has(id)).map(([, text]) => `\`${text}\` is new in ${key}`),
    ...[...then].filter(([id]) => !now.has(id)).map(([, text]) =>
      `\`${text}\` is gone from ${key}`
    ),
  ];
}

function textChanges(key: string, wanted: string[], locked: string[]): string[] {
  const [now, then] = [new Set(wanted), new Set(locked)];
  return [
    ...[...now.difference(then)].map((text) => `\`${text}\` is new in ${key}`),
    ...[...then.difference(now)].map((text) => `\`${text}\` is gone from ${key}`),
  ];
}

function scopedChanges(wanted: ScopedLists, locked: ScopedLists): string[] {
  return Object.entries(SCOPED_KEYS).flatMap(([key, field]) =>
    textChanges(key, wanted[field].map(formatScoped), locked[field].map(formatScoped))
  );
}

function inputChanges(
  root: string,
  environment: Environment,
  inputs: Inputs,
  packages: LockedPackage[],
): string[] {
  const changes = [
    ...listChanges("packages", environment.packages, inputs.packages),
    ...listChanges("dev_packages", environment.devPackages, inputs.devPackages),
    ...listChanges("constraints", environment.constraints, inputs.constraints),
    ...listChanges("overrides", environment.overrides, inputs.overrides),
    ...textChanges("isolate", environment.isolate, inputs.isolate),
    ...scopedChanges(environment, inputs),
    ...unrecordedChanges(environment, packages),
  ];
  const variables = lockedVariables(environment);
  const settings = [
    ["python_version", environment.pythonVersion, inputs.pythonVersion],
    ["exclude_newer", environment.excludeNewer, inputs.excludeNewer],
    ...changedVariables(variables, inputs.variables)
      .map((name) => [name, variables[name], inputs.variables?.[name]]),
  ];
  for (const [key, now = "unset", then = "unset"] of settings) {
    if (now !== then) changes.push(`${key} is ${now}, and was ${then}`);
  }
  if (indexesDigest(environment.indexes, packages) !== inputs.indexes) {
    changes.push("the index settings have changed");
  }
  if (uvSettingsDigest(environment) !== inputs.uvSettings) {
    changes.push(`uv's ${LOCKED_KEYS.join(" or ")} has changed`);
  }
  const unfollowed = inputs.follows && unfollowedIn(environment, root, { inputs, packages });
  if (unfollowed && unfollowed.entries.length > 0) {
    const names = someOf(unfollowed.entries.map(({ name }) => name));
    changes.push(`${unfollowed.theirs.file} has changed, and has other versions of ${names}`);
  }
  if (localProjectsDigest(packages, root) !== inputs.localProjects) {
    changes.push("a local package's archive, version or dependencies have changed");
  }
  return changes;
}

/** Requirements that a lock without recorded inputs, or one edited by hand, does not meet. */
function unmetRoots(
  roots: Requirement[],
  packages: LockedPackage[],
  values?: MarkerValues,
): string[] {
  const byName = Map.groupBy(packages.filter(({ privateTo }) => !privateTo), ({ name }) => name);
  return roots.filter(({ name, specifiers, marker }) =>
    (marker === undefined || (values && evaluateMarker(marker, values))) &&
    !byName.get(name)?.some(({ version }) => satisfies(version, specifiers))
  ).map((root) => `\`${formatRequirement(forLock(root))}\` is not met by the lock`);
}

/**
 * Why `locked` no longer serves `environment`; empty where it does. With an interpreter's `values`
 * it also asks whether the resolution covers that interpreter.
 */
export function staleReasons(
  root: string,
  environment: Environment,
  locked: LockedEnvironment | undefined,
  values?: MarkerValues,
): string[] {
  if (environment.pyproject?.fault) return [environment.pyproject.fault.message];
  const isEmpty = rootsOf(environment).length === 0 && !locked?.packages.length;
  // EnvKnit 0.x left an environment without packages out of the lock.
  if (locked === undefined) return isEmpty ? [] : ["it is not in the lock"];
  const { inputs, packages } = locked;
  if (inputs === undefined) {
    const nowNeeded = environment.packages
      .filter(({ name }) => packages.some((entry) => entry.name === name && entry.dev))
      .map(({ name }) => `\`${name}\` is locked as a dev package`);
    return [
      ...unmetRoots(rootsOf(environment), packages, values),
      ...nowNeeded,
      ...textChanges("isolate", environment.isolate, []),
      ...scopedChanges(environment, scopedLists(() => [])),
      ...listChanges("overrides", environment.overrides, []),
      ...environment.excludeNewer ? ["exclude_newer is new"] : [],
      ...environment.indexes.rules.length > 0 ? ["indexes is new"] : [],
    ];
  }
  const changes = inputChanges(root, environment, inputs, packages);
  if (changes.length > 0 || isEmpty) return changes;
  const python = values?.python_full_version?.replace(/[a-z+].*/, "");
  if (python !== undefined && !satisfies(python, inputs.requiresPython)) {
    return [`it was resolved for Python ${inputs.requiresPython}, and this is ${python}`];
  }
  if (values && !evaluateMarker(inputs.platform, values)) {
    return ["it was resolved for another platform"];
  }
  const roots = rootsOf(inputs).flatMap((root) => {
    const overrides = inputs.overrides.filter(({ name }) => name === root.name);
    // An override takes the place of the config's own requirement too.
    return overrides.length === 0
      ? [root]
      : overrides.flatMap((override) =>
        onlyWhere({ ...override, extras: root.extras }, everyOf(root.marker, override.marker))
      );
  });
  const unmet = unmetRoots(roots, packages, values);
  if (unmet.length > 0 || values === undefined) return unmet;
  const missing = new Set(reach(packages, roots, values).unmet.map(({ name }) => name));
  return [...missing].map((name) =>
    `\`${name}\` is needed on this machine, but is not in the lock`
  );
}

/** Environments that are in the lock but no longer in the config. */
export function leftoverEnvironments(project: Project, lock: Lock | undefined): string[] {
  return [...lock?.keys() ?? []].filter((name) => !hasEnvironment(project.config, name));
}

/** A requirement's name; for a path or URL that the config leaves unnamed, the one in the lock. */
export function lockedNameOf(
  requirement: Requirement,
  locked: LockedEnvironment | undefined,
): string {
  const { name, url, path } = forLock(requirement);
  const roots = locked?.inputs ? rootsOf(locked.inputs) : [];
  return name || (roots.find((root) => root.url === url && root.path === path)?.name ?? "");
}
