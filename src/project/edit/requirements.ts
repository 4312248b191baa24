// Edits an environment's lists of requirements, in the form and the place that the user chose.

import { formatMarker } from "../../packaging/markers.ts";
import { formatRequirement, type Requirement } from "../../packaging/requirements.ts";
import { type Environment, environmentNamed } from "../config/model.ts";
import { rootsOf } from "../lock/graph.ts";
import type { Project } from "../project.ts";
import { valueAt } from "../syntax/toml.ts";
import { isMapping, type YamlValue } from "../syntax/yaml.ts";
import { append, setInEnvironment, writtenData } from "./keys.ts";
import {
  adoptAt,
  appendAt,
  entriesAt,
  type Home,
  type HomeEntry,
  homeOf,
  removeAt,
  replaceAt,
} from "./pyproject.ts";

export type ListKey = "packages" | "dev_packages" | "constraints";
export const PACKAGE_LISTS = ["packages", "dev_packages"] as const;

/** The entries that the environment's own key has, without those that it inherits. */
function listOf(environment: Environment, key: ListKey): Requirement[] {
  const lists = environment.own ?? environment;
  return key === "dev_packages" ? lists.devPackages : lists[key];
}

function homeFor(project: Project, name: string, key: ListKey): Home | undefined {
  return key === "constraints" ? undefined : homeOf(project, name, key === "dev_packages");
}

/** What edits can reach: the environment's own key, and then its lists in pyproject.toml. */
export function entriesOf(project: Project, name: string, key: ListKey): Requirement[] {
  return [
    ...listOf(environmentNamed(project.config, name), key),
    ...entriesAt(project, homeFor(project, name, key)).map(({ requirement }) => requirement),
  ];
}

/** Whether an edit can reach a requirement for the package `wanted`. */
export function isListed(project: Project, name: string, wanted: string): boolean {
  return PACKAGE_LISTS.some((key) =>
    entriesOf(project, name, key).some((each) => each.name === wanted)
  );
}

/** Whether `rewriteEntries` comes across a requirement for the package `wanted`. */
export function isRewritable(project: Project, name: string, wanted: string): boolean {
  const environment = environmentNamed(project.config, name);
  return environment.extends === undefined
    ? isListed(project, name, wanted)
    : rootsOf(environment).some((each) => each.name === wanted);
}

function longForm(
  { name, extras, specifiers, url, path, editable, marker }: Requirement,
): Record<string, YamlValue> {
  const fields = {
    name,
    version: specifiers,
    extras: extras.length > 0 && extras,
    url,
    path,
    editable,
    marker: marker && formatMarker(marker),
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value)) as Record<
    string,
    YamlValue
  >;
}

function entryFor(requirement: Requirement): YamlValue {
  return requirement.editable && requirement.name
    ? longForm(requirement)
    : formatRequirement(requirement);
}

/** Where the entry at `index` of `entriesOf` stands, if that is in a list of pyproject.toml. */
function homeEntry(
  project: Project,
  name: string,
  key: ListKey,
  index: number,
): [Home?, HomeEntry?] {
  const home = homeFor(project, name, key);
  return [
    home,
    entriesAt(project, home)[index - listOf(environmentNamed(project.config, name), key).length],
  ];
}

function removeEntry(project: Project, name: string, key: ListKey, index: number): Project {
  const [home, entry] = homeEntry(project, name, key, index);
  return home && entry
    ? removeAt(project, home, entry)
    : setInEnvironment(project, name, [key, index]);
}

