// Reads locks, ours and EnvKnit 0.x's. Names and versions become folder names, so each is checked.

import * as z from "zod/mini";
import { UserError } from "../../base/errors.ts";
import { parseMarker } from "../../packaging/markers.ts";
import { isValidName, normalizeName } from "../../packaging/names.ts";
import { isPlainUrl, parseRequirement, type Requirement } from "../../packaging/requirements.ts";
import { isValidSpecifiers, isValidVersion } from "../../packaging/versions.ts";
import { checkEnvironmentName } from "../config/model.ts";
import { byPackage } from "../config/schema.ts";
import { readScoped, scopedLists } from "../config/scoped.ts";
import { atPath, validate, type YamlSource } from "../syntax/validate.ts";
import { CONFLICT_MARKER, type DataPath, isMapping, parseYaml } from "../syntax/yaml.ts";
import { parseCanonical } from "../syntax/yaml_canonical.ts";
import { FEATURES, type Inputs, type Lock, type LockedPackage } from "./model.ts";

export const LOCK_SIZE_LIMIT = 64 << 20;

const HINT = "restore the lock from version control, or delete it and run `envknit lock`";

function textWhere(test: (text: string) => boolean): z.ZodMiniString<string> {
  return z.string().check(z.refine(test, HINT));
}

const text = z.nullish(z.string());
const texts = z.nullish(z.array(z.string()));
const packageSchema = z.object({
  name: textWhere((name) => isValidName(name.replace(/\[[\w,.-]*]$/, ""))),
  version: textWhere(isValidVersion),
  private_to: z.nullish(textWhere(isValidName)),
  marker: text,
  dev: z.nullish(z.boolean()),
  url: z.nullish(textWhere(isPlainUrl)),
  path: z.nullish(textWhere((path) => /^\P{Cc}+$/u.test(path))),
  editable: z.nullish(z.boolean()),
  dependencies: texts,
  relaxed: texts,
  artifacts: z.nullish(
    z.record(z.string(), textWhere((hash) => /^sha256:[0-9a-f]{64}$/.test(hash))),
  ),
  install_path: text,
});
const inputsSchema = z.object({
  python_version: text,
  requires_python: textWhere(isValidSpecifiers),
  platform: text,
  packages: texts,
  dev_packages: texts,
  constraints: texts,
  overrides: texts,
  exclude_newer: text,
  required_platforms: texts,
  isolate: z.nullish(z.array(textWhere(isValidName))),
  relax: z.nullish(byPackage),
  private_constraints: z.nullish(byPackage),
  indexes: text,
  local_projects: text,
  variables: z.nullish(z.record(z.string(), z.string())),
  uv_settings: text,
  follows: text,
  forks: texts,
});
const packageList = z.nullish(z.array(packageSchema));
const lockSchema = z.object({
  inputs: z.nullish(z.record(z.string(), inputsSchema)),
  packages: packageList,
  environments: z.nullish(z.record(z.string(), packageList)),
});

/**
 * 0.x copied dependencies from any metadata, however odd; the name is all that we need of those.
 */
