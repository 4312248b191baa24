// Reads the inline metadata of a script (PEP 723) as a config.

import { locate, UserError } from "../../base/errors.ts";
import { parentOf } from "../../base/paths.ts";
import { shown } from "../../base/text_file.ts";
import { suggest } from "../../base/wording.ts";
import { normalizeName } from "../../packaging/names.ts";
import { type Config, emptyEnvironment, type Environment } from "../config/model.ts";
import { pythonRange } from "../config/ranges.ts";
import { configFromTable } from "../config/toml_table.ts";
import { rootsOf } from "../lock/graph.ts";
import { parseFile, type Table, table } from "../syntax/toml.ts";
import { cannotKeep } from "./imported.ts";
import { environmentOf } from "./pyproject/environment.ts";
import { checkPyproject } from "./pyproject/file.ts";
import { workspaceOf } from "./pyproject/workspace.ts";
import { requirementsIn } from "./spellings.ts";

export interface Script {
  /** The script's real path. */
  path: string;
  /** The folder that the config's paths are relative to. */
  folder: string;
  config: Config;
  /** The settings of other tools that have no effect here, a line each. */
  dropped: string[];
}

const KEYS = ["dependencies", "requires-python", "tool"];

/**
 * The TOML of the `script` block. Blank lines stand for those before it, so that a line has the
 * same number in both.
 */
function metadataIn(source: string, file: string): string | undefined {
  const lines = source.split(/\r\n?|\n/);
  let found: string | undefined;
  for (let start = 0; start < lines.length; start++) {
    const type = /^# \/\/\/ ([a-zA-Z0-9-]+)[ \t]*$/.exec(lines[start]!)?.[1];
    if (type === undefined) continue;
    let past = start + 1;
    while (/^#( |$)/.test(lines[past] ?? "")) past++;
    // Of several closing lines in one run of comments, the last counts.
    const body = lines.slice(start + 1, past);
    const length = body.findLastIndex((line) => line.trimEnd() === "# ///");
    // The standard has an unclosed block ignored.
    if (length < 0) continue;
    if (type === "script") {
      if (found !== undefined) {
        throw new UserError(`${file}:${start + 1}: this is a second \`script\` block`, {
          hint: "merge the two into one",
        });
      }
      found = "\n".repeat(start + 1) +
        body.slice(0, length).map((line) => line.slice(2)).join("\n");
    }
    start += length + 1;
  }
  return found;
}

function checkShape(metadata: Table): void {
  const unknown = Object.keys(metadata).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) {
    throw new UserError(`unknown key \`${unknown}\``, { hint: suggest(unknown, KEYS) });
  }
  const { dependencies = [], "requires-python": python = "" } = metadata;
  if (!Array.isArray(dependencies) || dependencies.some((each) => typeof each !== "string")) {
    throw new UserError("`dependencies` must be a list of requirements", {
      hint: 'write it as ["httpx", "rich>=13"]',
    });
  }
  requirementsIn(dependencies, "dependencies");
  if (typeof python !== "string") {
    throw new UserError("`requires-python` must be text", { hint: 'write it as ">=3.10"' });
  }
  if (python.trim()) locate("requires-python", () => pythonRange(python.trim()));
}

/** The standard keys, with what `[tool.uv]` says of them, as those of a project in `folder`. */
function readDependencies(metadata: Table, file: string, folder: string): Environment {
  locate(file, () => checkShape(metadata));
  const { tool, ...project } = metadata;
  const { uv } = checkPyproject({ folder, file: { tool: { uv: table(tool).uv } } }, file).file
    .tool!;
  // A script is no package. The slash keeps it apart from a project in the same folder.
  const workspace = workspaceOf({
    folder: `${folder}/`,
    file: { project, tool: { uv: { ...uv, package: false, workspace: undefined } } },
  });
  const choice = { projects: [workspace.root], names: [], dev: true };
  const environment = environmentOf("default", workspace, choice);
  if (environment.pyproject!.fault) throw environment.pyproject!.fault.at(file);
  return environment;
}

/** uv's sources are applied to `dependencies` alone, and an index must not stand in for one. */
function refuseUnplaced({ environments }: Config, sources: Table): void {
  const names = Object.keys(sources).map(normalizeName);
  for (const environment of environments.values()) {
    const { rules } = environment.indexes;
    const unplaced = rootsOf(environment.own ?? environment).find(({ name, url, path }) =>
      names.includes(name) && !url && !path &&
      !rules.some(({ packages }) => packages?.includes(name))
    );
    if (unplaced === undefined) continue;
    throw cannotKeep(
      `the source of ${unplaced.name} in environment \`${environment.name}\``,
      "name its path, URL or index in that environment",
    );
  }
}

/** Undefined where `source`, the text of the file at `path`, has no metadata. */
export function readScript(path: string, source: string): Script | undefined {
  const [file, folder] = [shown(path), parentOf(path)];
  const toml = metadataIn(source, file);
  if (toml === undefined) return undefined;
  const metadata = parseFile(file, toml);
  const imported = readDependencies(metadata, file, folder);
  const {
    pythonVersion,
    indexes,
    excludeNewer,
    packages,
    devPackages,
    constraints,
    overrides,
    relax,
  } = imported;
  const { envknit, uv } = table(metadata.tool);
  // `use()` needs every environment on one Python, and the script's indexes hold for them all.
  const blank = (name: string): Environment => ({
    ...emptyEnvironment(name),
    pythonVersion,
    indexes,
    excludeNewer,
  });
  const declared = Object.entries(table(table(envknit).environments))
    .filter(([name, keys]) => name !== "default" && !table(keys).extends);
  const config = configFromTable(envknit, file, folder, [
    { ...blank("default"), packages, devPackages, constraints, overrides, relax },
    ...declared.map(([name]) => blank(name)),
  ]);
  locate(file, () => refuseUnplaced(config, table(table(uv).sources)));
  return { path, folder, config, dropped: imported.pyproject!.unread };
}
