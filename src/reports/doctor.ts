// The checks behind `envknit doctor`.

import { statfsSync } from "node:fs";
import { BackendError } from "../backends/invoke.ts";
import { isLocal, type Network, networkFor, type Place, tiersOf } from "../backends/network.ts";
import { pipBackend } from "../backends/pip.ts";
import { findPip } from "../backends/pip_process.ts";
import { findUv } from "../backends/provide_uv.ts";
import { uvBackend } from "../backends/uv.ts";
import { asUserError, UserError } from "../base/errors.ts";
import { can, exists, stat } from "../base/files.ts";
import { currentFolder } from "../base/paths.ts";
import { storeFolder } from "../base/places.ts";
import { createStaging } from "../base/staging.ts";
import { byteSize, count } from "../base/wording.ts";
import { isValidName } from "../packaging/names.ts";
import { emptyEnvironment, type Environment } from "../project/config/model.ts";
import { settings } from "../project/config/settings.ts";
import { CONFIG_NAME, LOCK_NAME } from "../project/file_names.ts";
import { configNameOf, loadLock, loadProject, type Project } from "../project/project.ts";
import { findAnyRoot } from "../project/root.ts";
import { describeNarrowing } from "../resolve/coverage.ts";
import { findNode, nodeDownloadBar } from "../resolve/node.ts";
import { describeDisagreements, disagreements, environmentsAmong } from "../resolve/refresh.ts";
import { buildStagingFolder, openStore } from "../store/access.ts";
import { linkedFolder } from "../store/projects.ts";
import { isIntact, readView } from "../store/views.ts";
import { type Interpreter, OLDEST_RUNTIME_MINOR } from "../toolchains/interpreter.ts";
import { findPython } from "../toolchains/python.ts";
import { pythonDownloadBar } from "../toolchains/python_download.ts";
import { MissingPython } from "../toolchains/python_search.ts";
import { failedSelfChecks } from "./self_checks.ts";

export interface Check {
  topic: "store" | "config" | "lock" | "python" | "node" | "backend" | "index";
  status: "ok" | "warn" | "fail";
  message: string;
  fix?: string;
}

/** A fine result is its message alone; a warning comes with its fix. A failure is thrown. */
type Outcome = string | { message: string; fix: string };

const LOW_SPACE_BYTES = 500 << 20;

function linksWork(): boolean {
  using views = createStaging();
  using builds = createStaging(buildStagingFolder());
  Deno.writeTextFileSync(`${builds.path}/file`, "");
  try {
    Deno.linkSync(`${builds.path}/file`, `${views.path}/file`);
    return true;
  } catch {
    return false;
  }
}

async function checkStore(): Promise<Outcome> {
  await openStore();
  const store = storeFolder();
  if (!can("write", store)) {
    return {
      message: `${store} is read-only, so only what it holds can run`,
      fix: "set ENVKNIT_HOME to a folder that you can write to",
    };
  }
  const { bavail, bsize } = statfsSync(settings().packagesDir);
  const message = `${store}, ${byteSize(bavail * bsize)} free`;
  if (bavail * bsize < LOW_SPACE_BYTES) {
    return { message, fix: "free some space; `envknit store cleanup` may help" };
  }
  if (linksWork()) return message;
  return {
    message: `${message}; files are copied, as hard links fail`,
    fix: "keep ENVKNIT_HOME and store_dir on one file system that has hard links",
  };
}

