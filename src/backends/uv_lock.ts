// Talks to `uv lock` through a throwaway project. Its lock is the one output of uv that gives, in a
// single run, every edge with its marker and extras and every file with its hash.

import { parse as parseToml, stringify as stringifyToml } from "smol-toml";
import { absolute, fileNameIn } from "../base/paths.ts";
import { formatMarker, joinMarkers, parseMarker } from "../packaging/markers.ts";
import {
  hasSource,
  parseRequirement,
  type Requirement,
  type Source,
  standardForm,
} from "../packaging/requirements.ts";
import { formatScope, packageTable } from "../project/config/scoped.ts";
import type { LockedPackage } from "../project/lock/model.ts";
import type { Variables } from "../project/lock/variables.ts";
import type { Resolution, ResolveRequest } from "./backend.ts";

export const ROOT_NAME = "envknit-environment";

interface UvFile {
  url?: string;
  path?: string;
  filename?: string;
  hash?: string;
  "upload-time"?: string;
}
interface UvEdge {
  name: string;
  version?: string;
  extra?: string[];
  marker?: string;
}
interface UvPackage {
  name: string;
  version?: string;
  source: Partial<
    Record<"registry" | "url" | "subdirectory" | "git" | "path" | "directory" | "editable", string>
  >;
  dependencies?: UvEdge[];
  "optional-dependencies"?: Record<string, UvEdge[]>;
  sdist?: UvFile;
  wheels?: UvFile[];
}

export function projectFile(
  { requirements, constraints, overrides, relax, requiresPython, platform, requiredPlatforms }:
    ResolveRequest,
): string {
  const scoped = [...Map.groupBy(relax, formatScope).values()].map((entries) => ({
    package: packageTable(entries[0]!),
    dependencies: entries.map(({ requirement }) => standardForm(requirement)),
  }));
  return stringifyToml({
    project: {
      name: ROOT_NAME,
      version: "0",
      "requires-python": requiresPython,
      dependencies: requirements.map(standardForm),
    },
    // The empty workspace keeps uv from joining one that it finds above the store.
    tool: {
      uv: {
        package: false,
        "constraint-dependencies": constraints.map(standardForm),
        "override-dependencies": [...overrides.map(standardForm), ...scoped],
        "required-environments": requiredPlatforms.map(formatMarker),
        environments: platform && [formatMarker(platform)],
        workspace: {},
      },
    },
  });
}

/** `uv lock` reads the constraints on builds only from the project. */
export function withBuildConstraints(project: string, constraints: Requirement[]): string {
  if (constraints.length === 0) return project;
  const data = parseToml(project) as { tool: { uv: Record<string, string[]> } };
  (data.tool.uv["build-constraint-dependencies"] ??= []).push(...constraints.map(standardForm));
  return stringifyToml(data);
}

/** A lock with nothing but versions. uv finds it out of date, and prefers those versions. */
export function seedLock(
  { pins, forks, requiresPython, platform, requiredPlatforms }: ResolveRequest,
  variables: Variables,
): string {
  const markers = (list: typeof forks): object =>
    list.length > 0 ? { "resolution-markers": list.map(formatMarker) } : {};
  const distinct = new Map(pins.map((pin) => [`${pin.name} ${pin.version}`, pin]));
  return stringifyToml({
    version: 1,
    "requires-python": requiresPython,
    // uv drops the versions of a lock that was made with other options.
    options: {
      "resolution-mode": variables.UV_RESOLUTION,
      "fork-strategy": variables.UV_FORK_STRATEGY,
    },
    "supported-markers": platform && [formatMarker(platform)],
    "required-markers": requiredPlatforms.map(formatMarker),
    // uv starts from a lock's forks, and would take none to mean every platform.
    ...markers(platform && forks.length === 0 ? [platform] : forks),
    package: [...distinct.values()].map(({ name, version, marker }) => ({
      name,
      version,
      source: { registry: "." },
      ...markers(marker && forks.length > 0 ? [marker] : []),
    })),
  });
}

