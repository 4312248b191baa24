// The indexes and logins that the settings of uv, Poetry and PDM add on this machine. Like those of
// pip.conf, they are no part of the lock.

import { UserError } from "../../base/errors.ts";
import { warn } from "../../base/output.ts";
import { watch } from "../../base/stamps.ts";
import { refusePlanted } from "../../base/trust.ts";
import { addressOf, type Indexes, joinedIndexes, noIndexes, placesIn } from "../config/indexes.ts";
import { pyprojectPath } from "../file_names.ts";
import { type Imported, relocate } from "./imported.ts";
import { pdmOnThisMachine } from "./pdm/settings.ts";
import { poetryOnThisMachine } from "./poetry/settings.ts";
import { declaresProject } from "./pyproject/declared.ts";
import { checkPyproject, isOwnedBy, type LocalProject, projectAt, uses } from "./pyproject/file.ts";
import type { UvTable } from "./uv/schema.ts";
import { findInheritedSettings, uvOnThisMachine, withUvToml } from "./uv/settings.ts";

interface Settings {
  indexes: Indexes;
  excludeNewer?: string;
}

/** Beside an envknit.yaml, a pyproject.toml that we cannot read is no fault of the config. */
function projectIn(folder: string): LocalProject {
  try {
    refusePlanted(pyprojectPath(folder));
    return checkPyproject(projectAt(folder));
  } catch (error) {
    if (error instanceof UserError) return { folder, file: {} };
    throw error;
  }
}

/**
 * The file of uv's settings that would stop counting if the project in `root` got a `[tool.uv]`.
 */
export function settingsHiddenByUvTable(root: string): string | undefined {
  const tableAt = (folder: string): UvTable | undefined => projectIn(folder).file.tool?.uv;
  return tableAt(root) === undefined ? findInheritedSettings(root, tableAt) : undefined;
}

/** Whether uv's settings outside the project are meant for it. */
export function isManagedByUv(root: string): boolean {
  return isForUv(projectIn(root));
}

function isForUv(project: LocalProject): boolean {
  return isOwnedBy("uv", project) ||
    (declaresProject(project) && !isOwnedBy("poetry", project) && !isOwnedBy("pdm", project));
}

function joinSettings(near: Settings, far: Settings): Settings {
  return {
    indexes: joinedIndexes(near.indexes, far.indexes),
    excludeNewer: near.excludeNewer ?? far.excludeNewer,
  };
}

/**
 * A project that uv does not manage may have a private main index, in its config or in pip's
 * settings. A mirror in uv's settings must not get ahead of that.
 */
function uvLayers(project: LocalProject, own: Settings, pipIndex: string | undefined): Imported[] {
  const { folder, file } = project;
  const isProject = declaresProject(project);
  const hasTable = isProject && (file.tool?.uv !== undefined || watch(`${folder}/uv.toml`));
  const table = hasTable ? withUvToml(project).file.tool!.uv : undefined;
  const isSet = (...names: string[]): boolean => names.some((name) => Deno.env.get(name));
  return uvOnThisMachine(folder, table, (each) => projectIn(each).file.tool?.uv).map(
    ([path, layer]) => {
      const { indexUrl } = layer.indexes;
      const known = placesIn(own.indexes);
      if (isSet("UV_EXCLUDE_NEWER")) layer.excludeNewer = undefined;
      if (isSet("UV_DEFAULT_INDEX", "UV_INDEX_URL")) layer.indexes.indexUrl = undefined;
      if (isForUv(project)) return layer;
      if (own.indexes.indexUrl !== undefined) {
        const isNews = placesIn(layer.indexes).some((place) => !known.includes(place));
        if (isNews) layer.dropped.push(`${path}: its indexes, since the project names its own`);
        layer.indexes = noIndexes();
      } else if (indexUrl && pipIndex && addressOf(indexUrl) !== addressOf(pipIndex)) {
        layer.dropped.push(`${path}: its default index, since pip's settings name another`);
        layer.indexes.indexUrl = undefined;
      }
      return layer;
    },
  );
}

/**
 * `own`, the settings of a project in `root`, with this machine's. `pipIndex` is pip's main index.
 */
export function withMachineSettings(own: Settings, root: string, pipIndex?: string): Settings {
  const project = projectIn(root);
  const asked = new Map<string, string>();
  const layers = [
    ...uses("poetry", project) ? [poetryOnThisMachine(project, asked)] : [],
    ...uses("pdm", project) ? [pdmOnThisMachine(project, asked)] : [],
  ];
  const managed = layers.reduce(joinSettings, own);
  const ofUv = uvLayers(project, managed, pipIndex);
  const { indexes, excludeNewer } = ofUv.reduce(joinSettings, managed);
  const unread = [...layers, ...ofUv].flatMap(({ dropped }) => dropped);
  if (unread.length > 0) {
    warn(["envknit does not follow these settings:", ...unread].join("\n  - "));
  }
  return { indexes: relocate(indexes, (url) => asked.get(url) ?? url), excludeNewer };
}
