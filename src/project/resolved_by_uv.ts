import { environmentNamed } from "./config/model.ts";
import { settingsHiddenByUvTable } from "./other_tools/machine.ts";
import { isOwnedBy } from "./other_tools/pyproject/file.ts";
import type { Project } from "./project.ts";
import { parseFile } from "./syntax/toml.ts";

/** Whether uv manages the project, knows the environment's packages, and can be told of a cure. */
export function isResolvedByUv(project: Project, name: string): boolean {
  if (!project.pyprojects) return false;
  const { own, extends: parent, isLockedOnUse } = environmentNamed(project.config, name);
  const hasOwnPackages = (own?.packages.length ?? 0) + (own?.devPackages.length ?? 0) > 0;
  return !hasOwnPackages && parent === undefined &&
    (name === "default" || Boolean(isLockedOnUse)) &&
    isOwnedBy("uv", { folder: project.root, file: parseFile("", project.configFile.text) }) &&
    settingsHiddenByUvTable(project.root) === undefined;
}
