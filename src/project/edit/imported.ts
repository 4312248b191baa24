// Writes what another tool's file asks for into the project's config.

import { warn } from "../../base/output.ts";
import { isAbsolute, relative } from "../../base/paths.ts";
import { formatRequirement, hasSource, type Requirement } from "../../packaging/requirements.ts";
import { type Indexes, writtenIndexRule } from "../config/indexes.ts";
import { environmentNamed, rebase } from "../config/model.ts";
import { CONFIG_NAME } from "../file_names.ts";
import { cannotKeep, type Imported } from "../other_tools/imported.ts";
import type { ImportedProject } from "../other_tools/pyproject/importing.ts";
import { type Project, projectFrom } from "../project.ts";
import { editYaml } from "../syntax/yaml_edit.ts";
import { createEnvironment, setInEnvironment } from "./keys.ts";
import { addEntries } from "./requirements.ts";
import { setScoped } from "./scoped.ts";

function withIndexes(project: Project, name: string, indexes: Indexes): Project {
  const portable = (location: string): string =>
    isAbsolute(location) ? relative(project.root, location) : location;
  const old = environmentNamed(project.config, name).indexes;
  const extended = (
    list: string[],
    more: string[],
  ): string[] => [...new Set([...list, ...more.map(portable)])];
  const known = old.rules.map((rule) => JSON.stringify(writtenIndexRule(rule)));
  const rules = indexes.rules.map((rule) => ({ ...rule, url: portable(rule.url) }))
    .filter((rule) => !known.includes(JSON.stringify(writtenIndexRule(rule))));
  const keys = [
    ["indexes", old.rules.map(writtenIndexRule), [...old.rules, ...rules].map(writtenIndexRule)],
    ["index_url", old.indexUrl, indexes.indexUrl ? portable(indexes.indexUrl) : old.indexUrl],
    ["extra_index_urls", old.extraIndexUrls, extended(old.extraIndexUrls, indexes.extraIndexUrls)],
    ["find_links", old.findLinks, extended(old.findLinks, indexes.findLinks)],
    ["no_index", old.noIndex, indexes.noIndex ?? old.noIndex],
  ] as const;
  return keys.filter(([, before, after]) => JSON.stringify(before) !== JSON.stringify(after))
    .reduce((edited, [key, , after]) => setInEnvironment(edited, name, [key], after), project);
}

export function applyImport(project: Project, name: string, imported: Imported): Project {
  const rebased = (list: Requirement[]): Requirement[] =>
    list.map((requirement) => rebase(requirement, project.root, project.root));
  const located = imported.constraints.find(hasSource);
  if (located) {
    throw cannotKeep(`the constraint ${formatRequirement(located)}`, "make it a requirement");
  }
  project = addEntries(project, name, "packages", rebased(imported.packages));
  project = addEntries(project, name, "dev_packages", rebased(imported.devPackages));
  project = addEntries(project, name, "constraints", imported.constraints);
  const { overrides: old, backend } = environmentNamed(project.config, name);
  // Only an override gives a source to a package without installing it, and pip has none.
  const reserved = (imported.reserved ?? []).map((each) => ({ ...each, editable: false }));
  if (backend === "pip") {
    imported.dropped.push(...reserved.map((each) => `the source of ${each.name}, if it is needed`));
  }
  const overrides = rebased([...imported.overrides, ...backend === "pip" ? [] : reserved]);
  if (overrides.length > 0) {
    const texts = new Set([...old, ...overrides].map(formatRequirement));
    project = setInEnvironment(project, name, ["overrides"], [...texts]);
  }
  project = setScoped(project, name, "relax", imported.relax ?? []);
  if (imported.excludeNewer) {
    project = setInEnvironment(project, name, ["exclude_newer"], imported.excludeNewer);
  }
  return withIndexes(project, name, imported.indexes);
}

/**
 * Gives an envknit.yaml all of `imported`. `chosen` replaces what that says of Python and backend.
 */
export function applyProjectImport(
  project: Project,
  { environments, tasks }: ImportedProject,
  chosen: { python_version?: string; backend?: string },
): Project {
  for (const [name, imported] of environments) {
    const { keys = {}, cures = [], pythonVersion } = imported;
    project = createEnvironment(project, name, {
      ...keys,
      python_version: chosen.python_version ?? pythonVersion,
      backend: chosen.backend ?? keys.backend,
    });
    project = applyImport(project, name, imported);
    for (const [key, value] of cures) project = setInEnvironment(project, name, [key], value);
  }
  for (const [name, { command, env }] of tasks) {
    const { root, configFile } = project;
    const task = env ? { command, env } : command;
    const text = editYaml(configFile.text, CONFIG_NAME, ["tasks", name], task);
    project = projectFrom(root, { ...configFile, text });
  }
  return project;
}

export function reportDropped(...imports: Imported[]): void {
  const dropped = new Set(imports.flatMap((each) => each.dropped));
  if (dropped.size > 0) warn(["not carried over:", ...dropped].join("\n  - "));
}