function readSource({ source }: UvPackage, folder: string): Source {
  const fragment = (subdirectory?: string | null): string =>
    subdirectory ? `#subdirectory=${encodeURI(subdirectory)}` : "";
  if (source.url) return { url: source.url + fragment(source.subdirectory) };
  if (source.git) {
    const [, repository, query, commit] = /^([^?#]*)([^#]*)#(.*)$/.exec(source.git)!;
    return {
      url: `git+${repository}@${commit}${fragment(new URLSearchParams(query).get("subdirectory"))}`,
    };
  }
  const path = source.path ?? source.directory ?? source.editable;
  return path === undefined ? {} : { path: absolute(path, folder) };
}

function readEdge(edge: UvEdge, extra?: string): Requirement {
  const markers = [edge.marker, extra && `extra == "${extra}"`].flatMap((text) =>
    text ? [parseMarker(text)] : []
  );
  return {
    name: edge.name,
    extras: edge.extra ?? [],
    specifiers: edge.version ? `==${edge.version}` : "",
    marker: markers.length > 0 ? joinMarkers("and", markers) : undefined,
  };
}

function readPackage(entry: UvPackage, folder: string): LockedPackage {
  const source = readSource(entry, folder);
  const listed = [entry.sdist ?? [], entry.wheels ?? []].flat();
  const files = listed.map((file) => [
    file.filename ?? (file.path ?? source.path)?.split(/[/\\]/).at(-1) ??
      fileNameIn(file.url ?? source.url!),
    file.hash?.startsWith("sha256:") ? file.hash : "",
  ]);
  return {
    name: entry.name,
    version: entry.version ?? "",
    ...source,
    dependencies: [
      ...(entry.dependencies ?? []).map((edge) => readEdge(edge)),
      ...Object.entries(entry["optional-dependencies"] ?? {})
        .flatMap(([extra, edges]) => edges.map((edge) => readEdge(edge, extra))),
    ],
    artifacts: Object.fromEntries(files),
    uploaded: listed.flatMap((file) => file["upload-time"] ?? []).sort()[0],
  };
}

function edgesOf(entry: UvPackage): UvEdge[] {
  return [entry.dependencies ?? [], ...Object.values(entry["optional-dependencies"] ?? {})].flat();
}

export interface UvResolution extends Resolution {
  /** The URL or folder of the index that each package is from, if it is from one. */
  registries: Map<LockedPackage, string>;
  /** Some edge has a marker, and so some package may not be needed everywhere. */
  hasMarkers: boolean;
}

export function readUvLock(folder: string): UvResolution {
  const lock = parseToml(Deno.readTextFileSync(`${folder}/uv.lock`)) as unknown as {
    package: UvPackage[];
    "resolution-markers"?: string[];
  };
  const entries = lock.package.filter(({ name }) => name !== ROOT_NAME);
  const packages = entries.map((entry) => readPackage(entry, folder));
  return {
    packages,
    registries: new Map(
      entries.flatMap(({ source: { registry } }, index) =>
        registry === undefined ? [] : [[packages[index]!, registry] as const]
      ),
    ),
    hasMarkers: lock.package.flatMap(edgesOf).some(({ marker }) => marker !== undefined),
    forks: (lock["resolution-markers"] ?? []).map(parseMarker),
  };
}

/**
 * A uv.lock has markers only on its edges. `uv export` joins them, and prints one for each package.
 */
export function applyExportedMarkers(
  packages: LockedPackage[],
  exported: string,
  folder: string,
): void {
  const byName = Map.groupBy(packages, ({ name }) => name);
  for (const line of exported.split("\n").filter((each) => each.includes(" ; "))) {
    const { name, specifiers, url, path, marker } = parseRequirement(line);
    const matches = (entry: LockedPackage): boolean => {
      if (path !== undefined) return entry.path === absolute(path, folder);
      if (url !== undefined) return entry.url?.split("#")[0] === url.split("#")[0];
      return !hasSource(entry) && `==${entry.version}` === specifiers;
    };
    const entry = (byName.get(name) ?? packages).find(matches);
    if (entry) entry.marker = marker;
  }
}
