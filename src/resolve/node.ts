// Gives an environment the Node that it pins.

import Range from "semver/classes/range.js";
import { EnvironmentError, UserError } from "../base/errors.ts";
import { makeFolder } from "../base/files.ts";
import { takeHold } from "../base/holds.ts";
import { notice } from "../base/output.ts";
import { area } from "../base/places.ts";
import { exactly } from "../packaging/requirements.ts";
import { artifactRanker } from "../packaging/tags.ts";
import { emptyEnvironment } from "../project/config/model.ts";
import { nodeRange } from "../project/config/ranges.ts";
import { settings } from "../project/config/settings.ts";
import type { LockedPackage } from "../project/lock/model.ts";
import { requireWritableStore } from "../store/install.ts";
import { ensureNodeCommands, installNode, NODE_WHEEL, storedNodes } from "../store/node.ts";
import { bestNode, machineNodes, type NodeInstall } from "../toolchains/node.ts";
import { resolveEnvironment } from "./environment.ts";
import type { Target } from "./target.ts";

/** The PEP 440 specifiers for each alternative of a semver range. */
function specifierSets(wanted: string): string[] {
  return new Range(nodeRange(wanted)).set.map((comparators) =>
    comparators.filter(({ value }) => value !== "")
      .map(({ operator, semver }) =>
        `${operator || "=="}${semver.major}.${semver.minor}.${semver.patch}`
      ).join(",")
  );
}

async function newestWheel(wanted: string, target: Target): Promise<LockedPackage> {
  const found: LockedPackage[] = [];
  let failure: unknown;
  for (const specifiers of specifierSets(wanted)) {
    const environment = {
      ...emptyEnvironment(target.environment.name),
      pythonVersion: target.python.markers.python_version,
      packages: [{ name: NODE_WHEEL, extras: [], specifiers }],
    };
    try {
      found.push(...(await resolveEnvironment({ ...target, environment })).packages);
    } catch (error) {
      failure = error;
    }
  }
  const best = bestNode(found.filter(({ name }) => name === NODE_WHEEL), wanted);
  if (best) return best;
  throw failure ?? new UserError("no release of it matches");
}

async function download(wanted: string, target: Target): Promise<NodeInstall> {
  requireWritableStore(`Node ${wanted}`);
  makeFolder(area("node"));
  using _hold = await takeHold(
    area("node"),
    "exclusive",
    "another envknit that is installing Node",
  );
  const meanwhile = bestNode(storedNodes(), wanted);
  if (meanwhile) return meanwhile;
  const { version, artifacts } = await newestWheel(wanted, target);
  // The package's sdist would compile Node, for hours.
  const [file] = artifactRanker(target.python.tags)(
    Object.keys(artifacts).filter((name) => name.endsWith(".whl")),
  );
  if (file === undefined) {
    throw new UserError(`its release ${version} has no wheel for this platform`);
  }
  notice(`Installing Node ${version} from the Python package ${NODE_WHEEL}`);
  return installNode(
    { requirement: exactly(NODE_WHEEL, version), artifact: { file, hash: artifacts[file]! } },
    version,
    target,
  );
}

/** Why Node may not be downloaded; undefined where it may. */
export function nodeDownloadBar(projectAllows: boolean | undefined): string | undefined {
  const { nodeManager, nodeDownload } = settings();
  if (nodeManager) return `node_version_manager allows only ${nodeManager}`;
  if (/^(0|false|no|off)$/i.test(Deno.env.get("ENVKNIT_NODE_DOWNLOAD") ?? "")) {
    return "ENVKNIT_NODE_DOWNLOAD is off";
  }
  return (projectAllows ?? nodeDownload) === false ? "node_download is false" : undefined;
}

/** The best Node that is here already, and all that were seen. */
export async function findNode(
  wanted: string,
): Promise<{ best?: NodeInstall; all: NodeInstall[] }> {
  const [own, stored] = [await machineNodes(), settings().nodeManager ? [] : storedNodes()];
  return { best: bestNode(own, wanted) ?? bestNode(stored, wanted), all: [...own, ...stored] };
}

/** The folder to put first on PATH. */
export async function findOrInstallNode(
  wanted: string,
  target: Target,
  projectAllows: boolean | undefined,
): Promise<string> {
  const { best, all } = await findNode(wanted);
  if (best) return best.source === "PATH" ? ensureNodeCommands(best.bin) : best.bin;
  let reason = target.offline ? "--offline is set" : nodeDownloadBar(projectAllows);
  let explanation = "";
  try {
    if (reason === undefined) return (await download(wanted, target)).bin;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    reason = `the Python package ${NODE_WHEEL} could not supply it`;
    explanation = `\n${error.detail ?? error.message}`;
  }
  const found = all.map(({ version, source }) => `${version} (${source})`).join(", ") || "none";
  throw new EnvironmentError(
    `no Node matches ${wanted}, which environment \`${target.environment.name}\` asks for`,
    {
      detail: `Found: ${found}\nNone was installed, since ${reason}.${explanation}`,
      hint: `install it with ${
        settings().nodeManager ?? "mise, fnm, nvm, volta or asdf"
      }, or change node_version`,
    },
  );
}
