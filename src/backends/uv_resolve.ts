// Resolves with `uv lock`.

import { platform } from "../base/platform/current.ts";
import { createStaging } from "../base/staging.ts";
import { precisely, type Requirement } from "../packaging/requirements.ts";
import { artifactRanker } from "../packaging/tags.ts";
import { clausesOf, PRERELEASES_TOO, satisfies } from "../packaging/versions.ts";
import { allAskedIn, type Resolution, type ResolveRequest, withConstraints } from "./backend.ts";
import { BackendError, ifPossible } from "./invoke.ts";
import { readMachineConstraints } from "./machine_constraints.ts";
import type { Network } from "./network.ts";
import { tryProvidePip } from "./pip_process.ts";
import { releaseFiles } from "./releases.ts";
import { audit, auditFailure } from "./uv_audit.ts";
import { writeConfigFile } from "./uv_config.ts";
import {
  applyExportedMarkers,
  projectFile,
  readUvLock,
  ROOT_NAME,
  seedLock,
  type UvResolution,
  withBuildConstraints,
} from "./uv_lock.ts";
import { readSearch, type Search } from "./uv_log.ts";
import type { RunUv } from "./uv_process.ts";
import { UvRoutes } from "./uv_routes.ts";

/** uv moves a pin of 1.0 to 1.0+cpu once that appears. These constraints move each one back. */
function displacedPins({ packages }: Resolution, request: ResolveRequest): Requirement[] {
  const asked = allAskedIn(request);
  return request.pins.filter(({ name, version }) => {
    const versions = packages.filter((entry) => entry.name === name).map((each) => each.version);
    return !versions.includes(version) && versions.some((each) => each.startsWith(`${version}+`)) &&
      asked.every((each) => each.name !== name || satisfies(version, each.specifiers));
  }).map(({ name, version, marker }) => ({ ...precisely(name, version), marker }));
}

/**
 * Knowing which versions were uv's first choice spares `add` the second resolution that looks for a
 * newer release.
 */
function markFirstChoices({ packages }: Resolution, search: Search, request: ResolveRequest): void {
  const limits = [...packages.flatMap(({ dependencies }) => dependencies), ...request.constraints];
  const limited = new Set(limits.map(({ name }) => name));
  for (const entry of packages) {
    if (search.triedOnce.has(entry.name) && !limited.has(entry.name)) entry.isFirstChoice = true;
  }
}

async function writeProject(
  folder: string,
  request: ResolveRequest,
  { context: { network }, gateway }: UvRoutes,
): Promise<void> {
  // uv's lock has each URL, and one may hold a token.
  platform.setMode(folder, 0o700);
  const project = withBuildConstraints(
    projectFile(request),
    await readMachineConstraints(network.buildConstraintUrls, network, gateway),
  );
  Deno.writeTextFileSync(`${folder}/pyproject.toml`, project, { mode: 0o600 });
  if (request.pins.length > 0) {
    Deno.writeTextFileSync(`${folder}/uv.lock`, seedLock(request, network.variables));
  }
}

function localProjectsIn({ requirements }: ResolveRequest): string[] {
  return requirements.filter(({ path }) => path).map(({ name }) => name);
}

function lockArguments(folder: string, request: ResolveRequest, network: Network): string[] {
  const noBuild = network.onlyBinary.map((name) =>
    name === ":all:" ? "--no-build" : `--no-build-package=${name}`
  );
  const prereleases = request.requirements
    .filter(({ specifiers }) => clausesOf(specifiers).includes(PRERELEASES_TOO))
    .map(({ name }) => `--prerelease-package=${name}=allow`);
  // uv would reuse a local project's metadata after a file that it is computed from has changed.
  const refresh = request.refresh
    ? ["--refresh"]
    : localProjectsIn(request).map((name) => `--refresh-package=${name}`);
  return [
    "lock",
    "--no-sources",
    ...writeConfigFile(network.uvSettings, folder),
    ...noBuild,
    ...prereleases,
    ...network.offline ? [] : refresh,
  ];
}

