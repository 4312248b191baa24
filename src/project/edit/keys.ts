// Sets keys in the config, of either kind. Each edit returns a new project and writes nothing.

import { UserError } from "../../base/errors.ts";
import { shown } from "../../base/text_file.ts";
import { checkEnvironmentName, isCombination } from "../config/model.ts";
import { nodeRange, pythonRange } from "../config/ranges.ts";
import { configPath } from "../file_names.ts";
import { type Project, projectFrom } from "../project.ts";
import { parseFile, valueAt } from "../syntax/toml.ts";
import { isMapping, parseYaml, type YamlValue } from "../syntax/yaml.ts";
import { type EditPath, editYaml } from "../syntax/yaml_edit.ts";
import { applyChanges, withoutEnvironment } from "./pyproject.ts";

export function refuseCombined({ config }: Project, name: string): void {
  if (!isCombination(config, name)) return;
  throw new UserError(`\`${name}\` only combines other environments`, {
    hint: `change one of its parts, such as \`${name.split("+")[0]}\``,
  });
}

export const TABLE = ["tool", "envknit"];

export function writtenData({ configFile, pyprojects }: Project): unknown {
  return pyprojects
    ? valueAt(parseFile("", configFile.text), TABLE)
    : parseYaml(configFile.text, "").data;
}

/** Sets, or without a value removes, something inside an environment. */
export function setInEnvironment(
  project: Project,
  name: string,
  path: EditPath,
  value?: YamlValue,
): Project {
  if (path.length > 0) refuseCombined(project, name);
  if (project.pyprojects) {
    const at = [...TABLE, "environments", name, ...path];
    if (path.length > 0) return applyChanges(project, project.root, [at, value]);
    if (!isMapping(value!)) return withoutEnvironment(project, name);
    const keys = Object.entries(value).map((
      [key, each],
    ): [EditPath, YamlValue] => [[...at, key], each]);
    return applyChanges(project, project.root, ...keys);
  }
  const file = shown(configPath(project.root));
  const text = editYaml(project.configFile.text, file, ["environments", name, ...path], value);
  return projectFrom(project.root, { ...project.configFile, text });
}

export function createEnvironment(
  project: Project,
  name: string,
  keys: { python_version?: string; node_version?: string; backend?: string; on_demand?: true },
): Project {
  checkEnvironmentName(name);
  if (keys.python_version) pythonRange(keys.python_version);
  if (keys.node_version) nodeRange(keys.node_version);
  const given = Object.entries(keys).filter(([, value]) => value !== undefined);
  return setInEnvironment(project, name, [], { ...Object.fromEntries(given), packages: [] });
}

/** Adds `items` to a list that has `length` of them, or is not there yet. */
export function append(
  project: Project,
  name: string,
  key: string,
  length: number,
  items: YamlValue[],
): Project {
  if (length === 0 && items.length > 0) return setInEnvironment(project, name, [key], items);
  return items.reduce<Project>(
    (edited, item, offset) => setInEnvironment(edited, name, [key, length + offset], item),
    project,
  );
}
