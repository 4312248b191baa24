// Edits `relax` and `private_constraints`, wherever the project has them.

import type { Requirement } from "../../packaging/requirements.ts";
import { environmentNamed, isCombination } from "../config/model.ts";
import {
  formatScope,
  formatScoped,
  readScoped,
  type Scoped,
  SCOPED_KEYS,
  type ScopedKey,
  writtenScoped,
} from "../config/scoped.ts";
import type { Project } from "../project.ts";
import { isResolvedByUv } from "../resolved_by_uv.ts";
import { table, valueAt } from "../syntax/toml.ts";
import type { YamlValue } from "../syntax/yaml.ts";
import { setInEnvironment, TABLE, writtenData } from "./keys.ts";
import { applyChanges } from "./pyproject.ts";
import { addUvOverrides, removeUvOverrides } from "./uv_overrides.ts";

/** The environment `name`, or the parts of a combination that have a place in the config. */
export function writtenParts({ config }: Project, name: string): string[] {
  if (!isCombination(config, name)) return [name];
  return name.split("+").filter((part) => config.environments.has(part));
}

/** The paths, among our own keys, at which `key` may stand. */
function placesOf(project: Project, name: string, key: ScopedKey): string[][] {
  const own = writtenParts(project, name).map((part) => ["environments", part, key]);
  return [...own, ...project.pyprojects ? [[key]] : []];
}

function setAt(project: Project, path: string[], value?: YamlValue): Project {
  if (!project.pyprojects) return setInEnvironment(project, path[1]!, path.slice(2), value);
  const edited = applyChanges(project, project.root, [[...TABLE, ...path], value]);
  const isEmpty = Object.keys(table(writtenData(edited))).length === 0;
  return isEmpty && writtenData(edited) ? applyChanges(edited, project.root, [TABLE]) : edited;
}

function writtenAt(project: Project, place: string[]): Record<string, string[]> {
  return table(valueAt(writtenData(project), place)) as Record<string, string[]>;
}

/** `project` without those of the environment's own entries that `matches`. */
export function removeScoped(
  project: Project,
  name: string,
  key: ScopedKey,
  matches: (entry: Scoped) => boolean,
): Project {
  if (key === "relax" && isResolvedByUv(project, name)) {
    project = removeUvOverrides(project, matches);
  }
  for (const place of placesOf(project, name, key)) {
    for (const [scope, texts] of Object.entries(writtenAt(project, place))) {
      const rest = texts.filter((text) => !matches(readScoped({ [scope]: [text] })[0]!));
      if (rest.length === texts.length) continue;
      const isLast = rest.length === 0 && Object.keys(writtenAt(project, place)).length === 1;
      project = isLast
        ? setAt(project, place)
        : setAt(project, [...place, scope], rest.length > 0 ? rest : undefined);
    }
  }
  return project;
}

/**
 * The environment under whose keys a cure of `library` in `name` is written. A combination's cure
 * goes to the part that lists the library. Undefined stands for `[tool.envknit]` itself, which has
 * the cures that the project's own lists share.
 */
export function ownerOfCure(project: Project, name: string, library: string): string | undefined {
  const { config, pyprojects } = project;
  const listedIn = (part: string): Requirement[] => {
    const environment = environmentNamed(config, part);
    const { packages = [], devPackages = [] } = (pyprojects ? environment.own : environment) ?? {};
    return [...packages, ...devPackages];
  };
  if (!isCombination(config, name)) {
    return pyprojects && name === "default" && listedIn(name).length === 0 ? undefined : name;
  }
  const parts = writtenParts(project, name);
  const lister = parts.find((part) => listedIn(part).some((each) => each.name === library));
  return lister ?? (pyprojects ? undefined : parts[0]);
}

/** `project` with `entries` in place of those about the same packages and dependencies. */
export function setScoped(
  project: Project,
  name: string,
  key: ScopedKey,
  entries: Scoped[],
): Project {
  const isReplaced = (old: Scoped): boolean =>
    entries.some((each) =>
      formatScope(each) === formatScope(old) && each.requirement.name === old.requirement.name
    );
  const present = environmentNamed(project.config, name)[SCOPED_KEYS[key]].filter(isReplaced);
  if (String(present.map(formatScoped).sort()) === String(entries.map(formatScoped).sort())) {
    return project;
  }
  // Whether uv manages the project is asked first, since the entry to be replaced may be the only
  // sign of uv.
  const isForUv = key === "relax" && isResolvedByUv(project, name);
  project = removeScoped(project, name, key, isReplaced);
  if (isForUv) return addUvOverrides(project, entries);
  for (const [scope, texts] of Object.entries(writtenScoped(entries))) {
    const library = entries.find((each) => formatScope(each) === scope)!.package;
    const owner = ownerOfCure(project, name, library);
    const place = owner === undefined ? [key] : ["environments", owner, key];
    const [spelling = scope, old = []] = Object.entries(writtenAt(project, place))
      .find(([each, list]) => readScoped({ [each]: list }).map(formatScope).includes(scope)) ?? [];
    project = setAt(project, [...place, spelling], [...old, ...texts]);
  }
  return project;
}
