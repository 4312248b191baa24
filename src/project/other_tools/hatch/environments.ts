// The environments that a project declares for hatch, in its pyproject.toml or its hatch.toml.

import { UserError } from "../../../base/errors.ts";
import { absolute } from "../../../base/paths.ts";
import { normalizeName } from "../../../packaging/names.ts";
import type { Requirement } from "../../../packaging/requirements.ts";
import { list, readToml, type Table, table, text, valueAt } from "../../syntax/toml.ts";
import { cannotKeep, type Imported } from "../imported.ts";
import type { FoundProject } from "../pyproject/file.ts";
import { requirementsIn, withoutProjectRoot } from "../spellings.ts";

export interface HatchEnvironment {
  /** Paths are absolute. */
  requirements: Requirement[];
  extras: string[];
  groups: string[];
  /** Whether the environment has the project and the project's dependencies. */
  hasProject: boolean;
  python?: string;
}

/** What `hatch test` installs, unless the project lists its own `dependencies` for that. */
const TEST_TOOLS = [
  ...["coverage[toml]~=7.4", "coverage-enable-subprocess==1.0", "pytest", "pytest-mock~=3.12"],
  ...["pytest-randomly", "pytest-rerunfailures", "pytest-xdist[psutil]~=3.5"],
];
const READ = [
  ...["dependencies", "extra-dependencies", "features", "dependency-groups", "template"],
  ...["detached", "skip-install", "env-vars"],
];
/** These say how hatch runs things, and nothing of the packages. */
const UNRELATED = [
  ...["description", "scripts", "extra-scripts", "installer", "path", "type", "platforms"],
  ...["matrix-name-format", "default-args", "extra-args", "parallel", "randomize", "retries"],
];

function tablesOf({ folder, file }: FoundProject): Table {
  return table(readToml(`${folder}/hatch.toml`).envs ?? valueAt(file, ["tool", "hatch", "envs"]));
}

/**
 * The names of hatch's environments, without those that it keeps for its own linting and building.
 */
export function hatchNamesIn(project: FoundProject): string[] {
  return Object.keys(tablesOf(project)).filter((name) =>
    /^[a-z\d][\w.-]*$/i.test(name) && (name === "hatch-test" || !name.startsWith("hatch-"))
  );
}

/**
 * An environment takes each key that it lacks from its template, which is `default` unless named.
 */
function keysOf(tables: Table, name: string, heirs: string[] = []): Table {
  const own = table(tables[name]);
  if (name === "hatch-test") return { dependencies: TEST_TOOLS, ...own };
  const template = own.detached ? name : text(own.template) ?? "default";
  if (template === name) return own;
  if (heirs.includes(template) || (template !== "default" && !(template in tables))) {
    throw new UserError(
      `hatch's environment \`${name}\` cannot have the template \`${template}\``,
      {
        hint: "name an environment that exists, and that does not lead back to it",
      },
    );
  }
  const { matrix: _, ...inherited } = keysOf(tables, template, [...heirs, name]);
  return { ...inherited, ...own };
}

/** hatch's users name an index by the variables of its installer. */
function readVariables(variables: Table, prefix: string, result: Imported): void {
  const { indexes } = result;
  for (const [name, value] of Object.entries(variables)) {
    if (!/^(PIP|UV)_.*(INDEX|LINKS)/.test(name)) {
      result.dropped.push(`${prefix}.${name}`);
      continue;
    }
    const urls = String(value).replace(/\{env:(\w+)\}/g, "${$1}").split(/\s+/).filter(Boolean);
    const isPlain = urls.every((url) => !/(?<!\$)\{/.test(url));
    if (isPlain && /^(PIP_INDEX_URL|UV_INDEX_URL|UV_DEFAULT_INDEX)$/.test(name)) {
      indexes.indexUrl = urls[0];
    } else if (isPlain && name === "PIP_EXTRA_INDEX_URL") {
      indexes.extraIndexUrls.push(...urls);
    } else if (isPlain && /^UV_(EXTRA_INDEX_URL|INDEX)$/.test(name)) {
      indexes.rules.push(...urls.map((url) => ({ url })));
    } else throw cannotKeep(`${prefix}.${name}`, "write it as a plain URL, or as {env:NAME}");
  }
}

/** The environment's indexes, and the settings that are not followed, go into `result`. */
export function readHatchEnvironment(
  project: FoundProject,
  name: string,
  result: Imported,
): HatchEnvironment {
  const prefix = `tool.hatch.envs.${name}`;
  const keys = keysOf(tablesOf(project), name);
  const { matrix, python, ...rest } = keys;
  const unread = Object.keys(rest).filter((key) => ![...READ, ...UNRELATED].includes(key));
  // `--python` does the work of a matrix of Pythons.
  if (list(matrix).some((row) => Object.keys(table(row)).some((key) => !/^py(thon)?$/.test(key)))) {
    unread.push("matrix");
  }
  const version = /^3\.\d+$/.test(text(python) ?? "") ? text(python) : undefined;
  if (python !== undefined && version === undefined) unread.push("python");
  result.dropped.push(...unread.map((key) => `${prefix}.${key}`));
  readVariables(table(keys["env-vars"]), `${prefix}.env-vars`, result);
  const written = [...list(keys.dependencies), ...list(keys["extra-dependencies"])];
  const templates = written.filter((each) => withoutProjectRoot(String(each)).includes("{"));
  result.dropped.push(...templates.map((each) => `${prefix}: ${each}`));
  const names = (key: string): string[] => list(keys[key]).map(String).map(normalizeName);
  return {
    requirements: requirementsIn(written.filter((each) => !templates.includes(each)), prefix)
      .map((each) => ({ ...each, path: each.path && absolute(each.path, project.folder) })),
    extras: names("features"),
    groups: names("dependency-groups"),
    hasProject: !keys["skip-install"] && !keys.detached,
    python: version,
  };
}
