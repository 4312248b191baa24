// With `--no-project`, `run --with` has none of the project's packages. The packages of `--with`
// still come from the project's indexes, or a stranger's could run under a private name.

import { UserError } from "../base/errors.ts";
import { warn } from "../base/output.ts";
import { hasSource, type Requirement } from "../packaging/requirements.ts";
import { emptyEnvironment, type Environment, environmentNamed } from "../project/config/model.ts";
import { searchStart } from "../project/file_names.ts";
import { loadProject } from "../project/project.ts";
import { findAnyRoot } from "../project/root.ts";

/** An environment without packages, and the folder that its paths start from. */
export function besideProject(name: string): [root: string, Environment] {
  try {
    const root = findAnyRoot();
    if (root !== undefined) {
      const { indexes, pyproject, pythonDownload } = environmentNamed(
        loadProject(root).config,
        "default",
      );
      if (pyproject?.fault) throw pyproject.fault;
      // A tool that has the project's name, or needs it, is not asking for the checkout.
      return [root, {
        ...emptyEnvironment(name),
        indexes,
        pythonDownload,
        pyproject: pyproject && { ...pyproject, projects: [] },
      }];
    }
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warn(`the project's indexes and sources do not count for --with: ${error.message}`, error.hint);
  }
  return [searchStart(), emptyEnvironment(name)];
}

/** `requirement`, from the path or URL that the project gives to its package, if it gives one. */
export function withProjectSource(
  requirement: Requirement,
  { pyproject }: Environment,
): Requirement[] {
  const sources = (pyproject?.located ?? []).filter(({ name }) => name === requirement.name);
  const isOpen = !hasSource(requirement) && sources.length > 0;
  return isOpen
    ? sources.map((source) => ({ ...source, extras: requirement.extras }))
    : [requirement];
}
