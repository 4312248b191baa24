// Reads the [tool.uv] table of a pyproject.toml.

import { UserError } from "../../base/errors.ts";
import { absolute } from "../../base/paths.ts";
import { everyOf, not, oneOf, onlyWhere } from "../../packaging/conditions.ts";
import { parseMarker } from "../../packaging/markers.ts";
import { normalizeName } from "../../packaging/names.ts";
import {
  formatRequirement,
  isArchive,
  type Requirement,
  type Source,
} from "../../packaging/requirements.ts";
import { list, requirementsIn, sourceFrom, type Table, table, text } from "../syntax/toml.ts";
import {
  cannotKeep,
  claim,
  importCutoff,
  type Imported,
  locatedIn,
  nameUnread,
} from "./imported.ts";
import { INDEX_KEYS, readUvIndexes, uvIndexRule } from "./uv_indexes.ts";

const READ = [
  ...["dev-dependencies", "constraint-dependencies", "override-dependencies", "exclude-newer"],
  ...["sources", "no-sources", "workspace", ...INDEX_KEYS],
];
/** These say how uv runs, builds or publishes, and nothing of the dependencies. */
const UNRELATED = [
  "package",
  "managed",
  "required-version",
  "cache-keys",
  "build-backend",
  "publish-url",
];

/** The pyproject.toml of a folder. */
export interface LocalProject {
  folder: string;
  file: Table;
}

/** What lies around a project, which its own tables only point at. */
export interface Surroundings {
  /** The root of its workspace, whose settings hold for all members; or else the project itself. */
  root: LocalProject;
  /** The members of that workspace, by name. */
  members: Map<string, LocalProject>;
  projectAt(folder: string): LocalProject;
}

/** The extras and groups that are being installed, which a source may depend on. */
export interface Selection {
  extras: string[];
  groups: string[];
}

export function uvTableOf({ file }: LocalProject): Table {
  return table(table(file.tool).uv);
}

/** Applies `tool.uv.sources`, so that nothing which has a source is taken from an index by name. */
class Sources {
  private readonly visited = new Set<string>();

  constructor(
    private readonly around: Surroundings,
    private readonly result: Imported,
    private readonly selection?: Selection,
  ) {}

  private isSelected({ extra, group }: Table): boolean {
    const has = (names: string[] | undefined, name: unknown): boolean =>
      name === undefined || names === undefined || names.includes(normalizeName(String(name)));
    return has(this.selection?.extras, extra) && has(this.selection?.groups, group);
  }

  /** A member of the workspace has the root's sources, except where it has its own. */
  private declared(name: string, user: LocalProject): [specs: Table[], owner: LocalProject] {
    const isMember = this.around.members.values().some(({ folder }) => folder === user.folder);
    for (const owner of isMember ? [user, this.around.root] : [user]) {
      const found = Object.entries(table(uvTableOf(owner).sources))
        .find(([key]) => normalizeName(key) === name);
      if (found) {
        return [[found[1]].flat().map(table).filter((spec) => this.isSelected(spec)), owner];
      }
    }
    return [this.around.members.has(name) ? [{ workspace: true }] : [], user];
  }

  private claimIndex(name: string, specs: Table[], owner: LocalProject): void {
    const wanted = specs[0]!.index;
    const covered = oneOf(
      ...specs.map(({ marker }) => text(marker) ? parseMarker(text(marker)!) : true),
    );
    if (covered !== true || specs.some((spec) => spec.index !== wanted)) {
      throw cannotKeep(
        `that ${name} comes from an index only on some machines`,
        `give it one index in tool.uv.sources; for another, add an environment with its own \`indexes\` afterwards`,
      );
    }
    for (const project of [owner, this.around.root]) {
      const index = list(uvTableOf(project).index).map(table).find((each) => each.name === wanted);
      if (index === undefined) continue;
      const rule = uvIndexRule(index);
      return claim(this.result, { ...rule, url: locatedIn(project.folder, rule.url) }, name);
    }
    throw new UserError(
      `${name} comes from the index \`${wanted}\`, which this file does not define`,
      {
        hint: "add it under [[tool.uv.index]]",
      },
    );
  }

  private sourceOf(name: string, spec: Table, owner: LocalProject): Source {
    if (spec.workspace) {
      const member = this.around.members.get(name);
      if (member) return { path: member.folder, editable: spec.editable !== false || undefined };
      throw new UserError(
        `${name} comes from a workspace, which has no such member`,
        {
          hint: "list its folder under `members` in [tool.uv.workspace]",
        },
      );
    }
    const source = sourceFrom(spec);
    if (source) return { ...source, path: source.path && absolute(source.path, owner.folder) };
    throw cannotKeep(
      `the source of ${name}`,
      "give it an index, a git repository, a URL or a path",
    );
  }

