// A pyproject.toml, with the members of its workspace, read into the model that envknit.yaml has.

import { locate } from "../../../base/errors.ts";
import { shown } from "../../../base/text_file.ts";
import { mentions } from "../../../packaging/conditions.ts";
import { type Config, emptyEnvironment, type Environment } from "../../config/model.ts";
import { configFromTable } from "../../config/toml_table.ts";
import { pyprojectPath } from "../../file_names.ts";
import { table } from "../../syntax/toml.ts";
import { hatchNamesIn } from "../hatch/environments.ts";
import type { Declared } from "./declared.ts";
import { environmentOf } from "./environment.ts";
import { checkPyproject, lockingTools } from "./file.ts";
import { type Reader, type Workspace, workspaceOf } from "./workspace.ts";

/** The environment of an extra or a group. */
export function environmentNameOf(list: string): string {
  return list === "default" ? "default-extra" : list;
}

function listsOf({ groups, extras }: Declared): string[] {
  return [...groups.keys(), ...extras.keys()];
}

/** hatch's `default` is ours too, unless the lock of another tool says whose the project is. */
function hatchDefaultOf({ root }: Workspace): string | undefined {
  const isHatchs = hatchNamesIn(root).includes("default") && lockingTools(root.folder).length === 0;
  return isHatchs ? "default" : undefined;
}

/** hatch's name of each other environment, by ours. One whose name is `taken` gets a prefix. */
function hatchEnvironments(workspace: Workspace, taken: string[]): Map<string, string> {
  return new Map(
    hatchNamesIn(workspace.root).filter((name) => name !== hatchDefaultOf(workspace))
      .map((name) => [taken.includes(name) ? `hatch.${name}` : name, name]),
  );
}

/** The environments of `projects`: `default`, and one for each extra and group. */
export function environmentsOf(workspace: Workspace, projects: Declared[]): Environment[] {
  // The group `dev` needs no environment of its own while `default` has it.
  const isInDefault = (name: string): boolean =>
    name === "dev" &&
    projects.every(({ extras, groups, defaultGroups }) =>
      !extras.has(name) && groups.has(name) === defaultGroups.includes(name)
    );
  const lists = [...new Set(projects.flatMap(listsOf))].filter((name) => !isInDefault(name));
  const hatch = projects.includes(workspace.root) ? hatchDefaultOf(workspace) : undefined;
  return locate(shown(pyprojectPath(workspace.root.folder)), () => [
    environmentOf("default", workspace, { projects, names: [], dev: true, hatch }),
    ...lists.map((name) =>
      environmentOf(environmentNameOf(name), workspace, { projects, names: [name] })
    ),
  ]);
}

export function configOf(workspace: Workspace): Config {
  const { root, members } = workspace;
  const file = shown(pyprojectPath(root.folder));
  const projects = [...workspace.projects.values()];
  const settings = root.file.tool?.envknit;
  const declared = table(table(settings).environments);
  const given = environmentsOf(workspace, projects);
  const additions = new Map(
    projects.flatMap(listsOf).map((name) => [name, environmentNameOf(name)]),
  );
  if (additions.has("dev") && !given.some(({ name }) => name === "dev")) {
    additions.set("dev", "default");
  }
  const ofHatch = hatchEnvironments(workspace, ["default", ...additions.keys(), ...members.keys()]);
  const hatchEnvironment = (name: string): Environment =>
    environmentOf(name, workspace, { projects: [root], names: [], hatch: ofHatch.get(name) });
  // An environment that has nothing of the project still takes packages from where it says.
  const { pythonVersion, indexes, excludeNewer, pyproject } = given[0]!;
  for (const [name, keys] of Object.entries(declared)) {
    if (table(keys).extends !== undefined || given.some((each) => each.name === name)) continue;
    const member = members.get(name);
    given.push(
      member
        ? environmentOf(name, workspace, { projects: [member], names: [], dev: true })
        : ofHatch.has(name)
        ? hatchEnvironment(name)
        : { ...emptyEnvironment(name), pythonVersion, indexes, excludeNewer, pyproject },
    );
  }
  const config = configFromTable(settings, file, root.folder, given);

  /** Where a marker says `extra != "gpu"`, a combination is not the sum of its parts. */
  const hasExclusions = root.ofPoetry.some(({ marker }) => mentions(marker, "extra"));
  /** A member's name stands for that member alone, and `member+docs` adds its own `docs`. */
  const projectsFor = (first: string, names: string[]): Declared[] => {
    const isPlain = [first, ...names].every((each) => !(each in declared));
    if (first === "default") return hasExclusions && isPlain ? projects : [];
    return members.has(first) && !config.environments.has(first) ? [members.get(first)!] : [];
  };
  const derived = new Map<string, Environment>();
  /** Makes an environment once, and applies the keys that `[tool.envknit]` has for all. */
  const once = (name: string, make: () => Environment): Environment => {
    if (!derived.has(name)) {
      const { environments } = configFromTable(settings, file, root.folder, [...given, make()]);
      derived.set(name, environments.get(name)!);
    }
    return derived.get(name)!;
  };
  const derive = (name: string): Environment | undefined => {
    if (ofHatch.has(name)) return once(name, () => hatchEnvironment(name));
    const [first = "", ...names] = name.split("+");
    const chosen = projectsFor(first, names);
    const lists = chosen.flatMap(listsOf);
    if (chosen.length === 0 || !names.every((each) => lists.includes(each))) return undefined;
    return once(name, () => environmentOf(name, workspace, { projects: chosen, names, dev: true }));
  };
  const deriveExtra = (extra: string): Environment => {
    const name = `unlisted+${extra}`;
    return once(name, () => environmentOf(name, workspace, { projects: [root], names: [extra] }));
  };
  return {
    ...config,
    derive,
    additions,
    extras: [...new Set(projects.flatMap(({ extras }) => [...extras.keys()]))],
    deriveExtra: root.hasUnlistedExtras ? deriveExtra : undefined,
    derivable: [...ofHatch.keys()],
  };
}

export function pyprojectConfig(root: string, read: Reader): Config {
  return configOf(workspaceOf(checkPyproject(read(root)), read));
}
