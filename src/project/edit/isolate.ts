// Edits the lists of isolated packages.

import { normalizeName } from "../../packaging/names.ts";
import { environmentNamed } from "../config/model.ts";
import type { Project } from "../project.ts";
import { list, table, valueAt } from "../syntax/toml.ts";
import type { YamlValue } from "../syntax/yaml.ts";
import type { EditPath } from "../syntax/yaml_edit.ts";
import { append, setInEnvironment, TABLE, writtenData } from "./keys.ts";
import { applyChanges } from "./pyproject.ts";
import { isListed } from "./requirements.ts";
import { ownerOfCure, removeScoped, writtenParts } from "./scoped.ts";

/** The `isolate` directly in `[tool.envknit]`, which holds for every extra and group too. */
function sharedIsolate(project: Project): string[] {
  const names = project.pyprojects ? list(valueAt(writtenData(project), ["isolate"])) : [];
  return names.map((each) => normalizeName(String(each)));
}

function addOneIsolated(project: Project, name: string, library: string): Project {
  if (environmentNamed(project.config, name).isolate.includes(library)) return project;
  const owner = ownerOfCure(project, name, library);
  if (owner !== undefined) {
    const { isolate, own } = environmentNamed(project.config, owner);
    return append(project, owner, "isolate", (own?.isolate ?? isolate).length, [library]);
  }
  const { length } = sharedIsolate(project);
  const path = [...TABLE, "isolate"];
  const change: [EditPath, YamlValue] = length === 0
    ? [path, [library]]
    : [[...path, length], library];
  return applyChanges(project, project.root, change);
}

export function addIsolated(project: Project, name: string, packages: string[]): Project {
  return packages.reduce((edited, library) => addOneIsolated(edited, name, library), project);
}

function removeFromOwnList(project: Project, name: string, unwanted: string): Project {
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

export function removeIsolated(project: Project, name: string, unwanted: string): Project {
  const shared = sharedIsolate(project);
  // A combination has the list of its part, which is therefore no other user of the entry.
  const isListedElsewhere = (): boolean =>
    [...project.config.environments.keys()].some((other) =>
      !writtenParts(project, name).includes(other) && isListed(project, other, unwanted)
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
    project = applyChanges(project, project.root, [[...TABLE, "isolate", ...item]]);
    const isEmpty = Object.keys(table(writtenData(project))).length === 0;
    if (isEmpty) project = applyChanges(project, project.root, [TABLE]);
  }
  return writtenParts(project, name)
    .reduce((edited, part) => removeFromOwnList(edited, part, unwanted), project);
}
