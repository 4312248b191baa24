// Spells out what local projects need, since a built package no longer says where its dependencies
// come from. Each list is read once for each condition under which it is needed.

import {
  type Condition,
  everyOf,
  implies,
  oneOf,
  onlyWhere,
  withExtras,
} from "../../../packaging/conditions.ts";
import { formatMarker, type Marker } from "../../../packaging/markers.ts";
import { hasSource, isArchive, type Requirement } from "../../../packaging/requirements.ts";
import type { Imported } from "../imported.ts";
import type { Listed } from "../poetry/dependencies.ts";
import { claimSource } from "../poetry/sources.ts";
import type { Selection, Sources } from "../uv/sources.ts";
import type { Declared } from "./declared.ts";
import type { Workspace } from "./workspace.ts";

/** A requirement of `user`, which counts where `under` holds. */
interface Need {
  requirement: Listed;
  user: Declared;
  under: Marker | true;
  /** The extra that lists it, if one does. */
  extra?: string;
}

/** Conditions can double at each step. Past so many, only one that adds a machine counts. */
const MAX_CONDITIONS = 8;

export function itself({ name, folder }: Declared, extras: string[] = []): Requirement {
  return { name, extras, specifiers: "", path: folder, editable: true };
}

export class Needs {
  /** For each list that has been read, the conditions. */
  private readonly seen = new Map<string, Map<string, Condition>>();
  /** The lists on the way to the present need. */
  private readonly open = new Set<string>();
  /**
   * The steps to come, the next one last. A text closes the list of that name. Unlike the call
   * stack, this takes any depth.
   */
  private readonly pending: (Need | string)[] = [];

  constructor(
    private readonly workspace: Workspace,
    private readonly sources: Sources,
    private readonly selection: Selection,
    private readonly result: Imported,
  ) {}

  private markIfNew(list: string, condition: Marker | true): boolean {
    const known = this.seen.get(list) ?? new Map<string, Condition>();
    const text = condition === true ? "" : formatMarker(condition);
    if (this.open.has(list) || known.has(text)) return false;
    if (
      known.size >= MAX_CONDITIONS &&
      (known.has("") || implies(condition, oneOf(...known.values())))
    ) {
      return false;
    }
    this.seen.set(list, known.set(text, condition));
    return true;
  }

  /** Goes on with the dependencies of `user`, and those of its `extras`. */
  private enter(user: Declared, extras: string[], under: Marker | true): void {
    const fresh = ["", ...extras].filter((extra) =>
      this.markIfNew(`${extra} ${user.folder}`, under)
    );
    for (const list of fresh.map((extra) => `${extra} ${user.folder}`)) {
      this.open.add(list);
      this.pending.push(list);
    }
    for (const extra of fresh.reverse()) {
      const listed = extra ? user.extras.get(extra) ?? [] : user.dependencies;
      for (const requirement of listed.toReversed()) {
        this.pending.push({ requirement, user, under, extra });
      }
    }
  }

  /** The project itself, or the member of its workspace, that `requirement` means. */
  private projectFor({ name, path }: Requirement, user: Declared): Declared | undefined {
    const { root, members, projects } = this.workspace;
    if (name === "") return projects.get(path ?? "");
    if (name === user.name) return user;
    return members.get(name) ?? (name === root.name && root.isPackage ? root : undefined);
  }

  private step({ requirement, user, under, extra }: Need): Listed[] {
    const { workspace, selection } = this;
    const extras = extra ? [...selection.extras, extra] : selection.extras;
    const own = withExtras(requirement.marker, extras);
    const where = everyOf(own, under);
    if (where === false) return [];
    const isOurs = workspace.projects.has(user.folder);
    const project = this.projectFor(requirement, user);
    if (project) {
      this.enter(project, requirement.extras, where);
      // A member that another one needs is built in any case, or an index would be asked for it.
      if (project === user && !(isOurs && project.isPackage)) return [];
      const known = requirement.extras.filter((each) =>
        project.isDynamic || project.extras.has(each)
      );
      return onlyWhere(itself(project, known), where);
    }
    if (!isOurs && requirement.poetrySource) {
      const sources = [workspace.root, user].flatMap(({ file }) => file.tool?.poetry?.source ?? []);
      claimSource(requirement.name, requirement.poetrySource, sources, this.result, true);
    }
    const placed = onlyWhere(requirement, own)
      .flatMap((each) => this.sources.place(each, user, { ...selection, extras }))
      .flatMap((each) => onlyWhere(each, everyOf(each.marker, under)));
    for (const { path, extras, marker } of placed) {
      if (path === undefined || isArchive(path)) continue;
      this.enter(workspace.around(path).projects.get(path)!, extras, marker ?? true);
    }
    // A project outside the workspace adds only its paths and URLs, since its built metadata tells
    // the rest. One with Poetry's table alone adds nothing, since its metadata has those too.
    const isUntold = user.file.project && placed.some(hasSource);
    return isOurs || isUntold ? placed : [];
  }

  /**
   * `requirements` of `user`, and all that local projects among them need and were not yet asked.
   */
  of(requirements: Listed[], user: Declared): Listed[] {
    const found: Listed[] = [];
    for (const requirement of requirements.toReversed()) {
      this.pending.push({ requirement, user, under: true });
    }
    for (let next; (next = this.pending.pop()) !== undefined;) {
      if (typeof next === "string") this.open.delete(next);
      else found.push(...this.step(next));
    }
    return found;
  }
}
