// Chooses the reader for a file that the user wants to import.

import { joinedIndexes } from "../config/indexes.ts";
import type { Imported } from "./imported.ts";
import { readPipfile } from "./pipfile.ts";
import { importDependencies, type ImportedProject, importProject } from "./pyproject/importing.ts";
import { readRequirementsFiles } from "./requirements_file.ts";

function isToml(path: string): boolean {
  return /\.toml$/i.test(path);
}

export function readProjectFile(path: string): ImportedProject {
  if (isToml(path)) return importProject(path);
  const imported = /(^|\/)Pipfile(\.lock)?$/i.test(path)
    ? readPipfile(path.replace(/\.lock$/i, ""))
    : readRequirementsFiles([path]);
  return { environments: new Map([["default", imported]]), tasks: new Map() };
}

/** What requirements files and the dependencies of pyproject.toml files ask for together. */
export function readListedPackages(paths: string[]): Imported {
  const all = readRequirementsFiles(paths.filter((path) => !isToml(path)));
  for (const more of paths.filter(isToml).map(importDependencies)) {
    for (const key of ["packages", "constraints", "overrides"] as const) {
      all[key].push(...more[key]);
    }
    all.dropped.push(...more.dropped);
    all.relax = [...all.relax ?? [], ...more.relax ?? []];
    all.reserved = [...all.reserved ?? [], ...more.reserved ?? []];
    all.indexes = joinedIndexes(all.indexes, more.indexes);
    all.excludeNewer ??= more.excludeNewer;
  }
  return all;
}
