// Edits the lists of isolated packages.

import { normalizeName } from "../../packaging/names.ts";
import { environmentNamed } from "../config/model.ts";
import type { Project } from "../project.ts";
import { list, table, valueAt } from "../syntax/toml.ts";
import type { YamlValue } from "../syntax/yaml.ts";
import type { EditPath } from "../syntax/yaml_edit.ts";
import { append, setInEnvironment, TABLE, writtenData } from "./keys.ts";
import { changed } from "./pyproject.ts";
import { isListed } from "./requirements.ts";
import { isWholeProject, removeScoped } from "./scoped.ts";

/** The `isolate` directly in `[tool.envknit]`, which holds for every extra and group too. */
function sharedIsolate(project: Project): string[] {
  const names = project.pyprojects ? list(valueAt(writtenData(project), ["isolate"])) : [];
  return names.map((each) => normalizeName(String(each)));
}

export function addIsolated(project: Project, name: string, packages: string[]): Project {
  const { isolate, own } = environmentNamed(project.config, name);
  const fresh = [...new Set(packages)].filter((each) => !isolate.includes(each));
  if (fresh.length > 0 && isWholeProject(project, name)) {
    const { length } = sharedIsolate(project);
    const path = [...TABLE, "isolate"];
    return length === 0 ? changed(project, project.root, [path, fresh]) : changed(
      project,
      project.root,
      ...fresh.map((each, at): [EditPath, YamlValue] => [[...path, length + at], each]),
    );
  }
  return append(project, name, "isolate", (own?.isolate ?? isolate).length, fresh);
}

export function removeIsolated(project: Project, name: string, unwanted: string): Project {
  const shared = sharedIsolate(project);
  const isListedElsewhere = (): boolean =>
    [...project.config.environments.keys()].some((other) =>
      other !== name && isListed(project, other, unwanted)
    );
  const staysShared = shared.includes(unwanted) && isListedElsewhere();
  if (!staysShared) {
    project = removeScoped(
      project,
      name,
      "private_constraints",
      (each) => each.package === unwanted,
    );
  }
  if (shared.includes(unwanted) && !staysShared) {
    const item = shared.length > 1 ? [shared.indexOf(unwanted)] : [];
    project = changed(project, project.root, [[...TABLE, "isolate", ...item]]);
    const isEmpty = Object.keys(table(writtenData(project))).length === 0;
    if (isEmpty) project = changed(project, project.root, [TABLE]);
  }
  const environment = environmentNamed(project.config, name);
  const { isolate } = environment.own ?? environment;
  if (!isolate.includes(unwanted)) return project;
  if (new Set(isolate).size === 1) return setInEnvironment(project, name, ["isolate"]);
  return isolate.reduceRight(
    (edited, each, index) =>
      each === unwanted ? setInEnvironment(edited, name, ["isolate", index]) : edited,
    project,
  );
}
