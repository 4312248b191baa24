// Applies `tool.uv.sources`, so that nothing which has a source is taken from an index by name.

import { UserError } from "../../../base/errors.ts";
import { absolute } from "../../../base/paths.ts";
import {
  type Condition,
  everyOf,
  implies,
  not,
  oneOf,
  onlyWhere,
} from "../../../packaging/conditions.ts";
import { parseMarker } from "../../../packaging/markers.ts";
import { normalizeName } from "../../../packaging/names.ts";
import type { Requirement, Source } from "../../../packaging/requirements.ts";
import { cannotKeep, claim, type Imported, locatedIn } from "../imported.ts";
import type { Declared } from "../pyproject/declared.ts";
import type { Workspace } from "../pyproject/workspace.ts";
import { sourceFrom } from "../spellings.ts";
import { uvIndexRule } from "./indexes.ts";
import type { UvSource } from "./schema.ts";

/** The extras and groups that are being installed, which a source may depend on. */
export interface Selection {
  extras: string[];
  groups: string[];
}

const KINDS = ["index", "workspace", "git", "url", "path"] as const;

const tables = new WeakMap<Declared, Map<string, UvSource[]>>();

/** A project's own sources, by package. */
export function sourcesOf(project: Declared): Map<string, UvSource[]> {
  if (!tables.has(project)) {
    const written = Object.entries(project.file.tool?.uv?.sources ?? {});
    tables.set(
      project,
      new Map(written.map(([key, specs]) => [normalizeName(key), [specs].flat()])),
    );
  }
  return tables.get(project)!;
}

function conditionOf({ marker }: UvSource): Condition {
  return marker ? parseMarker(marker) : true;
}

export class Sources {
  constructor(private readonly workspace: Workspace, private readonly result: Imported) {}

  /** A member of a workspace has the root's sources, except where it has its own. */
  declared(name: string, user: Declared): [specs: UvSource[], owner: Declared] {
    const isOff = this.workspace.root.file.tool?.uv?.["no-sources"];
    const nearest = this.workspace.around(user.folder);
    const owner = [user, nearest.root].find((each) => sourcesOf(each).has(name));
    if (owner && !isOff) return [sourcesOf(owner).get(name)!, owner];
    const holder = [nearest, this.workspace].find(({ members }) => members.has(name));
    return holder ? [[{ workspace: true }], holder.root] : [[], user];
  }

  private claimIndex(name: string, wanted: string, owner: Declared, isIndirect?: true): void {
    for (const project of [owner, this.workspace.around(owner.folder).root, this.workspace.root]) {
      const index = project.file.tool?.uv?.index?.find((each) => each.name === wanted);
      if (index === undefined) continue;
      const rule = uvIndexRule(index);
      const url = locatedIn(project.folder, rule.url);
      return claim(this.result, { ...rule, url, isIndirect }, name);
    }
    throw new UserError(
      `${name} comes from the index \`${wanted}\`, which this file does not define`,
      { hint: "add it under [[tool.uv.index]]" },
    );
  }

  private locationOf(name: string, spec: UvSource, owner: Declared): Source {
    if (spec.workspace) {
      const folder = absolute(spec.workspace === true ? "." : spec.workspace, owner.folder);
      const member = this.workspace.around(folder).members.get(name);
      if (member) return { path: member.folder, editable: spec.editable !== false || undefined };
      throw new UserError(`${name} comes from a workspace, which has no such member`, {
        hint: "list its folder under `members` in [tool.uv.workspace]",
      });
    }
    if (spec.lfs) this.result.dropped.push(`tool.uv.sources.${name}.lfs`);
    if (spec.package === false) this.result.dropped.push(`tool.uv.sources.${name}.package`);
    const source = sourceFrom(spec)!;
    return { ...source, path: source.path && absolute(source.path, owner.folder) };
  }

  /**
   * `requirement`, as one for each source that it has, and one for the machines that have none. An
   * index becomes a rule of the result instead.
   */
  place<T extends Requirement>(
    requirement: T,
    user: Declared,
    { extras, groups }: Selection,
    isIndirect?: true,
  ): T[] {
    const { name, marker } = requirement;
    const [all, owner] = this.declared(name, user);
    if (all.some((spec) => KINDS.filter((kind) => spec[kind]).length !== 1)) {
      throw cannotKeep(`the source of ${name}`, `give it exactly one of ${KINDS.join(", ")}`);
    }
    const specs = all.filter(({ extra, group }) =>
      (!extra || extras.includes(normalizeName(extra))) &&
      (!group || groups.includes(normalizeName(group)))
    );
    const [indexed, located] = [true, false].map((isIndex) =>
      specs.filter(({ index }) => Boolean(index) === isIndex)
    ) as [UvSource[], UvSource[]];
    if (indexed.length > 0) {
      // The rule for an index holds on every machine, so none may need the package from another.
      const isCovered = implies(marker, oneOf(...specs.map(conditionOf)));
      if (!isCovered || indexed.some(({ index }) => index !== indexed[0]!.index)) {
        throw cannotKeep(
          `that ${name} comes from an index only on some machines`,
          "give it one index in tool.uv.sources, or choose between them with extras",
        );
      }
      this.claimIndex(name, indexed[0]!.index!, owner, isIndirect);
    }
    if (located.length === 0) return [requirement];
    const anywhere = { ...requirement, url: undefined, path: undefined, alternatives: undefined };
    return [
      ...located.flatMap((spec) =>
        onlyWhere(
          { ...anywhere, ...this.locationOf(name, spec, owner), specifiers: "" },
          everyOf(marker, conditionOf(spec)),
        )
      ),
      ...onlyWhere(requirement, everyOf(marker, not(oneOf(...located.map(conditionOf))))),
    ];
  }
}
