// What a config holds, whichever file it came from, and how an environment is found by its name.

import { EnvironmentError, UserError } from "../../base/errors.ts";
import { distinct } from "../../base/lists.ts";
import { absolute, relative } from "../../base/paths.ts";
import { expandTilde } from "../../base/places.ts";
import { suggest } from "../../base/wording.ts";
import { isValidName } from "../../packaging/names.ts";
import { formatRequirement, type Requirement } from "../../packaging/requirements.ts";
import { type Indexes, noIndexes } from "./indexes.ts";
import { commonPython } from "./ranges.ts";
import type { BackendName } from "./schema.ts";
import { formatScoped, type ScopedLists, scopedLists } from "./scoped.ts";

/** The project of a pyproject.toml, or a member of its workspace. */
export interface OwnProject {
  requirement: Requirement;
  version?: string;
  extras: string[];
  /** The project's dependencies and those of its extras, unless only a build tells them. */
  requires?: Requirement[];
  /**
   * The project has a path below PDM's `${PROJECT_ROOT}`, which uv would take for the current
   * folder.
   */
  usesProjectRoot?: boolean;
}

export interface Environment extends ScopedLists {
  name: string;
  pythonVersion?: string;
  /** The config's `python_download`, which is the same for all its environments. */
  pythonDownload?: boolean;
  nodeVersion?: string;
  backend?: BackendName;
  /** The config's `on_demand`: `run` does not install this environment beside another. */
  isInstalledOnUse?: boolean;
  /** Paths in requirements are relative to the project. */
  packages: Requirement[];
  devPackages: Requirement[];
  constraints: Requirement[];
  overrides: Requirement[];
  /** As written; `false` turns off the machine's. */
  excludeNewer?: string;
  /** Normalised names, in the config's order. */
  isolate: string[];
  indexes: Indexes;
  /** The environment that `extends` names. The other fields already hold what comes from it. */
  extends?: string;
  /**
   * The lists as the environment's own keys have them, where it starts from another. Edits go by
   * these.
   */
  own?: Pick<Environment, "packages" | "devPackages" | "constraints" | "isolate">;
  /**
   * The environment is an extra, a group or the like, and only a command that names it locks it.
   */
  isLockedOnUse?: boolean;
  /** Set in a project whose config is its pyproject.toml. */
  pyproject?: {
    projects: OwnProject[];
    /** The paths and URLs that its other lists give to packages, which hold here too. */
    located: Requirement[];
    /** The settings of other tools that are not followed, a line each. */
    unread: string[];
    /** The settings of [tool.uv] that go to uv. */
    uv: Record<string, unknown>;
    /**
     * Why the environment cannot be locked, where the file has a rule for it that we cannot follow.
     */
    fault?: UserError;
  };
}

export interface Task {
  /** A line for the shell, or a program and its arguments. */
  command: string | string[];
  env?: string;
}

export interface Config {
  environments: Map<string, Environment>;
  tasks: Map<string, Task>;
  nodeDownload?: boolean;
  /** Makes an environment that exists only once it is asked for. */
  derive?(name: string): Environment | undefined;
  /** The environment that each extra and group stands for after a `+`. */
  additions?: Map<string, string>;
  /** Those of `additions` that are extras. */
  extras?: string[];
  /** Set where only a build tells the project's extras. It takes any name for one of them. */
  deriveExtra?(name: string): Environment;
  /** Environments of `derive` that are worth listing: those of hatch. */
  derivable?: string[];
}

/** After a `+`, this stands for every extra. */
export const ALL_EXTRAS = "all-extras";

export function emptyEnvironment(name: string): Environment {
  const lists = { packages: [], devPackages: [], constraints: [], overrides: [], isolate: [] };
  return { name, ...lists, ...scopedLists(() => []), indexes: noIndexes() };
}

export function checkEnvironmentName(name: string): void {
  if (!/^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.+ -]{0,199}$/u.test(name)) {
    throw new UserError(`${JSON.stringify(name)} cannot name an environment`, {
      hint: "start with a letter or a digit, and go on with up to 199 of those, `-`, `_` and `.`",
    });
  }
}

