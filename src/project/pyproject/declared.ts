// What one pyproject.toml declares, whichever tool it was written for.

import { UserError } from "../../base/errors.ts";
import { exists } from "../../base/files.ts";
import { absolute } from "../../base/paths.ts";
import { watch } from "../../base/stamps.ts";
import { suggest } from "../../base/wording.ts";
import { normalizeName } from "../../packaging/names.ts";
import type { Requirement } from "../../packaging/requirements.ts";
import { poetryPython } from "../foreign/poetry.ts";
import { type LocalProject, uvTableOf } from "../foreign/uv.ts";
import { list, type Table, table, text, valueAt } from "../syntax/toml.ts";
import { entriesIn, listsIn, type WrittenList } from "./lists.ts";

/** Paths are absolute. */
export interface Declared extends LocalProject {
  /** Empty where only a build tells it. */
  name: string;
  version?: string;
  /** It is built and installed, and is more than a list of dependencies. */
  isPackage: boolean;
  /** Only a build tells some of its dependencies or extras. */
  isDynamic: boolean;
  dependencies: Requirement[];
  extras: Map<string, Requirement[]>;
  /** With the groups that they include. */
  groups: Map<string, Requirement[]>;
  /** The groups that its own tool installs unasked. */
  defaultGroups: string[];
  /** The ranges of Python that it asks for. */
  pythons: string[];
  unread: string[];
}

function hasSetupScript({ folder }: LocalProject): boolean {
  return watch(`${folder}/setup.py`);
}

export function declaresProject(project: LocalProject): boolean {
  const { file } = project;
  const tool = table(file.tool);
  return Boolean(
    file.project ?? file["build-system"] ?? tool.poetry ?? tool.envknit ??
      uvTableOf(project).workspace,
  ) || listsIn(file).length > 0 || hasSetupScript(project);
}

function isPackage(project: LocalProject, name: string): boolean {
  const { file, folder } = project;
  const tool = table(file.tool);
  const poetry = table(tool.poetry);
  const said = uvTableOf(project).package ?? poetry["package-mode"] ?? table(tool.pdm).distribution;
  if (typeof said === "boolean") return said;
  if (!file["build-system"]) return hasSetupScript(project);
  const backend = text(table(file["build-system"])["build-backend"]) ?? "";
  if (poetry.packages || !backend.startsWith("poetry")) return true;
  // `poetry init` writes a build system for an application too, which then has nothing to build.
  const module = name.replaceAll("-", "_");
  const places = [module, `${module}.py`, `src/${module}`, `src/${module}.py`]
    .map((path) => `${folder}/${path}`);
  // Code that is there is not watched, or each edit of it would cost a warm run.
  return places.some(exists) || places.some(watch);
}

function includedBy(file: Table, group: string): string[] {
  const named = (path: string[]): unknown[] =>
    Object.entries(table(valueAt(file, path)))
      .flatMap(([key, value]) => normalizeName(key) === group ? [value] : []);
  return [
    ...named(["dependency-groups"]).flatMap(list).map((item) => table(item)["include-group"]),
    ...named(["tool", "poetry", "group"]).flatMap((each) => list(table(each)["include-groups"])),
  ].flatMap((name) => typeof name === "string" ? [normalizeName(name)] : []);
}

function withIncludes(file: Table, own: Map<string, Requirement[]>): Map<string, Requirement[]> {
  const whole = (chain: string[]): Requirement[] => {
    const group = chain.at(-1)!;
    const included = includedBy(file, group).flatMap((name) => {
      if (chain.includes(name)) {
        throw new UserError(`the groups include each other: ${[...chain, name].join(" -> ")}`, {
          hint: "take one `include-group` out",
        });
      }
      if (own.has(name)) return whole([...chain, name]);
      throw new UserError(`the group \`${group}\` includes \`${name}\`, which is not a group`, {
        hint: suggest(name, [...own.keys()]),
      });
    });
    return [...own.get(group)!, ...included];
  };
  return new Map([...own.keys()].map((name) => [name, whole([name])]));
}