async function checkLock(project: Project): Promise<Outcome> {
  const lock = loadLock(project.root);
  if (lock === undefined) return { message: `there is no ${LOCK_NAME}`, fix: "run `envknit lock`" };
  const found = await disagreements(project, lock, environmentsAmong(project, [...lock.keys()]));
  if (found.size > 0) {
    throw new UserError(`${LOCK_NAME} is out of date`, {
      detail: describeDisagreements(found),
      hint: "run `envknit lock`",
    });
  }
  for (const environment of project.config.environments.values()) {
    const { inputs, packages = [] } = lock.get(environment.name) ?? {};
    const narrowed = inputs && packages.length > 0 &&
      describeNarrowing(environment, inputs.requiresPython);
    if (narrowed) return narrowed;
  }
  if ([...lock.values()].every(({ inputs }) => inputs)) return `${LOCK_NAME} is up to date`;
  return {
    message: `${LOCK_NAME} is from EnvKnit 0.x, and has no hashes`,
    fix: "run `envknit lock`",
  };
}

function checkInstalled(root: string, name: string): Outcome {
  const view = linkedFolder(root, "envs", name) ?? linkedFolder(root, "no-dev", name);
  if (view === undefined) return `${name}: not installed yet`;
  if (isIntact(view) && readView(view)!.packages.every(({ path }) => stat(path))) {
    return `${name}: installed`;
  }
  return {
    message: `${name}: installed files were added or deleted`,
    fix: "run `envknit install`, then `envknit verify`",
  };
}

/** The runtime leans on a few of CPython's internals, and tests each before it does. */
async function checkPython(name: string, python: Interpreter): Promise<Outcome> {
  const message = `${name}: ${python.version} at ${python.executable}`;
  if (python.tags.minor < OLDEST_RUNTIME_MINOR) {
    return {
      message,
      fix: `choose 3.${OLDEST_RUNTIME_MINOR} or later if you need \`import envknit\` there`,
    };
  }
  const failures = await failedSelfChecks(python);
  return failures.length === 0 ? message : {
    message: [message, ...failures].join("\n"),
    fix: "use another build of CPython, or run native packages in `envknit.worker(...)`",
  };
}

async function checkNode(
  { name }: Environment,
  wanted: string,
  project: Project | undefined,
): Promise<Outcome> {
  const { best } = await findNode(wanted);
  if (best) return `${name}: ${best.version} (${best.source})`;
  const bar = nodeDownloadBar(project?.config.nodeDownload);
  const message = `${name}: no Node matches ${wanted}`;
  if (bar === undefined) return { message, fix: "run `envknit install`, which downloads one" };
  throw new UserError(`${message}, and ${bar}`, { hint: "install it with your version manager" });
}

async function checkBackend(
  { name, backend }: Environment,
  python: Interpreter,
): Promise<Outcome> {
  const wantsPip = (backend ?? settings().backend) === "pip";
  const uv = wantsPip ? undefined : await findUv();
  if (uv) return `${name}: uv at ${uv}`;
  if (!wantsPip) return `${name}: uv, which is downloaded when it is first needed`;
  return `${name}: pip${findPip(python) ? "" : ", which is downloaded when it is first needed"}`;
}

/** Folders on this machine are no way in for a stranger, so only indexes on the network count. */
function pooledIndexes(network: Network): Outcome | undefined {
  const extras = [...network.extraIndexUrls, ...network.ambientIndexUrls]
    .filter((url) => !isLocal(url) && url !== network.indexUrl);
  if (network.noIndex || extras.length === 0) return undefined;
  const key = network.extraIndexUrls.includes(extras[0]!)
    ? "extra_index_urls"
    : "pip's extra-index-url";
  return {
    message:
      `${key} lets the highest version win, so a stranger's package on the main index can replace one of ${
        extras.join(", ")
      }`,
    fix: "list it under `indexes` instead, with the names that it supplies under `packages`",
  };
}

