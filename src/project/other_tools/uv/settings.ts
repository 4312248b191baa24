// Reads uv's settings: those of a project's root, and those of the machine.

import { locate, UserError } from "../../../base/errors.ts";
import { absolute, ancestors, parentOf } from "../../../base/paths.ts";
import { usualFolders } from "../../../base/places.ts";
import { watch } from "../../../base/stamps.ts";
import { requireTextFile, shown } from "../../../base/text_file.ts";
import type { Requirement } from "../../../packaging/requirements.ts";
import { formatScope, readScoped, type Scoped } from "../../config/scoped.ts";
import { pyprojectPath } from "../../file_names.ts";
import { readSettings } from "../../syntax/toml_schema.ts";
import { inWords } from "../../syntax/validate.ts";
import {
  cannotKeep,
  emptyImport,
  importCutoff,
  type Imported,
  locatedIn,
  nameUnread,
  relocate,
} from "../imported.ts";
import type { LocalProject } from "../pyproject/file.ts";
import { requirementsIn } from "../spellings.ts";
import { INDEX_KEYS, readUvIndexes } from "./indexes.ts";
import { type UvPackageOverride, uvSchema, type UvTable } from "./schema.ts";

/** uv allows these only in a pyproject.toml. */
const OF_A_PROJECT = [
  ...["sources", "workspace", "package", "dev-dependencies", "default-groups"],
  ...["dependency-groups", "conflicts"],
];
/** We follow these also from a file that is not the project's. */
const INHERITED = [...INDEX_KEYS, "exclude-newer"];
const READ = [
  ...["constraint-dependencies", "override-dependencies", "no-sources", "no-sources-package"],
  ...[...OF_A_PROJECT, ...INHERITED],
];
/** These say how uv runs, builds or publishes, and nothing of the dependencies. */
const UNRELATED = [
  ...["managed", "required-version", "cache-keys", "cache-dir", "build-backend", "link-mode"],
  ...["publish-url", "check-url", "trusted-publishing", "add-bounds", "compile-bytecode"],
  ...["python-preference", "python-downloads", "python-install-mirror", "pypy-install-mirror"],
  ...["concurrent-builds", "concurrent-downloads", "concurrent-installs", "preview"],
];

function readUvToml(path: string): UvTable {
  const settings = readSettings(uvSchema, path);
  const misplaced = OF_A_PROJECT.find((key) => key in settings);
  if (misplaced === undefined) return settings;
  throw new UserError(`${shown(path)}: \`${misplaced}\` cannot stand in this file`, {
    hint: "move it to [tool.uv] in pyproject.toml, as uv asks too",
  });
}

/** The settings of a uv.toml beside the project come first, and no index of either file is lost. */
export function withUvToml({ file, folder }: LocalProject): LocalProject {
  const [inline = {}, apart] = [file.tool?.uv, readUvToml(`${folder}/uv.toml`)];
  const uv = { ...inline, ...apart };
  for (const [key, value] of Object.entries(inline)) {
    const first = apart[key];
    if (Array.isArray(first) && Array.isArray(value)) uv[key] = [...first, ...value];
  }
  return { folder, file: { ...file, tool: { ...file.tool, uv } } };
}

export function readPackageOverride(
  { package: { name, version }, dependencies }: UvPackageOverride,
): Scoped[] {
  const scope = formatScope({ package: name, version });
  return locate("tool.uv.override-dependencies", () => readScoped({ [scope]: dependencies }));
}

/** Reads all of uv's settings but `sources` and the lists of requirements. */
export function readUvSettings(uv: UvTable, result: Imported): void {
  const listed = (key: string): Requirement[] => requirementsIn(uv[key], `tool.uv.${key}`);
  if (uv["no-sources-package"]?.length) {
    throw cannotKeep("no-sources-package", "take those packages out of tool.uv.sources instead");
  }
  result.constraints.push(...listed("constraint-dependencies"));
  result.overrides.push(...listed("override-dependencies"));
  result.relax = (uv["override-dependencies"] ?? [])
    .flatMap((item) => typeof item === "string" ? [] : readPackageOverride(item));
  importCutoff(uv["exclude-newer"], "tool.uv.exclude-newer", result);
  readUvIndexes(uv, "tool.uv.", result);
  nameUnread(uv, [...READ, ...UNRELATED], "tool.uv.", result);
}

