// The uv backend.

import { parse as parseToml } from "smol-toml";
import { absolute, fileNameIn, fileUrl } from "../base/paths.ts";
import { createStaging } from "../base/staging.ts";
import { count } from "../base/wording.ts";
import { normalizeName } from "../packaging/names.ts";
import { precisely, type Requirement } from "../packaging/requirements.ts";
import { artifactRanker } from "../packaging/tags.ts";
import { clausesOf, PRERELEASES_TOO, satisfies } from "../packaging/versions.ts";
import { isForWindows } from "../toolchains/interpreter.ts";
import type {
  Artifact,
  Backend,
  BackendContext,
  InstallItem,
  Pin,
  Resolution,
  ResolveRequest,
} from "./backend.ts";
import { type Errand, errandOf, Gateway } from "./gateway.ts";
import { BackendError, byHashing, ifPossible, refuseRemote, writeItems } from "./invoke.ts";
import { machineConstraints } from "./machine_constraints.ts";
import { canHavePip } from "./pip_process.ts";
import { isFileOf, listThrough, releaseFiles } from "./releases.ts";
import { audit, auditFailure, remoteCount } from "./uv_audit.ts";
import { configFlags } from "./uv_config.ts";
import {
  projectFile,
  readUvLock,
  ROOT_NAME,
  seedLock,
  type UvResolution,
  withBuildConstraints,
} from "./uv_lock.ts";
import { readSearch, type Search } from "./uv_log.ts";
import { applyEvidentMarkers, applyExportedMarkers } from "./uv_markers.ts";
import { type RunUv, uvRunners } from "./uv_process.ts";

interface PylockFile {
  name?: string;
  url?: string;
  path?: string;
  hashes?: { sha256?: string };
}

/** uv moves a pin of 1.0 to 1.0+cpu once that appears. These constraints move each one back. */
function displacedPins({ packages }: Resolution, request: ResolveRequest): Requirement[] {
  const asked = [...request.requirements, ...request.constraints, ...request.overrides];
  return request.pins.filter(({ name, version }) => {
    const versions = packages.filter((entry) => entry.name === name).map((each) => each.version);
    return !versions.includes(version) && versions.some((each) => each.startsWith(`${version}+`)) &&
      asked.every((each) => each.name !== name || satisfies(version, each.specifiers));
  }).map(({ name, version, marker }) => ({ ...precisely(name, version), marker }));
}

/** Knowing this spares `add` the second resolution that looks for a newer release. */
function markFirstChoices({ packages }: Resolution, search: Search, request: ResolveRequest): void {
  const limits = [...packages.flatMap(({ dependencies }) => dependencies), ...request.constraints];
  const limited = new Set(limits.map(({ name }) => name));
  for (const entry of packages) {
    if (search.triedOnce.has(entry.name) && !limited.has(entry.name)) entry.isFirstChoice = true;
  }
}

