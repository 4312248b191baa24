// Reads PDM's settings: [tool.pdm], the pdm.toml beside it, and those of the machine.

import { absolute } from "../../../base/paths.ts";
import { userHome, usualFolders } from "../../../base/places.ts";
import { shown } from "../../../base/text_file.ts";
import { parseRequirement, type Requirement } from "../../../packaging/requirements.ts";
import { checkToml, readSettings } from "../../syntax/toml_schema.ts";
import { cannotKeep, emptyImport, importCutoff, type Imported, nameUnread } from "../imported.ts";
import type { LocalProject } from "../pyproject/file.ts";
import { withoutProjectRoot, withWrittenLogin } from "../spellings.ts";
import { pdmSettingsSchema, type PdmSource, pdmSourceSchema } from "./schema.ts";
import { isOn, readPdmSources } from "./sources.ts";

/** These say how the project is built, run or published, and nothing of its dependencies. */
const UNRELATED = ["build", "version", "scripts", "distribution", "plugins", "package-type"];

/** What one file of settings, or the variables, say. */
interface Layer {
  sources: PdmSource[];
  /** Whether only the sources that pyproject.toml names count. */
  ignoresStored?: unknown;
  cutoff?: unknown;
}

function layerIn(path: string): Layer {
  const { pypi, strategy = {} } = readSettings(pdmSettingsSchema, path);
  if (pypi === undefined) return { sources: [], cutoff: strategy["exclude-newer"] };
  const { ignore_stored_index: ignoresStored, json_api: _, ...rest } = pypi;
  const { true: named = [], false: own = [] } = Object.groupBy(
    Object.entries(rest),
    ([, value]) => String(typeof value === "object"),
  );
  const main = checkToml(pdmSourceSchema, Object.fromEntries(own), `${shown(path)}: pypi`);
  return {
    sources: [
      ...own.length > 0 ? [{ ...main, name: "pypi" }] : [],
      ...named.map(([name, source]) => ({ ...source as PdmSource, name })),
    ],
    ignoresStored,
    cutoff: strategy["exclude-newer"],
  };
}

function projectLayers(folder: string): Layer[] {
  return [".pdm.toml", "pdm.toml"].map((name) => layerIn(`${folder}/${name}`));
}

/** The variables, the user's file and the system's. */
function machineLayers(): Layer[] {
  const variable = (name: string): string | undefined => Deno.env.get(name) || undefined;
  const given = ["url", "username", "password", "verify_ssl"]
    .map((key) => [key, variable(`PDM_PYPI_${key.toUpperCase()}`)]).filter(([, value]) => value);
  const [user, system] = Deno.build.os === "darwin"
    ? [`${userHome()}/Library/Application Support`, "/Library/Application Support"]
    : Deno.build.os === "windows"
    // On Windows, PDM's files lie in a `pdm` within a `pdm`.
    ? [`${usualFolders("localData")[0]}/pdm`, `${usualFolders("systemConfig")[0]}/pdm`]
    : [`${userHome()}/.config`, "/etc/xdg"];
  const files = [
    variable("PDM_CONFIG_FILE") ?? `${variable("XDG_CONFIG_HOME") ?? user}/pdm/config.toml`,
    `${variable("XDG_CONFIG_DIRS")?.split(":")[0] ?? system}/pdm/config.toml`,
  ];
  return [{
    sources: given.length > 0 ? [{ ...Object.fromEntries(given), name: "pypi" }] : [],
    ignoresStored: variable("PDM_IGNORE_STORED_INDEX"),
  }, ...files.map((path) => layerIn(absolute(path)))];
}

/** One source for each name. Of each key, the first value counts. */
function mergeSources(sources: PdmSource[]): PdmSource[] {
  return [...Map.groupBy(sources, ({ name }) => name).values()]
    .map((same) => same.reduce((first, later) => ({ ...later, ...first })));
}

/** The sources of `layers` that pyproject.toml does not name. The default one comes first. */
function storedSources(declared: PdmSource[], layers: Layer[]): PdmSource[] {
  const ignores = layers.find(({ ignoresStored }) => ignoresStored !== undefined)?.ignoresStored;
  return isOn(ignores) ? [] : mergeSources(layers.flatMap(({ sources }) => sources))
    .filter(({ name, url }) => url && !declared.some((each) => each.name === name))
    .sort((a, b) => Number(b.name === "pypi") - Number(a.name === "pypi"));
}