/** uv follows these only at a workspace's root, except for an index that a source names. */
export function unreadOfMember(uv: UvTable, root: UvTable): string[] {
  const named = Object.values(uv.sources ?? {}).flat().map(({ index }) => index);
  const isKnown = uv.index?.every(({ name, url, explicit }) =>
    explicit || (name && named.includes(name)) || root.index?.some((each) => each.url === url)
  );
  return Object.keys(uv).filter((key) =>
    ![...OF_A_PROJECT, ...UNRELATED].includes(key) && !(key === "index" && isKnown) &&
    inWords(uv[key]) !== inWords(root[key])
  );
}

/** Gives the [tool.uv] of a folder's pyproject.toml. */
type TableAt = (folder: string) => UvTable | undefined;
type Layer = [path: string, settings: UvTable];

function uvTomlIn(folders: string[]): Layer[] {
  const path = folders.map((each) => `${each}/uv.toml`).find(watch);
  return path ? [[path, readUvToml(path)]] : [];
}

/** A project without settings of its own takes those of the nearest folder that has some. */
function inheritedLayers(folder: string, tableAt: TableAt): Layer[] {
  for (const each of ancestors(folder)) {
    if (watch(`${each}/uv.toml`)) return uvTomlIn([each]);
    const table = each === folder ? undefined : tableAt(each);
    if (table === undefined) continue;
    const inherited = Object.entries(table).filter(([key]) => INHERITED.includes(key));
    return [[pyprojectPath(each), Object.fromEntries(inherited)]];
  }
  return [];
}

/**
 * The file above the project whose settings a `[tool.uv]` in `folder` would hide, if there is one.
 */
export function findInheritedSettings(folder: string, tableAt: TableAt): string | undefined {
  const [path, settings = {}] = inheritedLayers(folder, tableAt)[0] ?? [];
  const isAbove = path !== undefined && parentOf(path) !== folder;
  return isAbove && INHERITED.some((key) => key in settings) ? path : undefined;
}

/** Nearest first. */
function layersFor(folder: string, own: UvTable | undefined, tableAt: TableAt): Layer[] {
  const variable = (name: string): string | undefined => Deno.env.get(name) || undefined;
  const named = variable("UV_CONFIG_FILE");
  if (named) {
    requireTextFile(absolute(named));
    return [[absolute(named), readUvToml(absolute(named))]];
  }
  if (/^(1|y|yes|t|true|on)$/i.test(variable("UV_NO_CONFIG") ?? "")) return [];
  const system = [...usualFolders("systemConfig"), "/etc"];
  return [
    ...own ? [] : inheritedLayers(folder, tableAt),
    ...uvTomlIn([`${usualFolders("config")[0]}/uv`]),
    ...uvTomlIn(system.map((each) => `${each}/uv`)),
  ];
}

/**
 * What uv's settings in a folder above, of the user and of the system say, nearest first. `own` is
 * the project's table, if it has one. An index in that hides those of the same name.
 */
export function uvOnThisMachine(
  folder: string,
  own: UvTable | undefined,
  tableAt: TableAt,
): [file: string, Imported][] {
  const names = new Set(own?.index?.map(({ name }) => name));
  return layersFor(folder, own, tableAt).map(([path, settings]) => {
    const [result, prefix] = [emptyImport(), `${shown(path)}: `];
    const index = settings.index?.filter(({ name }) => !name || names.size < names.add(name).size);
    readUvIndexes({ ...settings, index }, prefix, result);
    importCutoff(settings["exclude-newer"], `${prefix}exclude-newer`, result);
    // Without `no-sources`, a package comes from the source that its project names, which is safe.
    const { "no-sources": all, "no-sources-package": some, ...rest } = settings;
    if (all || some) result.dropped.push(`${prefix}no-sources${all ? "" : "-package"}`);
    nameUnread(rest, [...INHERITED, ...UNRELATED], prefix, result);
    const indexes = relocate(result.indexes, (each) => locatedIn(parentOf(path), each));
    return [shown(path), { ...result, indexes }];
  });
}
