// The lock's content, and how it is written. docs/store.md describes the format.

import { formatMarker, type Marker } from "../../packaging/markers.ts";
import { compareText } from "../../packaging/names.ts";
import { formatRequirement, type Requirement, type Source } from "../../packaging/requirements.ts";
import { compareVersions } from "../../packaging/versions.ts";
import { type ScopedLists, scopedLists, writtenScoped } from "../config/scoped.ts";
import type { YamlValue } from "../syntax/yaml.ts";
import { blockLines } from "../syntax/yaml_canonical.ts";
import type { Variables } from "./variables.ts";

export interface LockedPackage extends Source {
  name: string;
  version: string;
  marker?: Marker;
  dev?: boolean;
  /** The isolated package whose own copy this is. */
  privateTo?: string;
  dependencies: Requirement[];
  /** The bounds that the package declares and the locked versions break, as `relax` allows. */
  relaxed?: Requirement[];
  /** File name to `sha256:<hex>`. */
  artifacts: Record<string, string>;
  /** When its first file was uploaded, if the index says. A resolution has this, and no lock. */
  uploaded?: string;
  /** No other package had a say in this version. A resolution may know this, and no lock. */
  isFirstChoice?: boolean;
  /** Only in locks of EnvKnit 0.x. */
  installPath?: string;
}

/** What an environment was resolved from. */
export interface Inputs extends ScopedLists {
  pythonVersion?: string;
  requiresPython: string;
  /** Set where the resolution could not cover every platform. */
  platform?: Marker;
  /** The machines on which the newest version of some package could not be installed. */
  requiredPlatforms: Marker[];
  packages: Requirement[];
  devPackages: Requirement[];
  constraints: Requirement[];
  overrides: Requirement[];
  excludeNewer?: string;
  /** Sorted. */
  isolate: string[];
  indexes?: string;
  localProjects?: string;
  variables?: Variables;
  /** A digest of the settings of [tool.uv] that change which versions are chosen. */
  uvSettings?: string;
  /** The name and a digest of the other tool's lock, as it was when this one was made. */
  follows?: string;
  /** The markers on which the resolver split. Starting from them again keeps each side's pins. */
  forks: Marker[];
}

export interface LockedEnvironment {
  /** Absent in locks of EnvKnit 0.x. */
  inputs?: Inputs;
  packages: LockedPackage[];
}

export type Lock = Map<string, LockedEnvironment>;

export function emptyInputs(requiresPython: string): Inputs {
  const lists = { packages: [], devPackages: [], constraints: [], overrides: [], isolate: [] };
  return { requiresPython, ...lists, ...scopedLists(() => []), requiredPlatforms: [], forks: [] };
}

/** An environment that needs no packages may be absent from a current lock. */
export function lockedAs(lock: Lock | undefined, name: string): LockedEnvironment {
  return lock?.get(name) ?? { packages: [] };
}

export function label({ name, version }: { name: string; version: string }): string {
  return `${name} ${version}`;
}

/** A label that tells a private copy from the shared one. */
export function fullLabel(entry: LockedPackage): string {
  return label(entry) + (entry.privateTo ? ` (private to ${entry.privateTo})` : "");
}

export function inLockOrder(packages: LockedPackage[]): LockedPackage[] {
  return packages.toSorted((a, b) =>
    compareText(a.name, b.name) || compareVersions(a.version, b.version) ||
    compareText(a.url ?? a.path ?? "", b.url ?? b.path ?? "") ||
    compareText(a.privateTo ?? "", b.privateTo ?? "")
  );
}

export function sortedTexts(requirements: Requirement[]): string[] {
  return [...new Set(requirements.map(formatRequirement))].sort();
}

function withoutBlanks(fields: Record<string, YamlValue | undefined>): YamlValue {
  const isSet = (value: YamlValue | undefined): boolean =>
    typeof value === "object" ? Object.keys(value ?? {}).length > 0 : Boolean(value);
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => isSet(value)),
  ) as YamlValue;
}

function packageData(entry: LockedPackage): YamlValue {
  return withoutBlanks({
    name: entry.name,
    version: entry.version,
    private_to: entry.privateTo,
    marker: entry.marker && formatMarker(entry.marker),
    dev: entry.dev,
    url: entry.url,
    path: entry.path,
    editable: entry.editable,
    // Only an environment of 0.x that could not be resolved again has this key, and cannot do
    // without it.
    install_path: entry.installPath,
    dependencies: sortedTexts(entry.dependencies),
    relaxed: sortedTexts(entry.relaxed ?? []),
    artifacts: Object.fromEntries(
      Object.entries(entry.artifacts).sort(([a], [b]) => compareText(a, b)),
    ),
  });
}

function inputsData(inputs: Inputs): YamlValue {
  return withoutBlanks({
    python_version: inputs.pythonVersion,
    requires_python: inputs.requiresPython,
    platform: inputs.platform && formatMarker(inputs.platform),
    required_platforms: inputs.requiredPlatforms.map(formatMarker).sort(),
    packages: sortedTexts(inputs.packages),
    dev_packages: sortedTexts(inputs.devPackages),
    constraints: sortedTexts(inputs.constraints),
    overrides: sortedTexts(inputs.overrides),
    exclude_newer: inputs.excludeNewer,
    isolate: inputs.isolate,
    relax: writtenScoped(inputs.relax),
    private_constraints: writtenScoped(inputs.privateConstraints),
    indexes: inputs.indexes,
    local_projects: inputs.localProjects,
    variables: inputs.variables,
    uv_settings: inputs.uvSettings,
    follows: inputs.follows,
    forks: inputs.forks.map(formatMarker),
  });
}

/**
 * What a reader of schema 1.x would misread. A lock that uses any is schema 2.0, and lists them.
 */
export const FEATURES: Record<string, (environment: LockedEnvironment) => boolean> = {
  private_copies: ({ packages }) => packages.some(({ privateTo }) => privateTo),
  private_constraints: ({ inputs }) => Boolean(inputs?.privateConstraints.length),
  relaxed_bounds: ({ inputs }) => Boolean(inputs?.relax.length),
};

export function formatLock(lock: Lock): string {
  const environments = [...lock].sort(([a], [b]) =>
    Number(b === "default") - Number(a === "default") || compareText(a, b)
  );
  const features = Object.keys(FEATURES)
    .filter((name) => [...lock.values()].some(FEATURES[name]!));
  const data: YamlValue = {
    ...features.length > 0 ? { schema_version: "2.0", features } : { schema_version: "1.1" },
    inputs: Object.fromEntries(
      environments.flatMap(([name, { inputs }]) => inputs ? [[name, inputsData(inputs)]] : []),
    ),
    environments: Object.fromEntries(
      environments.map(([name, { packages }]) => [name, inLockOrder(packages).map(packageData)]),
    ),
  };
  return `# Written by envknit. Commit it; do not edit it.\n${blockLines(data).join("\n")}\n`;
}
