// Edits `relax` and `private_constraints`, wherever the project has them.

import { environmentNamed } from "../config/model.ts";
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
import { changed } from "./pyproject.ts";
import { addUvOverrides, removeUvOverrides } from "./uv_overrides.ts";

/** The paths, among our own keys, at which `key` may stand. The environment's own comes first. */
function placesOf(project: Project, name: string, key: ScopedKey): string[][] {
  return [["environments", name, key], ...project.pyprojects ? [[key]] : []];
}

function setAt(project: Project, path: string[], value?: YamlValue): Project {
  if (!project.pyprojects) return setInEnvironment(project, path[1]!, path.slice(2), value);
  const edited = changed(project, project.root, [[...TABLE, ...path], value]);
  const isEmpty = Object.keys(table(writtenData(edited))).length === 0;
  return isEmpty && writtenData(edited) ? changed(edited, project.root, [TABLE]) : edited;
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

/** Whether the project's own lists make up the environment, so that its extras share its cures. */
export function isWholeProject(project: Project, name: string): boolean {
  const { own } = environmentNamed(project.config, name);
  return project.pyprojects !== undefined && name === "default" &&
    own!.packages.length + own!.devPackages.length === 0;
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
  // This is asked first, since the entry to be replaced may be the only sign of uv.
  const isForUv = key === "relax" && isResolvedByUv(project, name);
  project = removeScoped(project, name, key, isReplaced);
  if (isForUv) return addUvOverrides(project, entries);
  const place = placesOf(project, name, key).at(isWholeProject(project, name) ? -1 : 0)!;
  for (const [scope, texts] of Object.entries(writtenScoped(entries))) {
    const [spelling = scope, old = []] = Object.entries(writtenAt(project, place))
      .find(([each, list]) => readScoped({ [each]: list }).map(formatScope).includes(scope)) ?? [];
    project = setAt(project, [...place, spelling], [...old, ...texts]);
  }
  return project;
}
