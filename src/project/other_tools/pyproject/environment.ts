// Makes one environment out of projects, their extras and groups, and their tools' rules.

import { UserError } from "../../../base/errors.ts";
import { relative } from "../../../base/paths.ts";
import { everyOf, onlyWhere } from "../../../packaging/conditions.ts";
import { markerOf } from "../../../packaging/markers.ts";
import { normalizeName } from "../../../packaging/names.ts";
import { formatRequirement, hasSource, type Requirement } from "../../../packaging/requirements.ts";
import type { Indexes } from "../../config/indexes.ts";
import { emptyEnvironment, type Environment, type OwnProject, rebase } from "../../config/model.ts";
import { commonPython } from "../../config/ranges.ts";
import { PASSED_KEYS, pickKeys } from "../../config/uv_settings.ts";
import { inWords } from "../../syntax/validate.ts";
import { readHatchEnvironment } from "../hatch/environments.ts";
import { cannotKeep, claim, emptyImport, type Imported } from "../imported.ts";
import { readPdmSettings } from "../pdm/settings.ts";
import type { Listed } from "../poetry/dependencies.ts";
import { claimSources, readPoetryTable } from "../poetry/sources.ts";
import { readUvSettings, unreadOfMember } from "../uv/settings.ts";
import { type Selection, Sources } from "../uv/sources.ts";
import { type Declared, withIncluded } from "./declared.ts";
import { type Elsewhere, sourcesElsewhere } from "./elsewhere.ts";
import { itself, Needs } from "./needs.ts";
import type { Workspace } from "./workspace.ts";

export interface Choice {
  projects: Declared[];
  /** Extras and groups. A name that is both means both. */
  names: string[];
  /** Whether each project's default groups come too, as dev packages. */
  dev?: boolean;
  /** An environment of hatch's that comes too: as dev packages with `dev`, and else as packages. */
  hatch?: string;
}

function ownProject(project: Declared, root: string): OwnProject {
  const ofExtras = [...project.extras].flatMap(([extra, items]) =>
    items.flatMap((each) => onlyWhere(each, everyOf(each.marker, markerOf({ extra }))))
  );
  return {
    requirement: rebase(itself(project), root, root),
    version: project.file.project?.version,
    extras: [...project.extras.keys()],
    requires: project.isDynamic ? undefined : [...project.dependencies, ...ofExtras],
    usesProjectRoot: /\$\{PROJECT_ROOT\}/.test(inWords(project.file.project)),
  };
}

function unreadOf(member: Declared, root: Declared): string[] {
  const { uv = {}, poetry, pdm, envknit } = member.file.tool ?? {};
  return [
    ...envknit ? ["envknit"] : [],
    ...unreadOfMember(uv, root.file.tool?.uv ?? {}).map((key) => `uv.${key}`),
    ...poetry?.source ? ["poetry.source"] : [],
    ...["source", "resolution"].filter((key) => pdm?.[key]).map((key) => `pdm.${key}`),
  ].map((key) => `tool.${key} of the member ${member.name}; only the root's counts`);
}

/** What is the same for each environment of a workspace. */
interface Shared extends Elsewhere {
  projects: OwnProject[];
}

const shared = new WeakMap<Workspace, Shared>();

function sharedBy(workspace: Workspace): Shared {
  if (!shared.has(workspace)) {
    const { root } = workspace;
    const all = [...workspace.projects.values()];
    const elsewhere = sourcesElsewhere(workspace);
    shared.set(workspace, {
      ...elsewhere,
      projects: all.filter((each) => each.name && (each.isPackage || all.length > 1))
        .map((each) => ownProject(each, root.folder)),
      unread: [
        ...all.flatMap(({ unread }) => unread),
        ...all.slice(1).flatMap((member) => unreadOf(member, root)),
        ...elsewhere.unread,
      ],
    });
  }
  return shared.get(workspace)!;
}

/** `indexes` with paths that start from `root`, so that the lock serves every checkout. */
function portable(indexes: Indexes, root: string): Indexes {
  const rules = indexes.rules.map((rule) =>
    rule.url.startsWith(`${root}/`) ? { ...rule, url: relative(root, rule.url) } : rule
  );
  return { ...indexes, rules };
}

function groupsOf(project: Declared, { names, dev }: Choice): string[] {
  return withIncluded(project, [...names, ...dev ? project.defaultGroups : []]);
}

function pythonFor(choice: Choice): string | undefined {
  return commonPython(choice.projects.flatMap((project) => [
    ...project.pythons,
    ...Object.entries(project.file.tool?.uv?.["dependency-groups"] ?? {})
      .filter(([group]) => groupsOf(project, choice).includes(normalizeName(group)))
      .map(([, settings]) => settings["requires-python"]),
  ]));
}