  /** `requirement`, as one for each source that it has, and one for the machines that have none. */
  place(requirement: Requirement, user: LocalProject): Requirement[] {
    const { name, marker } = requirement;
    const [specs, owner] = this.declared(name, user);
    if (!this.selection && specs.some(({ extra, group }) => extra ?? group)) {
      throw cannotKeep(
        `that the source of ${name} depends on an extra or a group`,
        "give it one source; for another, add an environment afterwards",
      );
    }
    if (specs.some(({ index }) => index)) this.claimIndex(name, specs, owner);
    if (specs.length === 0 || specs[0]!.index) return [requirement];
    const conditions = specs.map((spec) =>
      text(spec.marker) ? parseMarker(text(spec.marker)!) : true
    );
    return [
      ...specs.flatMap((spec, at) =>
        onlyWhere(
          { ...requirement, ...this.sourceOf(name, spec, owner), specifiers: "" },
          everyOf(marker, conditions[at]),
        )
      ),
      ...onlyWhere(requirement, everyOf(marker, not(oneOf(...conditions)))),
    ];
  }

  /** What a local project needs from places of its own, which its built metadata will not name. */
  private needsOf({ path, extras, marker }: Requirement, from: LocalProject): Requirement[] {
    if (path === undefined || isArchive(path)) return [];
    const user = this.around.projectAt(absolute(path, from.folder));
    const project = table(user.file.project);
    const lists = Object.entries(table(project["optional-dependencies"]))
      .filter(([extra]) => extras.includes(normalizeName(extra))).map(([, items]) => items);
    return [project.dependencies, ...lists].flatMap((items) => requirementsIn(items, user.folder))
      .flatMap((need) => this.place(need, user)).filter(({ url, path }) => url ?? path)
      .flatMap((need) => onlyWhere(need, everyOf(need.marker, marker)));
  }

  placeAll(requirements: Requirement[], user: LocalProject): Requirement[] {
    const placed = requirements.flatMap((requirement) => this.place(requirement, user));
    for (const requirement of placed) this.visited.add(formatRequirement(requirement));
    for (const requirement of placed) {
      for (const need of this.needsOf(requirement, user)) {
        if (!this.visited.has(formatRequirement(need))) placed.push(need);
        this.visited.add(formatRequirement(need));
      }
    }
    return placed;
  }
}

export function readUv(project: LocalProject, around: Surroundings, result: Imported): void {
  const dev = requirementsIn(uvTableOf(project)["dev-dependencies"], "tool.uv.dev-dependencies");
  readUvRules(around, result, {}, (place) => {
    result.packages = place(result.packages, project);
    result.devPackages = place([...result.devPackages, ...dev], project);
  });
}

/**
 * Reads the settings of the workspace's root. `fill` sets the packages, and gives them their
 * sources through `place`. `known` are further keys that the caller follows.
 */
export function readUvRules(
  around: Surroundings,
  result: Imported,
  { selection, known = [] }: { selection?: Selection; known?: string[] },
  fill: (place: (requirements: Requirement[], user: LocalProject) => Requirement[]) => void,
): void {
  const uv = uvTableOf(around.root);
  const listed = (key: string): Requirement[] => requirementsIn(uv[key], `tool.uv.${key}`);
  result.constraints.push(...listed("constraint-dependencies"));
  result.overrides.push(...listed("override-dependencies"));
  if (list(uv["override-dependencies"]).some((item) => typeof item !== "string")) {
    result.dropped.push("tool.uv.override-dependencies: those for one package's dependencies");
  }
  importCutoff(uv["exclude-newer"], "tool.uv.exclude-newer", result);
  readUvIndexes(uv, result);
  if (uv["no-sources-package"]) {
    throw cannotKeep("no-sources-package", "take those packages out of tool.uv.sources instead");
  }
  if (uv["no-sources"] === true) fill((requirements) => requirements);
  else {
    const sources = new Sources(around, result, selection);
    fill((requirements, user) => sources.placeAll(requirements, user));
    result.overrides = result.overrides.flatMap((each) => sources.place(each, around.root));
    // A constraint cannot name a URL, but it can tie a dependency to an index.
    for (const each of result.constraints) {
      if (sources.place(each, around.root).every(({ url, path }) => !url && !path)) continue;
      if ([...result.packages, ...result.devPackages].some(({ name }) => name === each.name)) {
        continue;
      }
      throw cannotKeep(
        `the source of the constraint ${each.name}`,
        "list it among the dependencies",
      );
    }
  }
  nameUnread(uv, [...READ, ...UNRELATED, ...known], "tool.uv", result);
}