/** uv speaks of the throwaway project, of which the user knows nothing. */
function reword({ output }: BackendError, { offline }: Network): BackendError {
  const words = output.replaceAll("your project", "your environment")
    .replaceAll(ROOT_NAME, "your environment")
    .replaceAll("`requires-python`", "`python_version`");
  return new BackendError(words, offline);
}

async function lock(uv: RunUv, request: ResolveRequest, routes: UvRoutes): Promise<UvResolution> {
  const { network } = routes.context;
  using work = createStaging();
  const run = (args: string[]): Promise<string> => uv("Resolving", work.path, args);
  await writeProject(work.path, request, routes);
  // Offline, uv refuses to refresh, so it has to forget the local projects instead.
  const local = localProjectsIn(request);
  if (network.offline && local.length > 0) await run(["cache", "clean", ...local]);
  await run(lockArguments(work.path, request, network)).catch((error) => {
    throw error instanceof BackendError ? reword(error, network) : error;
  });
  const resolution = readUvLock(work.path);
  // `export` could lock and give the markers in one run, but it keeps stale metadata then.
  if (resolution.hasMarkers) {
    const args = ["export", "--frozen", "--no-hashes", "--no-annotate", "--no-header"];
    applyExportedMarkers(resolution.packages, await run(args), work.path);
  }
  return resolution;
}

/** Undefined where the gateway has to take over. A plain conflict is thrown after one run. */
async function resolveDirectly(
  request: ResolveRequest,
  routes: UvRoutes,
): Promise<Resolution | undefined> {
  const { gateway, context } = routes;
  let search = readSearch("");
  const urls = allAskedIn(request).map(({ url }) => url);
  const uv = routes.direct(urls, (log) => search = readSearch(log));
  try {
    const resolution = await lock(uv, request, routes);
    markFirstChoices(resolution, search, request);
    return await audit(resolution, search, request, gateway, context) ? resolution : undefined;
  } catch (error) {
    if (!(error instanceof BackendError)) throw error;
    if (/No solution found/.test(error.output)) {
      await auditFailure(error, search, request, gateway, context);
    } else if (!routes.deservesGateway(error)) throw error;
    if (!await tryProvidePip(context)) throw error;
    return undefined;
  }
}

async function resolveThroughGateway(
  request: ResolveRequest,
  routes: UvRoutes,
): Promise<Resolution> {
  const { pins } = request;
  const errand = {
    names: [...request.requirements, ...pins].map(({ name }) => name),
    locked: pins,
  };
  const resolution = await routes.relay(
    allAskedIn(request),
    errand,
    (uv) => lock(uv, request, routes),
  );
  // uv has seen all indexes as one, and the lock takes a release's files from one of them.
  const entries = [...resolution.registries.keys()];
  const rank = artifactRanker(routes.context.python.tags);
  const lists = await releaseFiles(
    routes.gateway,
    entries,
    pins,
    (file) => rank([file]).length > 0,
  );
  for (const [index, entry] of entries.entries()) {
    const files = lists[index]!.filter(({ file }) => file in entry.artifacts);
    if (files.length === 0) continue;
    entry.artifacts = Object.fromEntries(files.map(({ file, hash }) => [file, hash]));
  }
  return resolution;
}

async function resolveOnce(request: ResolveRequest, routes: UvRoutes): Promise<Resolution> {
  const direct = routes.needsGateway ? undefined : await resolveDirectly(request, routes);
  if (direct) return direct;
  // Later resolutions are about much the same packages, so they skip the direct try, which would
  // fail again.
  routes.needsGateway = true;
  return resolveThroughGateway(request, routes);
}

export async function resolveWithUv(asked: ResolveRequest, routes: UvRoutes): Promise<Resolution> {
  const { context: { network }, gateway } = routes;
  const machine = await readMachineConstraints(network.constraintFiles, network, gateway);
  const request = withConstraints(asked, machine);
  const resolution = await resolveOnce(request, routes);
  const displaced = displacedPins(resolution, request);
  if (displaced.length === 0) return resolution;
  return await ifPossible(resolveOnce(withConstraints(request, displaced), routes)) ?? resolution;
}
