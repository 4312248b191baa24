// In a uv project, a relaxed bound is one of uv's overrides, so that uv follows it too.

import { formatRequirement } from "../../packaging/requirements.ts";
import { formatScope, packageTable, type Scoped } from "../config/scoped.ts";
import { checkPyproject } from "../other_tools/pyproject/file.ts";
import type { UvTable } from "../other_tools/uv/schema.ts";
import { readPackageOverride } from "../other_tools/uv/settings.ts";
import type { Project } from "../project.ts";
import { parseFile } from "../syntax/toml.ts";
import type { YamlValue } from "../syntax/yaml.ts";
import { applyChanges } from "./pyproject.ts";

const TABLE = ["tool", "uv"];
const LIST = [...TABLE, "override-dependencies"];

function uvTableOf({ root, configFile }: Project): UvTable {
  return checkPyproject({ folder: root, file: parseFile("", configFile.text) }).file.tool?.uv ?? {};
}

export function removeUvOverrides(project: Project, matches: (entry: Scoped) => boolean): Project {
  const items = uvTableOf(project)["override-dependencies"] ?? [];
  let left = items.length;
  for (const [at, item] of [...items.entries()].reverse()) {
    if (typeof item === "string" || !readPackageOverride(item).some(matches)) continue;
    const rest = item.dependencies.filter((_, index) =>
      !matches(readPackageOverride(item)[index]!)
    );
    project = rest.length > 0
      ? applyChanges(project, project.root, [[...LIST, at, "dependencies"], rest])
      : applyChanges(project, project.root, [--left > 0 ? [...LIST, at] : LIST]);
  }
  // An empty table would go on marking the project as uv's, so only one that we emptied goes.
  const isEmptied = items.length > 0 && Object.keys(uvTableOf(project)).length === 0;
  return isEmptied ? applyChanges(project, project.root, [TABLE]) : project;
}

export function addUvOverrides(project: Project, entries: Scoped[]): Project {
  for (const [scope, group] of Map.groupBy(entries, formatScope)) {
    const items = uvTableOf(project)["override-dependencies"] ?? [];
    const texts = group.map(({ requirement }) => formatRequirement(requirement));
    const at = items.findIndex((item) =>
      typeof item !== "string" && readPackageOverride(item).map(formatScope).includes(scope)
    );
    const fresh: YamlValue = {
      package: packageTable(group[0]!),
      dependencies: texts,
    };
    const item = items[at];
    project = applyChanges(
      project,
      project.root,
      typeof item === "object"
        ? [[...LIST, at, "dependencies"], [...item.dependencies, ...texts]]
        : items.length > 0
        ? [[...LIST, items.length], fresh]
        : [LIST, [fresh]],
    );
  }
  return project;
}