/** uv installs `dev`, PDM every group, and Poetry those that are not optional. */
function defaultGroups({ file }: LocalProject, groups: string[]): string[] {
  const { uv, poetry, pdm } = table(file.tool);
  const said = table(uv)["default-groups"];
  if (said === "all") return groups;
  if (said !== undefined) return list(said).map((name) => normalizeName(String(name)));
  // A project may use either for building alone.
  const isManaged = (tool: unknown, keys: string[]): boolean =>
    keys.some((key) => key in table(tool));
  if (isManaged(poetry, ["dependencies", "group", "package-mode", "source"])) {
    const optional = Object.entries(table(table(poetry).group))
      .flatMap(([name, group]) => table(group).optional === true ? [normalizeName(name)] : []);
    return groups.filter((name) => !optional.includes(name));
  }
  const pdmKeys = ["dev-dependencies", "scripts", "source", "resolution", "distribution"];
  return isManaged(pdm, pdmKeys) ? groups : ["dev"];
}

export function declaredBy(project: LocalProject): Declared {
  const { file, folder } = project;
  const [standard, poetry] = [table(file.project), table(table(file.tool).poetry)];
  const unread: string[] = [];
  const lists = listsIn(file);
  const read = (
    written: WrittenList,
    keeps: (spec: Table) => boolean = () => true,
  ): Requirement[] =>
    entriesIn(file, written, unread).filter(({ path }) => keeps(table(valueAt(file, path))))
      .map(({ requirement: each }) => ({
        ...each,
        path: each.path && absolute(each.path, folder),
      }));
  const [listed, ofPoetry] = [false, true].map((isPoetry) =>
    lists.find((each) => each.kind === "dependencies" && !each.isPoetry === !isPoetry)
  );
  const known = ofPoetry ? read(ofPoetry) : [];
  // Beside the lists of [project], Poetry's table only says where some of those come from.
  const located = (requirement: Requirement): Requirement => {
    const { url, path, editable } = known.find(({ name }) => name === requirement.name) ?? {};
    return url ?? path ? { ...requirement, url, path, editable, specifiers: "" } : requirement;
  };
  const byName = (kind: WrittenList["kind"]): [string, Requirement[]][] =>
    [...Map.groupBy(lists.filter((each) => each.kind === kind), ({ name }) => name)]
      .map(([name, all]) => [name, all.flatMap((each) => read(each))]);
  const empty = (...path: string[]): [string, Requirement[]][] =>
    Object.keys(table(valueAt(file, path))).map((name) => [normalizeName(name), []]);

  const extras = new Map([
    ...empty("tool", "setuptools", "dynamic", "optional-dependencies"),
    ...Object.entries(table(poetry.extras)).map(([extra, names]): [string, Requirement[]] => {
      const wanted = list(names).map((name) => normalizeName(String(name)));
      return [normalizeName(extra), known.filter(({ name }) => wanted.includes(name))];
    }),
    ...byName("extra").map(([name, items]) => [name, items.map(located)] as const),
  ]);
  const groups = withIncludes(
    file,
    new Map([...empty("tool", "poetry", "group"), ...byName("group")]),
  );
  const name = normalizeName(text(standard.name) ?? text(poetry.name) ?? "");
  const isDynamic = !ofPoetry &&
    (file.project ? /dependencies/.test(String(standard.dynamic)) : isPackage(project, name));
  return {
    ...project,
    name,
    version: text(standard.version),
    isPackage: isDynamic || isPackage(project, name),
    isDynamic,
    dependencies: listed
      ? read(listed).map(located)
      : ofPoetry
      ? read(ofPoetry, ({ optional }) => optional !== true)
      : [],
    extras,
    groups,
    defaultGroups: defaultGroups(project, [...groups.keys()]).filter((each) => groups.has(each)),
    pythons: [text(standard["requires-python"]), poetryPython(poetry, unread)]
      .flatMap((range) => range || []),
    unread,
  };
}