export function uvBackend(executable: string, context: BackendContext): Backend {
  const { python, network } = context;
  const runners = uvRunners(executable, context);
  const gateway = new Gateway(context);
  /** uv cannot match names by pattern, mix ordered and pooled indexes, or import a keyring. */
  let needsGateway = network.rules.length > 0 || network.keyringProvider === "import";

  /** Whether the gateway may get past `error`, or can at least name the index behind it. */
  function deservesGateway(error: unknown): boolean {
    if (!(error instanceof BackendError)) return false;
    if (error.reason === "mismatch" || /no wheels with a matching/.test(error.output)) return true;
    if (network.offline) return false;
    return ["refused", "absent"].includes(error.reason) ||
      (error.kind !== "trouble" && remoteCount(network) > 1);
  }

  /** uv is faster on its own and keeps its cache, so that comes first wherever it is safe. */
  async function directOr<T>(
    direct: () => Promise<T | undefined>,
    relayed: () => Promise<T>,
  ): Promise<T> {
    try {
      const result = needsGateway ? undefined : await direct();
      if (result !== undefined) return result;
    } catch (error) {
      if (!deservesGateway(error) || !await canHavePip(context)) throw error;
    }
    return relayed();
  }

  function relay<T>(
    requirements: Requirement[],
    errand: Errand,
    work: (uv: RunUv) => Promise<T>,
  ): Promise<T> {
    refuseRemote(requirements, network);
    const urls = requirements.map(({ url }) => url);
    return gateway.serve(errand, (env) => work(runners.relayed(urls, env)));
  }

  async function lock(uv: RunUv, request: ResolveRequest): Promise<UvResolution> {
    using work = createStaging();
    // uv's lock has each URL, and one may hold a token.
    Deno.chmodSync(work.path, 0o700);
    const project = withBuildConstraints(
      projectFile(request),
      await machineConstraints(network.buildConstraintUrls, network, gateway),
    );
    Deno.writeTextFileSync(`${work.path}/pyproject.toml`, project, { mode: 0o600 });
    if (request.pins.length > 0) {
      Deno.writeTextFileSync(`${work.path}/uv.lock`, seedLock(request, network.variables));
    }
    const noBuild = network.onlyBinary.map((name) =>
      name === ":all:" ? "--no-build" : `--no-build-package=${name}`
    );
    const prereleases = request.requirements
      .filter(({ specifiers }) => clausesOf(specifiers).includes(PRERELEASES_TOO))
      .map(({ name }) => `--prerelease-package=${name}=allow`);
    // uv would reuse a local project's metadata after a file that it is computed from has changed.
    const local = request.requirements.filter(({ path }) => path).map(({ name }) => name);
    let refresh = request.refresh
      ? ["--refresh"]
      : local.map((name) => `--refresh-package=${name}`);
    if (network.offline) {
      refresh = [];
      if (local.length > 0) await uv("Resolving", work.path, ["cache", "clean", ...local]);
    }
    try {
      // `export` could lock and give the markers in one run, but it keeps stale metadata then.
      await uv("Resolving", work.path, [
        "lock",
        "--no-sources",
        ...configFlags(network.uvSettings, work.path),
        ...noBuild,
        ...prereleases,
        ...refresh,
      ]);
    } catch (error) {
      if (!(error instanceof BackendError)) throw error;
      const words = error.output.replaceAll("your project", "your environment")
        .replaceAll(ROOT_NAME, "your environment").replaceAll(
          "`requires-python`",
          "`python_version`",
        );
      throw new BackendError(words, network.offline);
    }
    const resolution = readUvLock(work.path);
    if (!applyEvidentMarkers(resolution)) {
      const args = ["export", "--frozen", "--no-hashes", "--no-annotate", "--no-header"];
      applyExportedMarkers(resolution.packages, await uv("Resolving", work.path, args), work.path);
    }
    return resolution;
  }

  function namedIn({ requirements, constraints, overrides }: ResolveRequest): Requirement[] {
    return [...requirements, ...constraints, ...overrides];
  }

  /** Undefined where the gateway has to take over. A plain conflict is thrown after one run. */
  async function resolveDirectly(request: ResolveRequest): Promise<Resolution | undefined> {
    let search = readSearch("");
    const uv = runners.direct(
      namedIn(request).map(({ url }) => url),
      (log) => search = readSearch(log),
    );
    try {
      const resolution = await lock(uv, request);
      markFirstChoices(resolution, search, request);
      return await audit(resolution, search, request, gateway, context) ? resolution : undefined;
    } catch (error) {
      if (!(error instanceof BackendError)) throw error;
      if (/No solution found/.test(error.output)) {
        await auditFailure(error, search, request, gateway, context);
      } else if (!deservesGateway(error)) throw error;
      if (!await canHavePip(context)) throw error;
      return undefined;
    }
  }

  async function resolveOnce(request: ResolveRequest): Promise<Resolution> {
    const direct = needsGateway ? undefined : await resolveDirectly(request);
    if (direct) return direct;
    // The next question is about much the same packages, and would only be asked twice as well.
    needsGateway = true;
    const { pins } = request;
    const names = [...request.requirements, ...pins].map(({ name }) => name);
    const resolution = await relay(
      namedIn(request),
      { names, locked: pins },
      (uv) => lock(uv, request),
    );
    const entries = [...resolution.registries.keys()];
    const rank = artifactRanker(python.tags);
    const lists = await releaseFiles(gateway, entries, pins, (file) => rank([file]).length > 0);
    for (const [index, entry] of entries.entries()) {
      const files = lists[index]!.filter(({ file }) => file in entry.artifacts);
      if (files.length === 0) continue;
      entry.artifacts = Object.fromEntries(files.map(({ file, hash }) => [file, hash]));
    }
    return resolution;
  }

  async function resolve(asked: ResolveRequest): Promise<Resolution> {
    const limited = (more: Requirement[]): ResolveRequest => ({
      ...asked,
      constraints: [...asked.constraints, ...more],
    });
    const machine = await machineConstraints(network.constraintFiles, network, gateway);
    const resolution = await resolveOnce(limited(machine));
    const displaced = displacedPins(resolution, limited(machine));
    if (displaced.length === 0) return resolution;
    return await ifPossible(resolveOnce(limited([...machine, ...displaced]))) ?? resolution;
  }

  async function listDirectly(pins: Pin[], requiresPython: string): Promise<Artifact[][]> {
    const uv = runners.direct([]);
    using work = createStaging();
    const input = writeItems(
      `${work.path}/requirements.in`,
      pins.map(({ name, version, marker }) => ({
        requirement: { ...precisely(name, version), marker },
      })),
    );
    const floor = /(?:>=|==|~=)(3\.\d+)/.exec(requiresPython)?.[1] ?? python.version;
    const args = ["pip", "compile", input, "--no-deps", "--universal", `--python-version=${floor}`];
    await uv("Listing files", work.path, [...args, "--quiet", "--output-file=pylock.toml"]);
    const { packages } = parseToml(
      Deno.readTextFileSync(`${work.path}/pylock.toml`),
    ) as unknown as {
      packages: { name: string; sdist?: PylockFile; wheels?: PylockFile[] }[];
    };
    const byName = new Map(packages.map((entry) => [normalizeName(entry.name), entry]));
    const lists = pins.map(({ name }) =>
      [byName.get(name)?.sdist ?? [], byName.get(name)?.wheels ?? []].flat().flatMap((file) => {
        const url = file.url ?? fileUrl(absolute(file.path!, work.path));
        const hash = file.hashes?.sha256;
        return hash ? [{ file: file.name ?? fileNameIn(url), url, hash: `sha256:${hash}` }] : [];
      })
    );
    // uv leaves out a file whose index gives no hash, and sees only the first index with a version.
    const isLacking = ({ name, artifacts = {} }: Pin, files: Artifact[]): boolean =>
      files.length === 0 ||
      files.some(({ file, hash }) => (artifacts[file] || hash) !== hash || !isFileOf(name)(file));
    const lacking = pins.filter((pin, index) => isLacking(pin, lists[index]!));
    const relayed = lacking.length > 0 ? await listThrough(gateway, lacking, requiresPython) : [];
    return lists.map((files, index) => relayed[lacking.indexOf(pins[index]!)] ?? files);
  }

  function listArtifacts(pins: Pin[], range: string): Promise<Artifact[][]> {
    // uv lists only what it can resolve, which a version for a later Python need not be.
    return directOr(
      () => ifPossible(listDirectly(pins, range)),
      () => listThrough(gateway, pins, range),
    );
  }

  async function install(virtualenv: string, items: InstallItem[], fresh: boolean): Promise<void> {
    using work = createStaging();
    for (const [hashed, group] of byHashing(items)) {
      const exact = group.map(({ requirement, artifact }) => {
        const version = /^==([^,*=]+)$/.exec(requirement.specifiers)?.[1];
        return {
          requirement: version ? precisely(requirement.name, version) : requirement,
          artifact,
        };
      });
      const file = writeItems(`${work.path}/requirements.txt`, exact, { namesEditables: true });
      const versions = Object.assign({}, ...group.map(({ buildVersions }) => buildVersions));
      const isShaped = !network.offline &&
        group.some(({ artifact, buildVersions }) => artifact && buildVersions);
      const { buildEnvironment } = group[0]!;
      // uv makes launchers that can be moved only for the virtualenv that it works in.
      const isPrefix = !isForWindows(python) || buildEnvironment !== undefined;
      const run = (uv: RunUv): Promise<string> =>
        uv(`Installing ${count(group.length, "package")}`, work.path, [
          ...["pip", "install", "--no-deps", "--no-sources", "--link-mode=hardlink"],
          // As a prefix, since uv would start a new virtualenv's Python to ask about it.
          ...isPrefix ? [`--prefix=${virtualenv}`] : [],
          `--requirements=${file}`,
          ...network.onlyBinary.map((name) => `--only-binary=${name}`),
          ...hashed ? ["--require-hashes"] : [],
          // Otherwise uv reuses a local folder's last wheel after its code has changed.
          ...group.some(({ requirement }) => requirement.path) ? ["--reinstall"] : [],
          // uv's cache would give a wheel that was built under other settings.
          ...fresh || isShaped ? ["--no-cache"] : [],
          ...configFlags(network.uvSettings, work.path, versions),
          ...buildEnvironment ? ["--no-build-isolation"] : [],
        ], isPrefix ? buildEnvironment : virtualenv);
      const requirements = group.map(({ requirement }) => requirement);
      const relayed = (): Promise<string> => relay(requirements, errandOf(group, fresh), run);
      // No hash guards what a build needs, so uv must not pass over an index that refuses it.
      const builds = group.some(({ artifact }) => !artifact?.file.endsWith(".whl"));
      if (builds && remoteCount(network) > 1 && await canHavePip(context)) await relayed();
      // If uv prefers another file to the locked one, the gateway hides that file.
      else await directOr(() => run(runners.direct(requirements.map(({ url }) => url))), relayed);
    }
  }

  return {
    universal: true,
    resolve,
    listArtifacts,
    install,
  };
}
