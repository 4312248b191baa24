// The pip backend. pip resolves for one interpreter, so its locks cover that platform and Python.

import { readAsset } from "../assets.ts";
import { UserError } from "../base/errors.ts";
import { exists } from "../base/files.ts";
import { area } from "../base/home.ts";
import { parentOf } from "../base/paths.ts";
import { createStaging } from "../base/staging.ts";
import { count } from "../base/wording.ts";
import { evaluateMarker } from "../packaging/markers.ts";
import { normalizeName } from "../packaging/names.ts";
import { exactly, type Requirement } from "../packaging/requirements.ts";
import { wheelTags } from "../packaging/tags.ts";
import { satisfies } from "../packaging/versions.ts";
import { createVirtualenv } from "../toolchains/virtualenv.ts";
import type {
  Artifact,
  Backend,
  BackendContext,
  InstallItem,
  Pin,
  Resolution,
  ResolveRequest,
} from "./backend.ts";
import { BackendError, byHashing, invoke, writeItems } from "./invoke.ts";
import { indexesOf, isLocal } from "./network.ts";
import { readReport } from "./pip_report.ts";

function variablesFor({ network }: BackendContext): Record<string, string | undefined | false> {
  // pip has no offline mode, so it is shown only the locations that need no network.
  const usable = (url: string | undefined): boolean => !network.offline || isLocal(url ?? "");
  const [index, ...extras] = indexesOf(network).filter(usable);
  return {
    PIP_CONFIG_FILE: "/dev/null",
    PIP_CACHE_DIR: `${area("cache")}/pip`,
    PIP_DISABLE_PIP_VERSION_CHECK: "1",
    PIP_NO_INPUT: "1",
    PIP_PROGRESS_BAR: "off",
    PIP_INDEX_URL: index,
    PIP_EXTRA_INDEX_URL: extras.join(" "),
    PIP_FIND_LINKS: network.findLinks.filter(usable).join(" "),
    PIP_NO_INDEX: (network.noIndex || (network.offline && !index)) && "1",
    PIP_TRUSTED_HOST: network.trustedHosts.join(" "),
    PIP_CERT: network.caBundle,
    REQUESTS_CA_BUNDLE: network.caBundle,
    PIP_CLIENT_CERT: network.clientCert,
    PIP_TIMEOUT: network.timeoutSeconds,
    PIP_RETRIES: network.retries,
    PIP_KEYRING_PROVIDER: network.keyringProvider,
    PIP_PRE: network.prereleases && "1",
    PIP_ONLY_BINARY: network.onlyBinary.join(","),
  };
}

/** Whether a wheel could load on some Python in `range`. The lock need not list the others. */
function suitsRange(file: string, range: string): boolean {
  const tags = wheelTags(file);
  return tags.length === 0 || tags.some((tag) => {
    const minor = /^[cp]p3(\d+)-(?!abi3)/.exec(tag)?.[1];
    return minor === undefined
      ? !/^..2/.test(tag)
      : [0, 99].some((patch) => satisfies(`3.${minor}.${patch}`, range));
  });
}

/** An older pip refuses a named requirement whose repository URL has no host. */
function writeForPip(path: string, items: InstallItem[]): string {
  const withHost = ({ url, ...rest }: Requirement): Requirement => ({
    ...rest,
    url: url?.replace("+file:///", "+file://localhost/"),
  });
  return writeItems(
    path,
    items.map((item) => ({ ...item, requirement: withHost(item.requirement) })),
  );
}

