// A folder that an envknit.yaml lists is built as pip builds it, without what its own tool knows of
// where its dependencies come from. An index must not stand in for such a source unnoticed.

import { UserError } from "../../base/errors.ts";
import { stat } from "../../base/files.ts";
import { shown } from "../../base/text_file.ts";
import { commandFor, commandLine } from "../../base/wording.ts";
import { isClaimed } from "../config/indexes.ts";
import type { Environment } from "../config/model.ts";
import { pyprojectPath } from "../file_names.ts";
import { rootsOf } from "../lock/graph.ts";
import type { LockedPackage } from "../lock/model.ts";
import { checkPyproject, projectAt } from "./pyproject/file.ts";
import { type Workspace, workspaceOf, workspaceRootOf } from "./pyproject/workspace.ts";
import { sourcesOf } from "./uv/sources.ts";

/** The packages to which the project in `folder`, or its workspace, gives a source. */
function namesWithSource(folder: string, known: Map<string, Workspace>): Set<string> {
  const { root, projects, members } = known.get(folder) ??
    workspaceOf(checkPyproject(projectAt(workspaceRootOf(projectAt(folder)))), projectAt, known);
  const project = projects.get(folder)!;
  const ofUv = [root, project].flatMap((each) => [...sourcesOf(each)])
    .filter(([, specs]) => specs.some(({ group }) => group === undefined));
  const ofPoetry = project.ofPoetry.filter(({ url, path, poetrySource = "pypi" }) =>
    url ?? path ?? poetrySource.toLowerCase() !== "pypi"
  );
  return new Set([
    ...members.keys(),
    ...ofUv.map(([name]) => name),
    ...ofPoetry.map(({ name }) => name),
  ]);
}

/** The paths of `packages` are absolute. What the environment itself says of a package holds. */
export function refuseLostSources(environment: Environment, packages: LockedPackage[]): void {
  if (environment.pyproject) return;
  const decided = new Set(
    [...rootsOf(environment), ...environment.overrides].map(({ name }) => name),
  );
  const open = new Set(
    packages.filter(({ name, url, path }) =>
      !url && !path && !decided.has(name) && !isClaimed(name, environment.indexes.rules)
    ).map(({ name }) => name),
  );
  const known = new Map<string, Workspace>();
  for (const { path, dependencies } of packages) {
    const needed = dependencies.map(({ name }) => name).filter((name) => open.has(name));
    if (!path || needed.length === 0 || !stat(path)?.isDirectory) continue;
    const [lost] = namesWithSource(path, known).intersection(new Set(needed));
    if (lost === undefined) continue;
    const file = shown(pyprojectPath(path));
    throw new UserError(`${file} gives ${lost} a source, but here it would come from an index`, {
      hint:
        `run \`${
          commandLine(commandFor("add", environment.name, "-r", file))
        }\` to take its sources over, ` +
        `or add ${lost} yourself`,
    });
  }
}
