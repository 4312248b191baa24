// The state of a project's environments, and how a program can load each contested version.

import { UserError } from "../base/errors.ts";
import { supportedTags, wheelTags } from "../packaging/tags.ts";
import { compareVersions } from "../packaging/versions.ts";
import { type Environment, environmentNamed, environmentsWith } from "../project/config/model.ts";
import { selectPackages } from "../project/lock/graph.ts";
import { type Lock, lockedAs, type LockedPackage } from "../project/lock/model.ts";
import { brokenBounds, brokenData } from "../project/lock/relaxed.ts";
import { staleReasons } from "../project/lock/staleness.ts";
import type { Project } from "../project/project.ts";
import { findNode } from "../resolve/node.ts";
import { isExtension, readBuild } from "../store/builds.ts";
import { unmanagedFiles } from "../store/unmanaged_folders.ts";
import { isStored, packageFinder, type ViewPackage } from "../store/view_packages.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { findPythonIfAny } from "../toolchains/python.ts";

export type Access = "use" | "native" | "worker" | "unknown";

interface EnvironmentStatus {
  name: string;
  python: string | null;
  node_version: string | null;
  node: string | null;
  lock: "current" | "out of date" | "missing";
  installed: boolean;
  packages: {
    name: string;
    version: string;
    private_to?: string;
    dev: boolean;
    installed: boolean;
  }[];
  /** Absent where no bound is broken. */
  relaxed?: Record<string, string>[];
}

interface HeldVersion {
  version: string;
  environments: string[];
  access: Access;
}

export interface Status {
  environments: EnvironmentStatus[];
  multiple_versions: { name: string; versions: HeldVersion[] }[];
}

interface Held {
  environment: string;
  entry: LockedPackage;
  pkg?: ViewPackage;
}

function holdings(
  { root, config }: Pick<Project, "root" | "config">,
  environment: string,
  lock: Lock | undefined,
  python?: Interpreter,
): Held[] {
  const locked = lockedAs(lock, environment);
  if (python === undefined) return locked.packages.map((entry) => ({ environment, entry }));
  const viewPackageOf = packageFinder({
    environment: environmentNamed(config, environment),
    python,
    root,
    offline: false,
  }, locked.packages);
  return selectPackages(locked, python.markers, true).map((entry) => {
    try {
      return { environment, entry, pkg: viewPackageOf(entry) };
    } catch (error) {
      if (error instanceof UserError) return { environment, entry };
      throw error;
    }
  });
}

/** Before a package is installed, its wheel's name is the best evidence. */
function accessTo({ entry, pkg }: Held, hostTags: Set<string>): Access {
  if (pkg?.unmanaged) {
    return unmanagedFiles(pkg.path, pkg.name, new Set(entry.dependencies.map(({ name }) => name)))
        .some(isExtension)
      ? "native"
      : "use";
  }
  const build = pkg && readBuild(pkg.path);
  const tags = build?.tags ?? wheelTags(pkg?.recipe?.item.artifact?.file ?? "");
  if (!build && tags.length === 0) return "unknown";
  if (!(build?.native ?? tags.every((tag) => !tag.includes("-none-")))) return "use";
  return tags.some((tag) => hostTags.has(tag)) ? "native" : "worker";
}

async function environmentStatus(
  root: string,
  environment: Environment,
  lock: Lock | undefined,
  python: Interpreter | undefined,
  held: Held[],
): Promise<EnvironmentStatus> {
  const { name, nodeVersion } = environment;
  const isCurrent = lock !== undefined &&
    staleReasons(root, environment, lock?.get(name), python?.markers).length === 0;
  const packages = held.map(({ entry, pkg }) => ({
    name: entry.name,
    version: entry.version,
    private_to: entry.privateTo,
    dev: entry.dev ?? false,
    installed: pkg !== undefined && isStored(pkg),
  }));
  const relaxed = brokenBounds(held.map(({ entry }) => entry)).map(brokenData);
  return {
    name,
    python: python?.version ?? null,
    node_version: nodeVersion ?? null,
    node: nodeVersion ? (await findNode(nodeVersion)).best?.version ?? null : null,
    lock: isCurrent ? "current" : lock?.has(name) ? "out of date" : "missing",
    installed: isCurrent && python !== undefined && packages.every(({ installed }) => installed),
    packages,
    relaxed: relaxed.length > 0 ? relaxed : undefined,
  };
}

/** Access is judged for a program that runs in the one chosen environment, or else in `default`. */
export async function projectStatus(
  { root, config }: Project,
  lock: Lock | undefined,
  chosen: string[],
): Promise<Status> {
  const environments: EnvironmentStatus[] = [];
  const held: Held[] = [];
  const hostEnvironment = chosen.includes("default") ? "default" : chosen[0];
  let hostTags = new Set<string>();
  for (const environment of environmentsWith(config, chosen)) {
    const python = await findPythonIfAny(environment, root);
    const own = holdings({ root, config }, environment.name, lock, python);
    // A private copy is for its isolated package, and not for the program to load.
    held.push(...own.filter(({ entry }) => !entry.privateTo));
    if (chosen.includes(environment.name)) {
      environments.push(await environmentStatus(root, environment, lock, python, own));
    }
    if (python && environment.name === hostEnvironment) {
      hostTags = new Set(supportedTags(python.tags));
    }
  }
  const order: Access[] = ["use", "native", "worker", "unknown"];
  const contested = [...Map.groupBy(held, ({ entry }) => entry.name)].filter(([, all]) =>
    all.some(({ environment }) => chosen.includes(environment)) &&
    all.some(({ entry }) => entry.version !== all[0]!.entry.version)
  );
  const multiple_versions = contested.map(([name, all]) => ({
    name,
    versions: [...Map.groupBy(all, ({ entry }) => entry.version)].map(([version, same]) => {
      const ways = same.map((each) => accessTo(each, hostTags));
      return {
        version,
        environments: same.map(({ environment }) => environment),
        access: order.find((way) => ways.includes(way))!,
      };
    }).sort((a, b) => compareVersions(b.version, a.version)),
  }));
  return {
    environments,
    multiple_versions: multiple_versions.sort((a, b) => a.name < b.name ? -1 : 1),
  };
}
