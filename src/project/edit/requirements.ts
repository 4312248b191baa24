// Edits an environment's lists of requirements, in the form and the place that the user chose.

import { formatMarker } from "../../packaging/markers.ts";
import { formatRequirement, hasSource, type Requirement } from "../../packaging/requirements.ts";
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
  type GroupEntry,
  type ListGroup,
  listGroupOf,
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

function listGroupFor(project: Project, name: string, key: ListKey): ListGroup | undefined {
  return key === "constraints" ? undefined : listGroupOf(project, name, key === "dev_packages");
}

/** What edits can reach: the environment's own key, and then its lists in pyproject.toml. */
export function entriesOf(project: Project, name: string, key: ListKey): Requirement[] {
  return [
    ...listOf(environmentNamed(project.config, name), key),
    ...entriesAt(project, listGroupFor(project, name, key)).map(({ requirement }) => requirement),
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
function groupEntry(
  project: Project,
  name: string,
  key: ListKey,
  index: number,
): [ListGroup?, GroupEntry?] {
  const listGroup = listGroupFor(project, name, key);
  return [
    listGroup,
    entriesAt(
      project,
      listGroup,
    )[index - listOf(environmentNamed(project.config, name), key).length],
  ];
}

function removeEntry(project: Project, name: string, key: ListKey, index: number): Project {
  const [listGroup, entry] = groupEntry(project, name, key, index);
  return listGroup && entry
    ? removeAt(project, listGroup, entry)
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
  const [listGroup, entry] = groupEntry(project, name, key, index);
  if (listGroup && entry) return replaceAt(project, listGroup, entry, requirement);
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

/** Whether a new entry replaces an old one. One package under two markers is two entries. */
function isSameEntry(old: Requirement, added: Requirement): boolean {
  const sameSource = hasSource(old) && old.path === added.path &&
    old.url === added.url;
  return (old.name === added.name || sameSource) &&
    (!old.marker || !added.marker || markerText(old) === markerText(added));
}

/** `added`, keeping what the old entry said where the new one says nothing. */
function mergeEntries(old: Requirement, added: Requirement): Requirement {
  const namesVersion = added.specifiers !== "" || hasSource(added);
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
  const listGroup = listGroupFor(project, name, key);
  if (listGroup) {
    project = requirements.reduce((edited, each) => adoptAt(edited, listGroup, each.name), project);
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
      project = replaceEntry(
        project,
        name,
        key,
        index,
        mergeEntries(existing[index]!, requirement),
      );
    }
  }
  if (listGroup) {
    return [...fresh.values()].reduce((edited, each) => appendAt(edited, listGroup, each), project);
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