/** An environment with the packages of several, such as `default+docs`. */
function combine(name: string, parts: Environment[]): Environment {
  const all = (list: (part: Environment) => Requirement[]): Requirement[] =>
    distinct(parts.flatMap(list), formatRequirement);
  const agreed = <T>(what: string, values: (T | undefined)[]): T | undefined => {
    const [value, other] = new Set(values.filter((each) => each !== undefined));
    if (other === undefined) return value;
    throw new UserError(`the environments in \`${name}\` differ in ${what}`, {
      hint: "run them one at a time, or make them agree",
    });
  };
  const indexes = parts.map((part) => part.indexes);
  const rules = distinct(indexes.flatMap((each) => each.rules));
  for (const claimed of rules.flatMap(({ packages }) => packages ?? [])) {
    const holders = rules.filter(({ packages }) => packages?.includes(claimed));
    agreed(`the index of ${claimed}`, holders.map(({ url }) => url));
  }
  const origins = parts.flatMap(({ pyproject }) => pyproject ?? []);
  return {
    name,
    isLockedOnUse: true,
    pythonVersion: commonPython(parts.map((part) => part.pythonVersion)),
    nodeVersion: agreed("node_version", parts.map((part) => part.nodeVersion)),
    backend: agreed("backend", parts.map((part) => part.backend)),
    excludeNewer: agreed("exclude_newer", parts.map((part) => part.excludeNewer)),
    packages: all((part) => part.packages),
    devPackages: all((part) => part.devPackages),
    constraints: all((part) => part.constraints),
    overrides: all((part) => part.overrides),
    isolate: distinct(parts.flatMap((part) => part.isolate)),
    ...scopedLists((_, field) => distinct(parts.flatMap((part) => part[field]), formatScoped)),
    indexes: {
      rules,
      indexUrl: agreed("index_url", indexes.map((each) => each.indexUrl)),
      extraIndexUrls: distinct(indexes.flatMap((each) => each.extraIndexUrls)),
      findLinks: distinct(indexes.flatMap((each) => each.findLinks)),
      noIndex: agreed("no_index", indexes.map((each) => each.noIndex)),
    },
    pyproject: origins.find(({ fault }) => fault) ?? origins[0],
  };
}

function partsOf(config: Config, name: string): (Environment | undefined)[] {
  const { environments, additions } = config;
  const [first = "", ...added] = name.split("+");
  return [
    environments.get(first) ??
      (config.derivable?.includes(first) ? config.derive!(first) : undefined),
    ...added.map((part) =>
      environments.get(additions?.get(part) ?? part) ??
        (isValidName(part) ? config.deriveExtra?.(part) : undefined)
    ),
  ];
}

function withExtrasSpelledOut({ extras, additions }: Config, name: string): string {
  if (extras === undefined || additions?.has(ALL_EXTRAS)) return name;
  return name.split("+").flatMap((part, at) => at > 0 && part === ALL_EXTRAS ? extras : part).join(
    "+",
  );
}

/** Besides those of the config, `a+b` names the environment with the packages of both. */
export function findEnvironment(config: Config, name: string): Environment | undefined {
  const spelled = withExtrasSpelledOut(config, name);
  const found = config.environments.get(spelled) ?? config.derive?.(spelled);
  if (found) return spelled === name ? found : { ...found, name };
  const parts = partsOf(config, spelled);
  return parts.every((part) => part !== undefined) ? combine(name, parts) : undefined;
}

/** Whether `findEnvironment` gives one. Parts that have come to disagree make none. */
export function hasEnvironment(config: Config, name: string): boolean {
  try {
    return findEnvironment(config, name) !== undefined;
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}

/** Whether `name` only combines other environments, and so has no place in the config. */
export function isCombination(config: Config, name: string): boolean {
  return name.includes("+") && !config.environments.has(name) && hasEnvironment(config, name);
}

/** The part of the combination `name` that lists the package `wanted`. */
export function partThatLists(config: Config, name: string, wanted: string): string | undefined {
  return partsOf(config, withExtrasSpelledOut(config, name)).find((part) =>
    [...part?.packages ?? [], ...part?.devPackages ?? []].some((each) => each.name === wanted)
  )?.name;
}

/** The config's environments, and those of `names` that it can make. */
export function environmentsWith(config: Config, names: Iterable<string>): Environment[] {
  return [...new Set([...config.environments.keys(), ...names])]
    .filter((name) => hasEnvironment(config, name)).map((name) => environmentNamed(config, name));
}

export function environmentNamed(config: Config, name: string): Environment {
  const environment = findEnvironment(config, name);
  if (environment) return environment;
  const [first = "", ...added] = name.split("+");
  if (added.length > 0 && config.additions && hasEnvironment(config, first)) {
    const lacking = added.find((part) => !hasEnvironment(config, `${first}+${part}`))!;
    const known = [...config.additions.keys()].filter((part) =>
      hasEnvironment(config, `${first}+${part}`)
    );
    throw new UserError(`there is no extra or group \`${lacking}\``, {
      hint: known.length > 0
        ? suggest(lacking, known)
        : "`envknit add --group NAME PACKAGE` creates one",
    });
  }
  const names = [...config.environments.keys(), ...config.derivable ?? []];
  throw new EnvironmentError(`there is no environment \`${name}\``, {
    hint: names.length > 0 ? suggest(name, names) : "`envknit add PACKAGE` creates one",
  });
}

/** Whether `roots` lack the package of `source`, or take it from there on some machines only. */
export function isLeftOpen(source: Requirement, roots: Requirement[]): boolean {
  return roots.every(({ name, marker, path, url }) =>
    name !== source.name || (marker && path === source.path && url === source.url)
  );
}

/** `requirement` with its path, which is read from `base`, made relative to the project. */
export function rebase(requirement: Requirement, base: string, root: string): Requirement {
  if (requirement.path === undefined) return requirement;
  return {
    ...requirement,
    path: relative(root, absolute(expandTilde(requirement.path), base)),
  };
}
