// Hands uv those of the project's settings that have no flag, in a config file of its own.

import { stringify as stringifyToml } from "smol-toml";
import { matchedName, pickKeys } from "../project/config/uv_settings.ts";
import { list, type Table, table } from "../project/syntax/toml.ts";

const IN_FILE = [
  ...["extra-build-dependencies", "extra-build-variables"],
  ...["config-settings", "config-settings-package", "dependency-metadata"],
];

/** uv would look for the version to match among the few packages of this one run. */
function withVersions(byPackage: unknown, versions: Record<string, string>): Table {
  const pinned = (entry: unknown): unknown[] => {
    const name = matchedName(entry);
    if (name === undefined) return [entry];
    return [table(entry).requirement, ...versions[name] ? [`${name}===${versions[name]}`] : []];
  };
  return Object.fromEntries(
    Object.entries(table(byPackage)).map(([name, all]) => [name, list(all).flatMap(pinned)]),
  );
}

/**
 * Writes the file into `folder`, and returns the flag that names it; none where it would be empty.
 * `versions` are the locked ones of the packages that a build has to match.
 */
export function writeConfigFile(
  settings: Table,
  folder: string,
  versions: Record<string, string> = {},
): string[] {
  const passed = pickKeys(settings, IN_FILE);
  if (Object.keys(passed).length === 0) return [];
  passed["extra-build-dependencies"] &&= withVersions(passed["extra-build-dependencies"], versions);
  const path = `${folder}/settings.toml`;
  Deno.writeTextFileSync(path, stringifyToml(passed), { mode: 0o600 });
  return [`--config-file=${path}`];
}