function readOverride([name, value]: [string, string]): Requirement {
  const wanted = value.trim().replace(/^\*$/, "");
  const joint = wanted.includes("://") ? " @ " : /^\d/.test(wanted) ? "==" : "";
  return parseRequirement(withoutProjectRoot(name + joint + wanted));
}

/** All that the project's own files say, but for the lists of requirements. */
export function readPdmSettings({ file, folder }: LocalProject, result: Imported): void {
  const pdm = file.tool?.pdm ?? {};
  const { source: declared = [], resolution = {} } = pdm;
  const layers = projectLayers(folder);
  const completed = declared.map((source) => {
    // A project may leave a source's address to the machine.
    const all = [...layers, ...source.url ? [] : machineLayers()].flatMap(({ sources }) => sources);
    const [whole] = mergeSources([source, ...all.filter(({ name }) => name === source.name)]);
    return { ...whole, username: source.username, password: source.password };
  });
  // A login from any file of settings is added only when an index is asked.
  const stored = storedSources(declared, layers)
    .map((source) => ({ ...source, username: undefined, password: undefined }));
  const isDefault = ({ name }: PdmSource): boolean => name === "pypi";
  const sources: PdmSource[] = [
    ...stored.filter(isDefault),
    ...completed,
    ...stored.filter((each) => !isDefault(each)),
  ];
  // PDM then has no default index, and the first of the others takes its place.
  if (layers.some(({ ignoresStored }) => isOn(ignoresStored)) && !sources.some(isDefault)) {
    sources[0] = { ...sources[0], name: "pypi" };
  }
  readPdmSources(sources, resolution["respect-source-order"] === true, "tool.pdm.source.", result);
  result.overrides.push(...Object.entries(resolution.overrides ?? {}).map(readOverride));
  const cutoff = resolution["exclude-newer"] ?? layers.find((each) => each.cutoff)?.cutoff;
  importCutoff(cutoff, "tool.pdm.resolution.exclude-newer", result);
  const read = ["dev-dependencies", "source", "resolution", "workspace"];
  nameUnread(pdm, [...read, ...UNRELATED], "tool.pdm.", result);
  const followed = ["respect-source-order", "overrides", "exclude-newer"];
  nameUnread(resolution, followed, "tool.pdm.resolution.", result);
}

/** What PDM's settings add on this machine. `asked` gains what to ask in place of each URL. */
export function pdmOnThisMachine(
  { file, folder }: LocalProject,
  asked: Map<string, string>,
): Imported {
  if (Deno.env.get("PDM_OVERRIDE")) {
    throw cannotKeep(
      "PDM_OVERRIDE",
      "unset it, and list those under [tool.pdm.resolution.overrides]",
    );
  }
  const { source: declared = [], resolution = {} } = file.tool?.pdm ?? {};
  const [own, [variables, ...files]] = [projectLayers(folder), machineLayers()];
  const layers = [variables!, ...own, ...files];
  const all = mergeSources([...declared, ...layers.flatMap(({ sources }) => sources)]);
  for (const { url, username, password } of all) {
    if (url) asked.set(url, withWrittenLogin(url, username, password));
  }
  const known = [...declared, ...storedSources(declared, own)];
  const stored = storedSources(declared, layers);
  const result = emptyImport();
  const main = stored.find(({ name }) => name === "pypi");
  // PDM_PYPI_URL outranks pdm.toml.
  const outranked = known.find(({ name }) => name === "pypi")?.url;
  if (main && outranked) asked.set(outranked, asked.get(main.url!)!);
  if (isOn(layers.find(({ ignoresStored }) => ignoresStored !== undefined)?.ignoresStored)) {
    result.indexes.indexUrl = all.find(({ url, type }) => url && type !== "find_links")?.url;
  }
  const added = stored.filter(({ name }) => !known.some((each) => each.name === name));
  readPdmSources(added, resolution["respect-source-order"] === true, "PDM's pypi.", result);
  importCutoff(files.find((each) => each.cutoff)?.cutoff, "PDM's strategy.exclude-newer", result);
  const unread = ["PDM_NO_BINARY", "PDM_ONLY_BINARY", "PDM_PREFER_BINARY"];
  result.dropped.push(...unread.filter((name) => Deno.env.get(name)));
  return result;
}