/** Asks through a backend, so that credentials, proxies and certificates are those of real use. */
async function checkIndex(
  place: Place,
  python: Interpreter,
  network: Network,
): Promise<Outcome> {
  const { url, packages, isFlat, ignoredCodes } = place;
  const alone = {
    ...network,
    indexUrl: url,
    // An entry of `indexes` keeps its own way of saying that it lacks a package.
    ...url && (isFlat || ignoredCodes)
      ? { rules: [{ url, isFlat, ignoredCodes }], noIndex: true }
      : { rules: [], noIndex: false },
    extraIndexUrls: [],
    ambientIndexUrls: [],
    findLinks: [],
    constraintFiles: [],
    excludeNewer: undefined,
    retries: "0",
    timeoutSeconds: "10",
  };
  const uv = await findUv();
  const backend = uv
    ? uvBackend(uv, { python, network: alone })
    : pipBackend({ python, network: alone });
  const name = url ?? "the default index";
  try {
    const requirements = [{
      name: packages?.find(isValidName) ?? "pip",
      extras: [],
      specifiers: "",
    }];
    const requiresPython = `==${python.version}`;
    await backend.resolve({
      requirements,
      constraints: [],
      overrides: [],
      relax: [],
      requiresPython,
      requiredPlatforms: [],
      pins: [],
      forks: [],
      refresh: true,
    });
  } catch (error) {
    // An index that merely lacks this package has answered.
    if (!(error instanceof BackendError)) throw error;
    if (error.kind === "trouble") {
      throw new UserError(`${name}: ${error.message}`, { hint: error.hint });
    }
  }
  return `${name} answers`;
}

export async function diagnose(offline: boolean): Promise<Check[]> {
  const checks: Check[] = [];
  const check = async (
    topic: Check["topic"],
    work: () => Promise<Outcome> | Outcome,
  ): Promise<boolean> => {
    try {
      const outcome = await work();
      checks.push(
        typeof outcome === "string"
          ? { topic, status: "ok", message: outcome }
          : { topic, status: "warn", ...outcome },
      );
      return true;
    } catch (error) {
      const known = asUserError(error);
      if (known === undefined) throw error;
      checks.push({
        topic,
        status: "fail",
        message: [known.message, known.detail].filter(Boolean).join("\n"),
        fix: known.hint,
      });
      return false;
    }
  };

  if (!await check("store", checkStore) && !exists(storeFolder())) return checks;
  let root: string | undefined;
  let project: Project | undefined;
  await check("config", () => {
    root = findAnyRoot();
    if (root === undefined) {
      return { message: `there is no ${CONFIG_NAME} here or above`, fix: "run `envknit init`" };
    }
    project = loadProject(root);
    return `${root}/${configNameOf(project)}, ${
      count(project.config.environments.size, "environment")
    }`;
  });
  if (project) await check("lock", () => checkLock(project!));

  const indexes = new Map<string | undefined, [Place, Interpreter, Network]>();
  const risks = new Map<string, Outcome>();
  for (
    const environment of project?.config.environments.values() ?? [emptyEnvironment("default")]
  ) {
    const { name, nodeVersion } = environment;
    let python: Interpreter | undefined;
    await check("python", async () => {
      try {
        python = await findPython(environment, root ?? currentFolder());
      } catch (error) {
        if (!(error instanceof MissingPython) || pythonDownloadBar(environment)) throw error;
        return { message: error.message, fix: "run `envknit install`, which downloads one" };
      }
      return checkPython(name, python);
    });
    if (nodeVersion) await check("node", () => checkNode(environment, nodeVersion, project));
    if (python === undefined) continue;
    await check("backend", () => {
      const network = networkFor(environment, root ?? currentFolder(), python!, false);
      const places = tiersOf(network).flat().filter(({ url }) => !network.findLinks.includes(url!));
      for (const place of places) indexes.set(place.url, [place, python!, network]);
      const risk = pooledIndexes(network);
      if (risk) risks.set(JSON.stringify(risk), risk);
      return checkBackend(environment, python!);
    });
    if (project) await check("store", () => checkInstalled(project!.root, name));
  }
  const canAsk = !offline && can("write", storeFolder());
  for (const risk of risks.values()) await check("index", () => risk);
  for (const asked of canAsk ? indexes.values() : []) {
    await check("index", () => checkIndex(...asked));
  }
  return checks;
}
