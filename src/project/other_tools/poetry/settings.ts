// Reads Poetry's own settings: poetry.toml, the user's files, and the variables.

import { absolute } from "../../../base/paths.ts";
import { userHome, usualFolders } from "../../../base/places.ts";
import { shown } from "../../../base/text_file.ts";
import { table, valueAt } from "../../syntax/toml.ts";
import { readSettings } from "../../syntax/toml_schema.ts";
import { emptyImport, type Imported } from "../imported.ts";
import type { LocalProject } from "../pyproject/file.ts";
import { withWrittenLogin } from "../spellings.ts";
import { poetrySettingsSchema } from "./schema.ts";

/** These change which versions or files Poetry takes. */
const UNREAD = [
  ["installer", "no-binary"],
  ["installer", "only-binary"],
  ["installer", "build-config-settings"],
  ["solver", "min-release-age"],
];

function settingsFiles(folder: string): string[] {
  const isUsualMac = Deno.build.os === "darwin" && !Deno.env.get("XDG_CONFIG_HOME");
  const config = isUsualMac
    ? `${userHome()}/Library/Application Support`
    : usualFolders("config")[0];
  const user = Deno.env.get("POETRY_CONFIG_DIR") || `${config}/pypoetry`;
  return [`${folder}/poetry.toml`, `${user}/auth.toml`, `${user}/config.toml`]
    .map((path) => absolute(path));
}

/** What Poetry's settings add here. `asked` gains each source's URL with its login. */
export function poetryOnThisMachine(
  { file, folder }: LocalProject,
  asked: Map<string, string>,
): Imported {
  const files = settingsFiles(folder).map((path) =>
    [shown(path), readSettings(poetrySettingsSchema, path)] as const
  );
  /** A setting's value, and its place for a message. */
  const find = (...keys: string[]): [value?: string, place?: string] => {
    const exact = ["poetry", ...keys].join("_").toUpperCase().replaceAll("-", "_");
    const variable = [exact, exact.replaceAll(".", "_")].find((name) => Deno.env.get(name));
    if (variable) return [Deno.env.get(variable), variable];
    const [path, settings] = files.find(([, each]) => valueAt(each, keys) !== undefined) ?? [];
    const value = valueAt(settings, keys);
    const text = typeof value === "object" ? Object.keys(value!).join() : String(value);
    return path ? [text, `${path}: ${keys.join(".")}`] : [];
  };
  const result = emptyImport();
  const nameIfSet = (keys: string[]): void => {
    const [value, place] = find(...keys);
    if (value && value !== "0") result.dropped.push(place!);
  };
  UNREAD.forEach(nameIfSet);
  const sources = file.tool?.poetry?.source ?? [];
  for (const { name, url } of sources) {
    const [username, password] = ["username", "password"].map((key) =>
      find("http-basic", name, key)[0]
    );
    if (url) asked.set(url, withWrittenLogin(url, username, password));
    for (const key of ["cert", "client-cert"]) nameIfSet(["certificates", name, key]);
  }
  // A plugin that many companies use puts this in the place of the default index.
  result.indexes.indexUrl = find("plugins", "pypi_mirror", "url")[0] ??
    find("pypi-mirror", "url")[0];
  const published = [
    ...Object.keys(table(files[0]![1].repositories)),
    ...Object.keys(Deno.env.toObject())
      .flatMap((name) => /^POETRY_REPOSITORIES_(\w+)_URL$/.exec(name)?.[1] ?? []),
  ];
  for (const [url, place] of published.map((name) => find("repositories", name, "url"))) {
    if (!url || sources.some((source) => source.url === url)) continue;
    result.dropped.push(
      `${place}, where Poetry only publishes; it installs from tool.poetry.source`,
    );
  }
  return result;
}
