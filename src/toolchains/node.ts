// Finds a Node that is already on this machine.

import rcompare from "semver/functions/rcompare.js";
import satisfies from "semver/functions/satisfies.js";
import { isExecutable, programIn, realPath } from "../base/files.ts";
import { parentOf } from "../base/paths.ts";
import { platform } from "../base/platform/current.ts";
import { watch } from "../base/stamps.ts";
import { outputOf } from "../base/subprocess.ts";
import { nodeRange } from "../project/config/ranges.ts";
import { settings } from "../project/config/settings.ts";
import { isShimFolder, machinePath, managedInstalls } from "./managers.ts";

export interface NodeInstall {
  version: string;
  bin: string;
  /** A version manager, `PATH` or `store`. */
  source: string;
}

const LAYOUT: Record<string, string> = {
  mise: "/installs/node",
  fnm: "/node-versions",
  nvm: "",
  volta: "/tools/image/node",
  asdf: "/installs/nodejs",
};

function versionIn(text: string | undefined): string | undefined {
  return /^v?((?:0|[1-9]\d*)\.(?:0|[1-9]\d*)\.(?:0|[1-9]\d*))$/.exec(text ?? "")?.[1];
}

/** On Windows, Node's commands lie at the top of its folder. */
export function nodeBinIn(folder: string): string {
  return platform.scriptsFolder === "bin" ? `${folder}/bin` : folder;
}

function hasNode(bin: string): boolean {
  return watch(programIn(bin, "node")) && isExecutable(programIn(bin, "node"));
}

/** Every Node of the version managers and PATH, or of the one manager that the settings name. */
export async function machineNodes(): Promise<NodeInstall[]> {
  const only = settings().nodeManager;
  const found = managedInstalls(only ? { [only]: LAYOUT[only]! } : LAYOUT).flatMap((install) => {
    const bin = nodeBinIn(install.folder + (install.manager === "fnm" ? "/installation" : ""));
    const version = versionIn(install.name);
    return version && hasNode(bin) ? [{ version, bin, source: install.manager }] : [];
  });
  if (only) return found;
  const asked = new Set<string>();
  // A shim picks its version anew in each folder, so it pins nothing.
  for (const bin of machinePath().filter((each) => !isShimFolder(each) && hasNode(each))) {
    const real = realPath(programIn(bin, "node"));
    const isVoltaShim = isExecutable(programIn(parentOf(real), "volta-shim"));
    if (asked.has(parentOf(real)) || isVoltaShim) continue;
    asked.add(parentOf(real));
    const version = versionIn(await outputOf([real, "--version"]));
    if (version) found.push({ version, bin, source: "PATH" });
  }
  return found;
}

/** The highest of `installs` that matches; among equals, the first. */
export function bestNode<T extends { version: string }>(
  installs: T[],
  wanted: string,
): T | undefined {
  const range = nodeRange(wanted);
  return installs.filter(({ version }) => satisfies(version, range))
    .sort((a, b) => rcompare(a.version, b.version))[0];
}