/** Replaces one entry, keeping the form and the spelling of the name that the user chose. */
function replaceEntry(
  project: Project,
  name: string,
  key: ListKey,
  index: number,
  requirement: Requirement,
): Project {
  const current = entriesOf(project, name, key)[index]!;
  if (formatRequirement(current) === formatRequirement(requirement)) return project;
  const [home, entry] = homeEntry(project, name, key, index);
  if (home && entry) return replaceAt(project, home, entry, requirement);
  const written = valueAt(writtenData(project), ["environments", name, key, index]) as YamlValue;
  if (!isMapping(written)) {
    const spelled = current.name && /^[\w.-]+(?=$|[\s[<>=!~;@])/.exec(String(written))?.[0];
    const keepsName = spelled && !current.editable && current.path === undefined;
    const entry = entryFor(keepsName ? { ...requirement, name: spelled } : requirement);
    return setInEnvironment(project, name, [key, index], entry);
  }
  const [before, after] = [longForm(current), longForm(requirement)];
  // Removals go first, so that no step in between holds both a version and a URL.
  const fields = [
    ...Object.keys(written).filter((field) => !(field in after)),
    ...Object.keys(after),
  ];
  return fields.filter((field) => JSON.stringify(before[field]) !== JSON.stringify(after[field]))
    .reduce(
      (edited, field) => setInEnvironment(edited, name, [key, index, field], after[field]),
      project,
    );
}

export function removeEntries(
  project: Project,
  name: string,
  key: ListKey,
  matches: (entry: Requirement) => boolean,
): Project {
  return entriesOf(project, name, key).reduceRight(
    (edited, entry, index) => matches(entry) ? removeEntry(edited, name, key, index) : edited,
    project,
  );
}

function markerText({ marker }: Requirement): string | undefined {
  return marker && formatMarker(marker);
}

/**
 * One package under two different markers is two entries; otherwise the newer replaces the older.
 */
function isSameEntry(old: Requirement, added: Requirement): boolean {
  const sameSource = (old.path ?? old.url) !== undefined && old.path === added.path &&
    old.url === added.url;
  return (old.name === added.name || sameSource) &&
    (!old.marker || !added.marker || markerText(old) === markerText(added));
}

/** `added`, keeping what the old entry said where the new one says nothing. */
function merged(old: Requirement, added: Requirement): Requirement {
  const namesVersion = added.specifiers !== "" || (added.url ?? added.path) !== undefined;
  return {
    ...(namesVersion ? added : old),
    name: added.name,
    extras: [...new Set([...old.extras, ...added.extras])].sort(),
    marker: added.marker ?? old.marker,
  };
}

/**
 * Adds requirements to a list, updating in place the entries that were there for those packages.
 */
export function addEntries(
  project: Project,
  name: string,
  key: ListKey,
  requirements: Requirement[],
): Project {
  const home = homeFor(project, name, key);
  if (home) {
    project = requirements.reduce((edited, each) => adoptAt(edited, home, each.name), project);
  }
  const existing = entriesOf(project, name, key);
  const updated = new Set<number>();
  const fresh = new Map<string, Requirement>();
  for (const requirement of requirements) {
    const index = existing.findIndex((old, at) =>
      !updated.has(at) && isSameEntry(old, requirement)
    );
    if (index < 0) {
      fresh.set(formatRequirement(requirement), requirement);
    } else {
      updated.add(index);
      project = replaceEntry(project, name, key, index, merged(existing[index]!, requirement));
    }
  }
  if (home) {
    return [...fresh.values()].reduce((edited, each) => appendAt(edited, home, each), project);
  }
  return append(project, name, key, existing.length, [...fresh.values()].map(entryFor));
}

/** Puts each entry of the given lists through `rewrite`. */
export function rewriteEntries(
  project: Project,
  name: string,
  keys: readonly ListKey[],
  rewrite: (entry: Requirement) => Requirement,
): Project {
  for (const key of keys) {
    for (const [index, entry] of entriesOf(project, name, key).entries()) {
      project = replaceEntry(project, name, key, index, rewrite(entry));
    }
  }
  return keys.reduce((edited, key) => rewriteInherited(edited, name, key, rewrite), project);
}

/** An inherited entry belongs to the other environment, so a changed one is added to this one. */
function rewriteInherited(
  project: Project,
  name: string,
  key: ListKey,
  rewrite: (entry: Requirement) => Requirement,
): Project {
  const environment = environmentNamed(project.config, name);
  if (environment.extends === undefined) return project;
  const lists = key === "dev_packages" ? "devPackages" : key;
  const inherited = environment[lists].filter((entry) => !environment.own![lists].includes(entry));
  // One entry replaces all of its name, so those under other markers have to come along.
  const changed = [...Map.groupBy(inherited, (entry) => entry.name).values()].flatMap((entries) => {
    const rewritten = entries.map(rewrite);
    return String(rewritten.map(formatRequirement)) === String(entries.map(formatRequirement))
      ? []
      : rewritten;
  });
  return addEntries(project, name, key, changed);
}
