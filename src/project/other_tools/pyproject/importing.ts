// A pyproject.toml as `init --from` and `add -r` take it: the very environments that it runs with.

import { UserError } from "../../../base/errors.ts";
import { absolute, nameOf, parentOf } from "../../../base/paths.ts";
import { requireTextFile, shown } from "../../../base/text_file.ts";
import { implies, oneOf } from "../../../packaging/conditions.ts";
import type { Requirement } from "../../../packaging/requirements.ts";
import { type Environment, environmentNamed, isLeftOpen, type Task } from "../../config/model.ts";
import { writtenScoped } from "../../config/scoped.ts";
import { rootsOf } from "../../lock/graph.ts";
import { parseFile } from "../../syntax/toml.ts";
import { emptyImport, type Imported, locatedIn, relocate } from "../imported.ts";
import { pinsIn } from "../pins.ts";
import { configOf, environmentsOf } from "./config.ts";
import { type Declared, declaresProject } from "./declared.ts";
import { environmentOf } from "./environment.ts";
import { checkPyproject, type FoundProject, projectAt } from "./file.ts";
import { type Workspace, workspaceOf, workspaceRootOf } from "./workspace.ts";

export interface ImportedProject {
  /** The environments by name. `default` comes first. */
  environments: Map<string, Imported>;
  tasks: Map<string, Task>;
}

/** The file may have any name. It counts as the pyproject.toml of its folder. */
function workspaceFor(given: string): [Workspace, Declared] {
  const path = absolute(given);
  const folder = parentOf(path);
  const found = { folder, file: parseFile(shown(path), requireTextFile(path).text) };
  if (!declaresProject(found)) {
    throw new UserError(`${shown(path)} declares no project and no dependencies`, {
      hint: "import its requirements file instead",
    });
  }
  const project = checkPyproject(found, shown(path));
  const read = (each: string): FoundProject => each === folder ? project : projectAt(each);
  const root = nameOf(path) === "pyproject.toml" ? workspaceRootOf(project) : folder;
  const workspace = workspaceOf(checkPyproject(read(root)), read);
  return [workspace, workspace.projects.get(folder)!];
}

function importOf(environment: Environment, { root }: Workspace, project: Declared): Imported {
  const { pyproject, indexes, constraints, pythonVersion, excludeNewer } = environment;
  const { fault, unread, projects, located } = pyproject!;
  if (fault) throw fault;
  const dropped = [...unread, ...Object.keys(pyproject!.uv).map((key) => `tool.uv.${key}`)];
  const rewriteForYaml = (list: Requirement[]): Requirement[] =>
    list.map(({ alternatives, ...each }) => {
      const specifiers = alternatives
        ? `${each.specifiers},${alternatives.at(-1)}`
        : each.specifiers;
      if (alternatives) {
        dropped.push(`${each.name}: of ${alternatives.join(" || ")}, only the last counts`);
      }
      return {
        ...each,
        specifiers: [...new Set(specifiers.split(",").filter(Boolean))].join(),
        path: each.path && absolute(each.path, root.folder),
      };
    });
  const roots = [...rootsOf(environment), ...environment.overrides];
  const own = projects.map(({ requirement }) => requirement)
    .filter(({ name, path }) => name !== project.name && (path !== "." || root.isPackage));
  const open = [...own, ...located].filter((each) => isLeftOpen(each, roots));
  // An override would also install these on the machines that their markers leave out.
  const partial = open.filter(({ name }) => roots.some((each) => each.name === name));
  for (const { name, marker } of partial) {
    const covered = oneOf(...roots.filter((each) => each.name === name).map((each) => each.marker));
    if (implies(marker, covered)) continue;
    dropped.push(
      `the source of ${name} on the machines for which \`${environment.name}\` does not list it`,
    );
  }
  const cures: Imported["cures"] = [
    ["isolate", environment.isolate],
    ["private_constraints", writtenScoped(environment.privateConstraints)],
  ];
  return {
    ...emptyImport(),
    packages: rewriteForYaml(environment.packages),
    devPackages: rewriteForYaml(environment.devPackages),
    overrides: rewriteForYaml(environment.overrides),
    reserved: rewriteForYaml(open.filter((each) => !partial.includes(each))),
    constraints,
    relax: environment.relax,
    pythonVersion,
    excludeNewer,
    indexes: relocate(indexes, (location) => locatedIn(root.folder, location)),
    keys: {
      node_version: environment.nodeVersion,
      backend: environment.backend,
      on_demand: environment.name !== "default" &&
          (environment.isLockedOnUse || environment.isInstalledOnUse) ||
        undefined,
    },
    cures: cures.filter(([, value]) => Object.keys(value!).length > 0),
    dropped,
  };
}

/** A member of a workspace comes alone, with the members that it needs. */
export function importProject(path: string): ImportedProject {
  const [workspace, project] = workspaceFor(path);
  const config = configOf(workspace);
  const isRoot = project === workspace.root;
  const [first, ...rest] = isRoot
    ? config.environments.values()
    : environmentsOf(workspace, [project]);
  const own = isRoot || config.additions!.has(project.name) || !project.name
    ? first!
    : { ...environmentNamed(config, project.name), name: "default" };
  const main = importOf(own, workspace, project);
  main.pins = pinsIn(workspace.root.folder).flatMap(({ pins }) => pins)
    .map((pin) => ({ ...pin, marker: undefined }));
  const environments = new Map([["default", main]]);
  for (const environment of rest) {
    const { name, pyproject } = environment;
    if (pyproject?.fault) main.dropped.push(`\`${name}\`: ${pyproject.fault.message}`);
    else environments.set(name, { ...importOf(environment, workspace, project), pins: main.pins });
  }
  return { environments, tasks: isRoot ? config.tasks : new Map() };
}

/** The project's dependencies and its rules for them, without its groups and the project itself. */
export function importDependencies(path: string): Imported {
  const [workspace, project] = workspaceFor(path);
  if (project.isDynamic) {
    throw new UserError(`${path} does not list the project's dependencies`, {
      hint: "`envknit add --editable FOLDER` adds the project with them",
    });
  }
  const environment = environmentOf("default", workspace, { projects: [project], names: [] });
  const imported = importOf(environment, workspace, project);
  return {
    ...imported,
    packages: imported.packages.filter((each) => each.path !== project.folder),
  };
}