/** A constraint cannot name a URL, but it can tie a dependency to an index. */
function placeLimits(result: Imported, place: (each: Requirement) => Requirement[]): void {
  result.overrides = result.overrides.flatMap(place);
  for (const each of result.constraints) {
    if (hasSource(each)) {
      throw cannotKeep(`the constraint ${formatRequirement(each)}`, "make it a requirement");
    }
    const isListed = [...result.packages, ...result.devPackages]
      .some(({ name }) => name === each.name);
    if (place(each).some(hasSource) && !isListed) {
      throw cannotKeep(
        `the source of the constraint ${each.name}`,
        "list it among the dependencies",
      );
    }
  }
}

function isExtraOf({ extras, groups, hasUnlistedExtras }: Declared, name: string): boolean {
  return extras.has(name) || (hasUnlistedExtras && !groups.has(name));
}

function read(workspace: Workspace, choice: Choice): Imported {
  const { root } = workspace;
  const { uv = {}, poetry = {} } = root.file.tool ?? {};
  const result = emptyImport();
  const hatch = choice.hatch === undefined
    ? undefined
    : readHatchEnvironment(root, choice.hatch, result);
  const selection: Selection = {
    extras: [...choice.names, ...hatch?.extras ?? []],
    groups: [
      ...choice.projects.flatMap((project) => groupsOf(project, choice)),
      ...hatch?.groups ?? [],
    ],
  };
  const sources = new Sources(workspace, result);
  const needs = new Needs(workspace, sources, selection, result);
  const inGroups = (project: Declared, names: string[]): Listed[] =>
    withIncluded(project, names).flatMap((name) => project.groups.get(name)!);
  const unpassed = Object.keys(uv).filter((key) => !PASSED_KEYS.includes(key));
  readUvSettings(pickKeys(uv, unpassed), result);
  const isDetached = hatch?.hasProject === false && !choice.dev;
  result.packages = (isDetached ? [] : choice.projects).flatMap((project) => {
    const own = itself(project, choice.names.filter((name) => isExtraOf(project, name)));
    return needs.of([own, ...inGroups(project, choice.names)], project);
  });
  result.devPackages = (choice.dev ? choice.projects : [])
    .flatMap((project) => needs.of(inGroups(project, project.defaultGroups), project));
  if (hatch) {
    const { extras, groups, requirements, python } = hatch;
    const ofExtras = isDetached
      ? extras.flatMap((name) => root.extras.get(name) ?? [])
      : extras.map((name) => itself(root, [name]));
    const listed = needs.of([...ofExtras, ...inGroups(root, groups), ...requirements], root);
    (choice.dev ? result.devPackages : result.packages).push(...listed);
    // The lock of `default` is for the whole team, and covers the project's range of Pythons.
    if (python && choice.dev) result.dropped.push("tool.hatch.envs.default.python");
    else result.pythonVersion = python;
  }
  placeLimits(result, (each) => sources.place(each, root, selection));
  readPdmSettings(root, result);
  readPoetryTable(poetry, result);
  const needed = [...result.packages, ...result.devPackages];
  for (const { ofPoetry, file } of workspace.projects.values()) {
    const known = [
      ...poetry.source ?? [],
      ...file === root.file ? [] : file.tool?.poetry?.source ?? [],
    ];
    claimSources(ofPoetry, needed, known, result);
  }
  const { rules, fault } = sharedBy(workspace);
  if (fault) throw fault;
  for (const rule of rules) for (const name of rule.packages!) claim(result, rule, name);
  return result;
}

/** A rule that cannot be followed stops only the environments that it concerns. */
export function environmentOf(name: string, workspace: Workspace, choice: Choice): Environment {
  const root = workspace.root.folder;
  const { projects, located, unread } = sharedBy(workspace);
  let result = emptyImport();
  let fault: UserError | undefined;
  try {
    result = read(workspace, choice);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    fault = error;
  }
  const seen = new Set<string>();
  const rebased = (list: Listed[]): Requirement[] =>
    list.map(({ poetrySource: _, ...each }) => rebase(each, root, root));
  const identity = (each: Requirement): string => `${formatRequirement(each)} ${each.alternatives}`;
  const unseen = (list: Requirement[]): Requirement[] =>
    rebased(list).filter((each) => seen.size < seen.add(identity(each)).size);
  return {
    ...emptyEnvironment(name),
    isLockedOnUse: true,
    pythonVersion: (choice.hatch && result.pythonVersion) || pythonFor(choice),
    packages: unseen(result.packages),
    devPackages: unseen(result.devPackages),
    constraints: result.constraints,
    overrides: rebased(result.overrides),
    relax: result.relax ?? [],
    excludeNewer: result.excludeNewer,
    indexes: portable(result.indexes, root),
    pyproject: {
      projects,
      located: rebased(located),
      unread: [...unread, ...result.dropped],
      uv: pickKeys(workspace.root.file.tool?.uv ?? {}, PASSED_KEYS),
      fault,
    },
  };
}
