// uv and Poetry resolve all of a project's lists together, so a source that one list gives to a
// package holds wherever that package is needed. We resolve each environment alone, and carry those
// sources over.

import { UserError } from "../../../base/errors.ts";
import { watch } from "../../../base/stamps.ts";
import { everyOf } from "../../../packaging/conditions.ts";
import { normalizeName } from "../../../packaging/names.ts";
import { formatRequirement, hasSource, type Requirement } from "../../../packaging/requirements.ts";
import type { IndexRule } from "../../config/indexes.ts";
import { table, text } from "../../syntax/toml.ts";
import { cannotKeep, emptyImport } from "../imported.ts";
import { requirementsIn } from "../spellings.ts";
import { Sources, sourcesOf } from "../uv/sources.ts";
import { type Declared, withIncluded } from "./declared.ts";
import type { Workspace } from "./workspace.ts";

export interface Elsewhere {
  rules: IndexRule[];
  located: Requirement[];
  unread: string[];
  /** Why no environment can be locked. */
  fault?: UserError;
}

const UNSELECTED = { extras: [], groups: [] };

function listedBy({ dependencies, extras, groups }: Declared): Requirement[] {
  return [dependencies, ...extras.values(), ...groups.values()].flat();
}

/** A build's own requirements are no part of the lock, so they are read only to find a source. */
function buildNames({ file, isPackage }: Declared): { named: string[]; active: string[] } {
  const nameIn = (entry: unknown): string =>
    normalizeName(/^\s*([\w.-]*)/.exec(text(entry) ?? text(table(entry).requirement) ?? "")![1]!);
  const own = (file["build-system"]?.requires ?? []).map(nameIn);
  const extra = Object.values(file.tool?.uv?.["extra-build-dependencies"] ?? {}).flat().map(nameIn);
  return { named: [...own, ...extra], active: [...isPackage ? own : [], ...extra] };
}

/** Leaves out each package that has two places on one machine, and a path that does not exist. */
function unambiguous(located: Requirement[]): Requirement[] {
  const plain = located.filter(({ path }) => path === undefined || watch(path))
    .map(({ name, url, path, editable, marker }) => (
      { name, extras: [], specifiers: "", url, path, editable, marker }
    ));
  const distinct = new Map(plain.map((each) => [formatRequirement(each), each])).values();
  return [...Map.groupBy(distinct, ({ name }) => name).values()].filter((all) =>
    all.every((a) => all.every((b) => a === b || everyOf(a.marker, b.marker) === false))
  ).flat();
}

/** A source for an extra or a group that lacks the package would serve nobody, so uv refuses it. */
function misplacedSource(project: Declared): UserError | undefined {
  for (const [name, specs] of sourcesOf(project)) {
    for (const { extra, group } of specs) {
      const [kind, list] = extra ? ["extra", extra] : ["group", group];
      if (list === undefined) continue;
      const listed = extra
        ? project.extras.get(normalizeName(extra)) ?? []
        : withIncluded(project, [normalizeName(list)])
          .flatMap((each) => project.groups.get(each)!);
      if (listed.some((each) => each.name === name)) continue;
      return cannotKeep(
        `the source of ${name}, which the ${kind} \`${list}\` does not list`,
        `list it there, or take \`${kind}\` out of its source`,
      );
    }
  }
}

export function sourcesElsewhere(workspace: Workspace): Elsewhere {
  const { root, projects, members } = workspace;
  const result = emptyImport();
  const sources = new Sources(workspace, result);
  const uv = root.file.tool?.uv ?? {};
  const located = root.ofPoetry.filter(hasSource);
  const used = new Set(
    ["constraint-dependencies", "override-dependencies"]
      .flatMap((key) => requirementsIn(uv[key], `tool.uv.${key}`)).map(({ name }) => name),
  );
  let fault: UserError | undefined;
  for (const project of projects.values()) {
    // The root's sources may be for the lists of its members.
    if (project !== root || projects.size === 1) fault ??= misplacedSource(project);
    const { named, active } = buildNames(project);
    for (const name of new Set([...listedBy(project).map((each) => each.name), ...named])) {
      used.add(name);
      const isBuilding = active.includes(name);
      if (members.has(name) && !isBuilding) continue;
      try {
        const placed = sources.place(
          { name, extras: [], specifiers: "" },
          project,
          UNSELECTED,
          true,
        )
          .filter((each: Requirement) => hasSource(each));
        if (isBuilding && placed.length > 0) {
          throw cannotKeep(
            `the source of ${name}, which a build needs`,
            "put it on an index, or write its URL into `requires` in [build-system]",
          );
        }
        located.push(...placed);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        // A fault that concerns no build stops only the environments that list the package, when
        // those are read.
        if (isBuilding) fault ??= error;
      }
    }
  }
  const unused = [...projects.values()].flatMap((project) => [...sourcesOf(project).keys()])
    .filter((name) => !used.has(name) && !members.has(name));
  return {
    rules: result.indexes.rules,
    located: unambiguous(located),
    unread: unused.map((name) =>
      `tool.uv.sources.${name}, since the project does not list ${name}`
    ),
    fault,
  };
}
