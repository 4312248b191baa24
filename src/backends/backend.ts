// What envknit asks of uv or pip. We write no resolver and no wheel installer.

import type { Marker } from "../packaging/markers.ts";
import type { Requirement } from "../packaging/requirements.ts";
import type { Scoped } from "../project/config/scoped.ts";
import type { LockedPackage } from "../project/lock/model.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import type { Network } from "./network.ts";

export interface BackendContext {
  python: Interpreter;
  network: Network;
}

export interface Pin {
  name: string;
  version: string;
  marker?: Marker;
  /** The hashes that a lock has of it, which tell the index that it came from. */
  artifacts?: Record<string, string>;
}

/** Here and in the results, every requirement is named and every path is absolute. */
export interface ResolveRequest {
  requirements: Requirement[];
  constraints: Requirement[];
  /** These replace whatever any package asks of their names. */
  overrides: Requirement[];
  /** These replace what one package asks of their names. */
  relax: Scoped[];
  requiresPython: string;
  /** Machines that must get versions with a file for them, where the newest have none. */
  requiredPlatforms: Marker[];
  /** Resolve only for machines where this holds. */
  platform?: Marker;
  /** Versions to keep wherever the requirements allow. */
  pins: Pin[];
  forks: Marker[];
  /** Ask the indexes again, rather than trust what was cached of them. */
  refresh: boolean;
}

export function allAskedIn(
  request: Pick<ResolveRequest, "requirements" | "constraints" | "overrides">,
): Requirement[] {
  return [...request.requirements, ...request.constraints, ...request.overrides];
}

export function withConstraints(request: ResolveRequest, more: Requirement[]): ResolveRequest {
  return { ...request, constraints: [...request.constraints, ...more] };
}

export interface Resolution {
  /** A version or a hash is empty where the resolver did not have to learn it. */
  packages: LockedPackage[];
  forks: Marker[];
}

export type Resolve = (request: ResolveRequest) => Promise<Resolution>;

export interface Artifact {
  file: string;
  url: string;
  hash: string;
}

export interface InstallItem {
  requirement: Requirement;
  /** The one artifact that may be installed. Absent only for git and local folders. */
  artifact?: { file: string; hash: string };
  /** The locked versions of the packages that this one's build has to match. */
  buildVersions?: Record<string, string>;
  /** The virtualenv to build the package in, in place of an isolated one. */
  buildEnvironment?: string;
}

export interface Backend {
  /** Whether a resolution covers every platform and Python in range, or only the interpreter's. */
  universal: boolean;
  resolve: Resolve;
  /** The files that the indexes have of each pin, in the pins' order. Names must be distinct. */
  listArtifacts(pins: Pin[], requiresPython: string): Promise<Artifact[][]>;
  /** Installs into a virtualenv, without dependencies. `fresh` distrusts the backend's cache. */
  install(virtualenv: string, items: InstallItem[], fresh: boolean): Promise<void>;
}
