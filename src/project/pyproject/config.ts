// A pyproject.toml, with the members of its workspace, read into the model that envknit.yaml has.

import { locate } from "../../base/errors.ts";
import { shown } from "../../base/text_file.ts";
import { type Config, emptyEnvironment, type Environment } from "../config/model.ts";
import { configFromTable } from "../config/toml_table.ts";
import { pyprojectPath } from "../file_names.ts";
import type { LocalProject } from "../foreign/uv.ts";
import { surroundingsOf } from "../foreign/workspace.ts";
import { table } from "../syntax/toml.ts";
import { type Declared, declaredBy } from "./declared.ts";
import { environmentOf, type Workspace } from "./environment.ts";

/** The environment of an extra or a group. */
export function environmentNameOf(list: string): string {
  return list === "default" ? "default-extra" : list;
}

function workspaceAt(root: string, read: (folder: string) => LocalProject): Workspace {
  const around = surroundingsOf(read(root), read);
  const members = [...around.members.values()].filter(({ folder }) => folder !== root);
  const projects = [around.root, ...members].map((project) =>
    locate(shown(pyprojectPath(project.folder)), () => declaredBy(project))
  );
  return { around, projects };
}

function listsOf({ groups, extras }: Declared): string[] {
  return [...groups.keys(), ...extras.keys()];
}

/** `read` gives the pyproject.toml of a folder. */
export function pyprojectConfig(root: string, read: (folder: string) => LocalProject): Config {
  const file = shown(pyprojectPath(root));
  const workspace = workspaceAt(root, read);
  const { projects, around } = workspace;
  const settings = table(around.root.file.tool).envknit;
  const main = locate(
    file,
    () => environmentOf("default", workspace, { projects, names: [], dev: true }),
  );
  // The group `dev` needs no environment of its own while `default` has it.
  const isInDefault = (name: string): boolean =>
    name === "dev" &&
    projects.every(({ extras, groups, defaultGroups }) =>
      !extras.has(name) && groups.has(name) === defaultGroups.includes(name)
    );
  const lists = [...new Set(projects.flatMap(listsOf))];
  const given = [
    main,
    ...lists.filter((name) => !isInDefault(name)).map((name) =>
      environmentOf(environmentNameOf(name), workspace, { projects, names: [name] })
    ),
  ];
  const memberNamed = (name: string): Declared | undefined =>
    projects.find((each) => each.name === name && around.members.has(name));
  // An environment that has nothing of the project still takes packages from where it says.
  const { pythonVersion, indexes, excludeNewer, pyproject } = main;
  for (const [name, keys] of Object.entries(table(table(settings).environments))) {
    if (table(keys).extends !== undefined || given.some((each) => each.name === name)) continue;
    const member = memberNamed(name);
    given.push(
      member
        ? environmentOf(name, workspace, { projects: [member], names: [], dev: true })
        : { ...emptyEnvironment(name), pythonVersion, indexes, excludeNewer, pyproject },
    );
  }
  const config = configFromTable(settings, file, root, given);

  /** A member's name stands for that member alone, and `member+docs` adds its own `docs`. */
  const ofMember = (name: string): Environment | undefined => {
    const [first = "", ...names] = name.split("+");
    const member = memberNamed(first);
    if (!member || config.environments.has(first)) return undefined;
    if (!names.every((each) => listsOf(member).includes(each))) return undefined;
    const own = environmentOf(name, workspace, { projects: [member], names, dev: true });
    return configFromTable(settings, file, root, [...given, own]).environments.get(name);
  };
  const additions = lists.map((name) =>
    [name, isInDefault(name) ? "default" : environmentNameOf(name)] as const
  );
  return { ...config, derive: ofMember, additions: new Map(additions) };
}