export function pipBackend(context: BackendContext): Backend {
  const { python, network } = context;
  const runner = python.pipCandidates.find((path) => exists(path.replace(/\.whl\/pip$/, ".whl")));
  if (runner === undefined) {
    throw new UserError(`${python.executable} has no pip, and there is no uv on PATH`, {
      hint: "install uv, or pip (on Debian and Ubuntu: `apt install python3-venv`)",
    });
  }
  const env = variablesFor(context);
  const run = (label: string, cwd: string, argv: string[]): Promise<string> =>
    invoke({ label, argv, cwd, env, network }).catch(async (error) => {
      throw await explained(error);
    });
  /** pip says "no versions" of an index that refused or failed, too. This asks it which it was. */
  async function explained(error: unknown): Promise<unknown> {
    const isMiss = error instanceof BackendError && /versions: none/.test(error.output) &&
      !/Retrying/.test(error.output);
    const name = isMiss && /No matching distribution found for ([\w.-]+)/.exec(error.output)?.[1];
    return name
      ? await listArtifacts([{ name, version: "0" }], "").then(() => error, (cause) => cause)
      : error;
  }
  const helper = async (
    label: string,
    cwd: string,
    task: string,
    input: unknown,
  ): Promise<string> => {
    Deno.writeTextFileSync(`${cwd}/input.json`, JSON.stringify(input), { mode: 0o600 });
    const script = readAsset(`src/backends/${task}.py`);
    return await run(label, cwd, [
      python.executable,
      "-s",
      "-c",
      script,
      parentOf(runner),
      "input.json",
    ]);
  };

  function refuseRemote(requirements: Requirement[]): void {
    const remote = requirements.find(({ url }) => url !== undefined && !/^(\w+\+)?file:/.test(url));
    if (network.offline && remote) {
      throw new BackendError(`${remote.url}: network was disabled`, true);
    }
  }

  /** `from` names, for each pin, the file whose index should be listed. */
  async function listArtifacts(
    pins: Pin[],
    range: string,
    from: string[] = [],
  ): Promise<Artifact[][]> {
    using work = createStaging();
    const input = pins.map(({ name, version }, index) => ({ name, version, near: from[index] }));
    const output = await helper("Listing files", work.path, "pip_list_files", input);
    const lists: Artifact[][] = JSON.parse(output.trim().split("\n").at(-1)!);
    return lists.map((files) => files.filter(({ file }) => suitsRange(file, range)));
  }

  /** The files of each release, by the one that pip chose. Isolating resolves many times. */
  const listings = new Map<string, Artifact[]>();

  async function resolve(request: ResolveRequest): Promise<Resolution> {
    using work = createStaging();
    // An empty virtualenv, so that the host's packages play no part.
    const interpreter = createVirtualenv(`${work.path}/venv`, python);
    // Markers are decided here, since a requirements file would read options inside their strings.
    const applicable = (list: Requirement[]): InstallItem[] =>
      list.filter(({ marker }) => evaluateMarker(marker, python.markers))
        .map((each) => ({ requirement: { ...each, marker: undefined, editable: false } }));
    const roots = applicable(request.requirements);
    if (roots.length === 0) return { packages: [], forks: [] };
    refuseRemote(request.requirements);
    const limits = [...request.constraints, ...network.constraints];
    const asked = Map.groupBy([...roots, ...applicable(limits)], (item) => item.requirement.name);
    const allowed = request.pins.filter(({ name, version, marker }) =>
      evaluateMarker(marker, python.markers) &&
      (asked.get(name) ?? []).every(({ requirement }) =>
        (requirement.url ?? requirement.path) === undefined &&
        satisfies(version, requirement.specifiers)
      )
    );
    // pip has no preferences. Pins go in as constraints, and a conflict frees those that it names.
    const pins = new Map(allowed.map(({ name, version }) => [name, exactly(name, version)]));
    for (;;) {
      const constraints = applicable([...limits, ...pins.values()]);
      try {
        await run("Resolving", work.path, [
          ...[
            interpreter,
            runner!,
            "install",
            "--dry-run",
            "--ignore-installed",
            "--report=report.json",
          ],
          `--requirement=${writeForPip(`${work.path}/requirements.txt`, roots)}`,
          `--constraint=${writeForPip(`${work.path}/constraints.txt`, constraints)}`,
        ]);
        break;
      } catch (error) {
        const isConflict = error instanceof BackendError &&
          /ResolutionImpossible|No matching distribution|different Python/.test(error.output);
        if (!isConflict || pins.size === 0) throw error;
        const blamed = [...error.output.matchAll(/\(constraint\) ([\w.-]+)/g)]
          .filter(([, name]) => pins.delete(normalizeName(name!)));
        if (blamed.length === 0) pins.clear();
      }
    }
    const { packages, urls } = readReport(`${work.path}/report.json`, request.requirements);
    const unlisted = [...urls].filter(([, url]) => !listings.has(url));
    const lists = unlisted.length === 0 ? [] : await listArtifacts(
      unlisted.map(([entry]) => entry),
      request.requiresPython,
      unlisted.map(([, url]) => url),
    );
    for (const [index, [, url]] of unlisted.entries()) listings.set(url, lists[index]!);
    for (const [entry, url] of urls) {
      for (const { file, hash } of listings.get(url)!) entry.artifacts[file] = hash;
    }
    return { packages, forks: [] };
  }

  async function install(virtualenv: string, items: InstallItem[], fresh: boolean): Promise<void> {
    using work = createStaging();
    refuseRemote(items.map(({ requirement }) => requirement));
    const label = `Installing ${count(items.length, "package")}`;
    const pip = (args: string[], group: InstallItem[]): Promise<string> =>
      run(label, work.path, [
        ...[
          `${virtualenv}/bin/python`,
          runner!,
          ...args,
          "--no-deps",
          ...fresh ? ["--no-cache-dir"] : [],
        ],
        `--requirement=${writeForPip(`${work.path}/requirements.txt`, group)}`,
      ]);
    const wheels = items.filter(({ artifact }) => artifact?.file.endsWith(".whl"));
    if (wheels.length > 0) {
      // pip writes a script wherever its name points, so wheels are checked first.
      await pip(["download", "--dest=wheels"], wheels);
      await helper(label, work.path, "pip_check_wheels", `${work.path}/wheels`);
    }
    const downloaded = new Set(wheels.filter(({ requirement }) => requirement.specifiers !== ""));
    const command = ["install", "--no-compile", "--no-warn-script-location"];
    if (downloaded.size > 0) {
      await pip([...command, "--no-index", "--find-links=wheels"], [...downloaded]);
    }
    for (const [, group] of byHashing(items.filter((item) => !downloaded.has(item)))) {
      await pip(command, group);
    }
  }

  return { universal: false, resolve, listArtifacts, install };
}
