// Finds the project that a command is about, whichever kind of config it has.

import { UserError } from "../base/errors.ts";
import { exists, readText } from "../base/files.ts";
import { ancestors } from "../base/paths.ts";
import { watch } from "../base/stamps.ts";
import { refusePlanted } from "../base/trust.ts";
import { CONFIG_NAME, findRoot, pyprojectPath, searchStart } from "./file_names.ts";
import { declaresProject, hasSetupConfig } from "./other_tools/pyproject/declared.ts";
import { projectAt } from "./other_tools/pyproject/file.ts";
import { workspaceRootOf } from "./other_tools/pyproject/workspace.ts";

/** The nearest folder whose pyproject.toml does more than configure linters and the like. */
export function nearestPyproject(): string | undefined {
  return ancestors(searchStart()).find((folder) => {
    if (!watch(pyprojectPath(folder))) return false;
    refusePlanted(pyprojectPath(folder));
    return declaresProject(projectAt(folder));
  });
}

/** The nearest folder with a setup.py or a setup.cfg that builds a package. */
function nearestSetup(): string | undefined {
  return ancestors(searchStart()).find((folder) => {
    const [script, config] = [`${folder}/setup.py`, `${folder}/setup.cfg`];
    [script, config].filter(watch).forEach(refusePlanted);
    // Other programs have a setup.py too.
    return /setuptools|distutils|skbuild/.test(readText(script) ?? "") || hasSetupConfig(folder);
  });
}

/** The folder of the lock: that of envknit.yaml, or else of pyproject.toml or its workspace. */
export function findAnyRoot(): string | undefined {
  const root = findRoot();
  if (root !== undefined) return root;
  const folder = nearestPyproject();
  return folder ? workspaceRootOf(projectAt(folder)) : nearestSetup();
}

export function requireRoot(): string {
  const root = findAnyRoot();
  if (root !== undefined) return root;
  const source = ["Pipfile", "requirements.txt"].find((name) => exists(`${searchStart()}/${name}`));
  throw new UserError(
    `there is no ${CONFIG_NAME} in ${searchStart()} or above it, and no pyproject.toml of a project`,
    { hint: `run \`envknit init${source ? ` --from ${source}` : ""}\` to start a project here` },
  );
}
