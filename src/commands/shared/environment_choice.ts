// The environment that `--env`, `--extra`, `--group` and `--all-extras` name between them.

import { usageError } from "../../base/errors.ts";
import { isValidName, normalizeName } from "../../packaging/names.ts";
import { ALL_EXTRAS, environmentNamed } from "../../project/config/model.ts";
import { loadProject } from "../../project/project.ts";

export interface EnvironmentChoice {
  env?: string;
  extra?: string[];
  group?: string[];
  allExtras?: boolean;
  offline?: boolean;
}

/** One of the flags that choose an environment, if any was given. */
export function choosingFlag(options: EnvironmentChoice): string | undefined {
  const flags = { env: "--env", extra: "--extra", group: "--group", allExtras: "--all-extras" };
  return Object.entries(flags).find(([key]) => options[key as keyof typeof flags] !== undefined)
    ?.[1];
}

async function everyExtra(root: string | undefined, offline?: boolean): Promise<string[]> {
  const { config } = root === undefined ? { config: undefined } : loadProject(root);
  if (config?.extras === undefined) {
    throw usageError("only a pyproject.toml has extras", "drop --all-extras, or use --env");
  }
  if (config.deriveExtra === undefined) return config.extras.length > 0 ? [ALL_EXTRAS] : [];
  const { buildToListExtras } = await import("../../resolve/built_extras.ts");
  return await buildToListExtras(environmentNamed(config, "default"), root!, offline);
}

/** With extras and groups it is a name such as `default+docs+socks`, which the project serves. */
export async function environmentAskedFor(
  { env = "default", extra = [], group = [], allExtras, offline }: EnvironmentChoice,
  root: string | undefined,
): Promise<string> {
  const bad = [...extra, ...group].find((name) => !isValidName(name));
  if (bad !== undefined) {
    throw usageError(
      `${JSON.stringify(bad)} cannot name an extra or a group`,
      "give one name to each --extra or --group",
    );
  }
  const additions = [...extra, ...group, ...allExtras ? await everyExtra(root, offline) : []];
  return [env, ...[...new Set(additions.map(normalizeName))].sort()].join("+");
}
