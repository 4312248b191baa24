// The shape of envknit.yaml. The published JSON Schema is generated from it.

import * as z from "zod/mini";
import type { DataPath } from "../syntax/yaml.ts";

export const BACKENDS = ["uv", "pip"] as const;
export type BackendName = typeof BACKENDS[number];

function key<T extends z.ZodMiniType>(
  schema: T,
  description: string,
): z.ZodMiniOptional<z.ZodMiniNullable<T>> {
  return z.optional(z.nullable(schema)).check(z.describe(description));
}

/** Our reader keeps `3.10` as text, but an editor's YAML parser hands the schema a number. */
const version = z.union([z.string(), z.number()]);
const texts = z.array(z.string());

export const byPackage = z.record(z.string(), texts);

const longPackage = z.strictObject({
  name: z.string(),
  version: key(version, "A version, or specifiers such as >=0.30."),
  extras: key(texts, "Extras to install."),
  marker: key(z.string(), "A PEP 508 marker that says where the package is needed."),
  url: key(z.string(), "A wheel, an sdist or a git+ URL to install from."),
  path: key(z.string(), "A local file or folder, relative to this file."),
  editable: key(z.boolean(), "Run the code at `path` in place."),
});
const packages = z.array(z.union([z.string(), longPackage]));

const longIndex = z.strictObject({
  url: z.string(),
  packages: key(
    texts,
    "Names, or patterns such as corp-*. It alone supplies these, and no others.",
  ),
  name: key(z.string(), "Reads a login from UV_INDEX_<NAME>_USERNAME and _PASSWORD."),
  supplemental: key(z.boolean(), "Ask it after the main index rather than before."),
  format: key(z.enum(["simple", "flat"]), "flat is one folder or page of files."),
  ignore_error_codes: key(z.array(version), "The statuses by which it says that it lacks a name."),
  exclude_newer: key(z.literal(false), "false exempts it from exclude_newer."),
});
const index = z.union([z.string(), longIndex]);

const sharedKeys = {
  indexes: key(
    z.array(index),
    "Indexes to ask before the main one. The first that has a name supplies it.",
  ),
  index_url: key(z.string(), "The index to use instead of the default. ${NAME} reads a variable."),
  extra_index_urls: key(texts, "More indexes to search. The best version of all wins."),
  find_links: key(texts, "Folders, relative to this file, or pages that hold wheels and sdists."),
  no_index: key(z.boolean(), "Use find_links alone."),
  overrides: key(texts, "Requirements that replace what any package asks of those names."),
  exclude_newer: key(
    z.union([z.string(), z.literal(false)]),
    "Ignore files uploaded after this date, or younger than this age.",
  ),
};

const environment = z.strictObject({
  extends: key(z.string(), "An environment to start from. Requirements replace its own by name."),
  python_version: key(version, "A prefix such as 3.12, or a range such as >=3.10."),
  node_version: key(version, "A prefix such as 22, or a range. The highest match wins."),
  backend: key(z.enum(BACKENDS), "What resolves and installs. The default is uv."),
  packages: key(packages, "PEP 508 requirements."),
  dev_packages: key(packages, "Requirements that --no-dev leaves out."),
  constraints: key(texts, "Limits on versions, which install nothing by themselves."),
  isolate: key(texts, "Packages of this environment that may keep their own copy of a dependency."),
  relax: key(byPackage, "For a package, requirements that replace its own bounds on those names."),
  private_constraints: key(byPackage, "For an isolated package, limits on its dependencies alone."),
  on_demand: key(z.boolean(), "`run` prepares this environment only when it runs in it."),
  ...sharedKeys,
});

const longTask = z.strictObject({
  command: z.union([z.string(), texts]),
  env: key(z.string(), "The environment to run it in. Without this key, it is `default`."),
});
const task = z.union([z.string(), texts, longTask]);

export const configSchema = z.strictObject({
  envknit_version: key(version, "Ignored."),
  environments: key(z.record(z.string(), z.nullable(environment)), "The environments, by name."),
  tasks: key(
    z.record(z.string(), task),
    "Commands for `envknit task`, by name: a line for the shell, or a list of words.",
  ),
  python_download: key(
    z.boolean(),
    "Whether a missing Python may be installed. The default is true.",
  ),
  node_download: key(z.boolean(), "Whether a missing Node may be installed. The default is true."),
  ...sharedKeys,
});

export type RawConfig = z.infer<typeof configSchema>;
export type RawEnvironment = z.infer<typeof environment>;
export type RawIndex = z.infer<typeof index>;
export type RawTask = z.infer<typeof task>;
export type RawPackage = z.infer<typeof packages>[number];

export function configKeysAt(path: DataPath): string[] {
  if (path.at(-2) === "indexes" && typeof path.at(-1) === "number") {
    return Object.keys(longIndex.shape);
  }
  if (path[0] === "tasks") return Object.keys(longTask.shape);
  const schema = path.length === 0 ? configSchema : path.length === 2 ? environment : longPackage;
  return Object.keys(schema.shape);
}

export function jsonSchemaText(): string {
  const schema = {
    title: "envknit.yaml",
    ...z.toJSONSchema(configSchema),
    patternProperties: { "^x-": {} },
  };
  return `${JSON.stringify(schema, null, 2)}\n`;
}