function readDependency(text: string): Requirement {
  try {
    return parseRequirement(text);
  } catch (error) {
    const name = /^[a-z0-9][\w.-]*(?=[ (<>=!~;[])/i.exec(text)?.[0];
    if (name === undefined) throw error;
    return parseRequirement(name);
  }
}

function readPackage(raw: z.infer<typeof packageSchema>): LockedPackage {
  const artifacts = raw.artifacts ?? {};
  const badFile = Object.keys(artifacts).find((file) => /^\.|[/\p{Cc}]/u.test(file));
  if (badFile !== undefined) {
    throw new UserError(`${JSON.stringify(badFile)} is no file name`, { hint: HINT });
  }
  return {
    name: normalizeName(raw.name.replace(/\[.*/, "")),
    version: raw.version,
    privateTo: raw.private_to ? normalizeName(raw.private_to) : undefined,
    marker: raw.marker ? parseMarker(raw.marker) : undefined,
    dev: raw.dev ?? undefined,
    url: raw.url ?? undefined,
    path: raw.path ?? undefined,
    editable: raw.editable ?? undefined,
    dependencies: (raw.dependencies ?? []).map(readDependency),
    relaxed: raw.relaxed?.map(parseRequirement),
    artifacts,
    installPath: raw.install_path || undefined,
  };
}

function readInputs(raw: z.infer<typeof inputsSchema>): Inputs {
  return {
    pythonVersion: raw.python_version ?? undefined,
    requiresPython: raw.requires_python,
    platform: raw.platform ? parseMarker(raw.platform) : undefined,
    packages: (raw.packages ?? []).map(parseRequirement),
    devPackages: (raw.dev_packages ?? []).map(parseRequirement),
    constraints: (raw.constraints ?? []).map(parseRequirement),
    overrides: (raw.overrides ?? []).map(parseRequirement),
    excludeNewer: raw.exclude_newer ?? undefined,
    requiredPlatforms: (raw.required_platforms ?? []).map(parseMarker),
    isolate: (raw.isolate ?? []).map(normalizeName),
    ...scopedLists((key) => readScoped(raw[key])),
    indexes: raw.indexes ?? undefined,
    localProjects: raw.local_projects ?? undefined,
    variables: raw.variables ?? undefined,
    uvSettings: raw.uv_settings ?? undefined,
    follows: raw.follows ?? undefined,
    forks: (raw.forks ?? []).map(parseMarker),
  };
}

export function hasMergeConflict(text: string): boolean {
  return CONFLICT_MARKER.test(text);
}

function isNewer(major: number, features: unknown): boolean {
  const areKnown = Array.isArray(features) && features.length > 0 &&
    features.every((name) => Object.hasOwn(FEATURES, name));
  return major > 2 || (major === 2 && !areKnown);
}

export function parseLock(source: YamlSource): Lock {
  let data;
  try {
    data = parseCanonical(source.text) ?? parseYaml(source.text, source.file).data;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const hint = hasMergeConflict(source.text) ? "run `envknit lock` to mend it" : HINT;
    throw new UserError(error.message, { detail: error.detail, hint });
  }
  const schemaVersion = isMapping(data) ? String(data.schema_version ?? "1.0") : "";
  if (isMapping(data) && isNewer(parseInt(schemaVersion), data.features)) {
    throw new UserError(
      `${source.file} has schema version ${schemaVersion}, in a form that is newer than this envknit`,
      { hint: "upgrade envknit" },
    );
  }
  if (
    !isMapping(data) || !/^\d/.test(schemaVersion) ||
    !("environments" in data || "packages" in data)
  ) {
    throw new UserError(`${source.file} is not an envknit lock`, { hint: HINT });
  }
  const raw = validate(lockSchema, data, source, { hint: HINT });
  const lists = Object.entries(raw.environments ?? {})
    .map(([name, list]): [string, DataPath, typeof list] => [name, ["environments", name], list]);
  if (lists.length === 0 ? raw.packages : raw.packages?.length && !raw.environments?.default) {
    lists.unshift(["default", ["packages"], raw.packages]);
  }
  const allInputs = new Map(Object.entries(raw.inputs ?? {}));
  return new Map(lists.map(([name, path, list]) => {
    atPath(source, path, () => checkEnvironmentName(name));
    const inputs = allInputs.get(name);
    return [name, {
      inputs: inputs && atPath(source, ["inputs", name], () => readInputs(inputs)),
      packages: (list ?? [])
        .map((entry, index) => atPath(source, [...path, index], () => readPackage(entry))),
    }];
  }));
}

/**
 * The pins on both sides of a merge conflict. Neither side need be valid YAML, so this reads lines.
 * The result has no inputs and no artifacts: it only seeds a new resolution.
 */
export function salvagePins(text: string): Lock {
  const lock: Lock = new Map();
  // `pins` are those of one entry, which has two where the sides differ on its version.
  let state = { environment: "default", name: "", pins: [] as LockedPackage[] };
  let atConflict = state;
  for (const line of text.split("\n")) {
    if (line.startsWith("<<<<<<<")) atConflict = state;
    else if (CONFLICT_MARKER.test(line) && !line.startsWith(">")) state = atConflict;
    const [, indent, key, value] = /^( *(?:- )?)['"]?([^:'"]+)['"]?: *['"]?([^'"]*)/.exec(line) ??
      [];
    if (indent === "  " && value === "") state = { environment: key!, name: "", pins: [] };
    if (key === "name") state = { ...state, name: value!, pins: [] };
    if (!isValidName(state.name)) continue;
    const packages = lock.get(state.environment)?.packages ?? [];
    if (key === "url" && packages.length > 0) packages.at(-1)!.url = value;
    if (key === "private_to") { for (const pin of state.pins) pin.privateTo = value; }
    if (key !== "version" || !isValidVersion(value!)) continue;
    packages.push({
      name: normalizeName(state.name),
      version: value!,
      dependencies: [],
      artifacts: {},
    });
    state.pins.push(packages.at(-1)!);
    lock.set(state.environment, { packages });
  }
  return lock;
}
