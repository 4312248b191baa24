// Makes one environment out of projects, their extras and groups, and their tools' rules.

import { UserError } from "../../base/errors.ts";
import { relative } from "../../base/paths.ts";
import { everyOf, onlyWhere } from "../../packaging/conditions.ts";
import { markerOf } from "../../packaging/markers.ts";
import { normalizeName } from "../../packaging/names.ts";
import { formatRequirement, type Requirement } from "../../packaging/requirements.ts";
import type { Indexes } from "../config/indexes.ts";
import { emptyEnvironment, type Environment, type OwnProject, rebase } from "../config/model.ts";
import { commonPython } from "../config/ranges.ts";
import { cannotKeep, emptyImport, type Imported, UnkeptRule } from "../foreign/imported.ts";
import { readPdmRules } from "../foreign/pdm.ts";
import { readPoetryRules } from "../foreign/poetry.ts";
import { readUvRules, type Selection, type Surroundings, uvTableOf } from "../foreign/uv.ts";
import { table, text } from "../syntax/toml.ts";
import type { Declared } from "./declared.ts";

/** A lone project is a workspace of one. */
export interface Workspace {
  around: Surroundings;
  /** The root comes first. */
  projects: Declared[];
}

export interface Choice {
  projects: Declared[];
  /** Extras and groups. A name that is both means both. */
  names: string[];
  /** Whether each project's default groups come too, as dev packages. */
  dev?: boolean;
}

/** uv has keys for what the environments of a pyproject.toml do anyway. */
const FOLLOWED = ["default-groups", "conflicts", "dependency-groups"];

function itself({ name, folder }: Declared, extras: string[] = []): Requirement {
  return { name, extras, specifiers: "", path: folder, editable: true };
}

type Place = (requirements: Requirement[], user: Declared) => Requirement[];

/**
 * `requirements` of `user`, and all that the workspace's projects among them list. Those lists are
 * spelled out, since a built package no longer says where its dependencies come from.
 */
function spelledOut(
  requirements: Requirement[],
  user: Declared,
  workspace: Workspace,
  place: Place,
  chain: string[] = [],
): Requirement[] {
  return requirements.flatMap((requirement) => {
    const { name, extras, marker, path } = requirement;
    const own = workspace.projects.find((each) => name ? each.name === name : each.folder === path);
    if (own === undefined) return place([requirement], user);
    const fresh = ["", ...extras].filter((extra) => !chain.includes(`${own.folder} ${extra}`));
    const needs = fresh.flatMap((extra) => extra ? own.extras.get(extra) ?? [] : own.dependencies);
    const longer = [...chain, ...fresh.map((extra) => `${own.folder} ${extra}`)];
    // A member that another one needs is built in any case, or an index would be asked for it.
    const isInstalled = own.isPackage || own !== user;
    return [
      ...isInstalled
        ? [itself(own, extras.filter((each) => own.isDynamic || own.extras.has(each)))]
        : [],
      ...spelledOut(needs, own, workspace, place, longer),
    ].flatMap((each) => onlyWhere(each, everyOf(each.marker, marker)));
  });
}

function ownProject(project: Declared, root: string): OwnProject {
  const ofExtras = [...project.extras].flatMap(([extra, items]) =>
    items.flatMap((each) => onlyWhere(each, everyOf(each.marker, markerOf({ extra }))))
  );
  return {
    requirement: rebase(itself(project), root, root),
    version: project.version,
    extras: [...project.extras.keys()],
    requires: project.isDynamic ? undefined : [...project.dependencies, ...ofExtras],
  };
}

/** So that the lock serves every checkout. */
function portable(indexes: Indexes, root: string): Indexes {
  const rules = indexes.rules.map((rule) =>
    rule.url.startsWith(`${root}/`) ? { ...rule, url: relative(root, rule.url) } : rule
  );
  return { ...indexes, rules };
}

function groupsOf(project: Declared, { names, dev }: Choice): string[] {
  return [...names.filter((name) => project.groups.has(name)), ...dev ? project.defaultGroups : []];
}

function pythonFor(choice: Choice): string | undefined {
  return commonPython(choice.projects.flatMap((project) => [
    ...project.pythons,
    ...Object.entries(table(uvTableOf(project)["dependency-groups"]))
      .filter(([group]) => groupsOf(project, choice).includes(normalizeName(group)))
      .map(([, settings]) => text(table(settings)["requires-python"])),
  ]));
}

function read(workspace: Workspace, choice: Choice): Imported {
  const { around } = workspace;
  const result = emptyImport();
  const selection: Selection = {
    extras: choice.names,
    groups: choice.projects.flatMap((project) => groupsOf(project, choice)),
  };
  readUvRules(around, result, { selection, known: FOLLOWED }, (place) => {
    for (const project of choice.projects) {
      const groups = (names: string[]): Requirement[] =>
        names.flatMap((name) => project.groups.get(name) ?? []);
      const own = itself(project, choice.names.filter((name) => project.extras.has(name)));
      const all = (requirements: Requirement[]): Requirement[] =>
        spelledOut(requirements, project, workspace, place);
      result.packages.push(...all([own, ...groups(choice.names)]));
      if (choice.dev) result.devPackages.push(...all(groups(project.defaultGroups)));
    }
  });
  const tool = table(around.root.file.tool);
  readPdmRules(table(tool.pdm), result);
  readPoetryRules(table(tool.poetry), result);
  const located = result.constraints.find(({ url, path }) => url ?? path);
  if (located) {
    throw cannotKeep(`the constraint ${formatRequirement(located)}`, "make it a requirement");
  }
  return result;
}

/** A rule that cannot be followed stops only the environments that it concerns. */
export function environmentOf(name: string, workspace: Workspace, choice: Choice): Environment {
  const root = workspace.around.root.folder;
  let result = emptyImport();
  let fault: UserError | undefined;
  try {
    result = read(workspace, choice);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    fault = error instanceof UnkeptRule
      ? new UserError(error.message, { hint: error.remedy })
      : error;
  }
  const seen = new Set<string>();
  const rebased = (list: Requirement[]): Requirement[] =>
    list.map((each) => rebase(each, root, root));
  const unseen = (list: Requirement[]): Requirement[] =>
    rebased(list).filter((each) => seen.size < seen.add(formatRequirement(each)).size);
  return {
    ...emptyEnvironment(name),
    isLazy: true,
    pythonVersion: pythonFor(choice),
    packages: unseen(result.packages),
    devPackages: unseen(result.devPackages),
    constraints: result.constraints,
    overrides: rebased(result.overrides),
    excludeNewer: result.excludeNewer,
    indexes: portable(result.indexes, root),
    pyproject: {
      projects: workspace.projects
        .filter((each) => each.name && (each.isPackage || workspace.projects.length > 1))
        .map((each) => ownProject(each, root)),
      unread: [
        ...workspace.projects.flatMap(({ unread }) => unread),
        ...workspace.projects.slice(1).filter(({ file }) => table(file.tool).envknit).map((
          { name },
        ) => `tool.envknit of the member ${name}; only the root's counts`),
        ...result.dropped,
      ],
      fault,
    },
  };
}
