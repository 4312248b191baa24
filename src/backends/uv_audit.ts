// What uv leaves unsaid when it asks the indexes itself: that it passed over one which refused it,
// and that a file in its lock is yanked. The gateway is started only where either is possible.

import { warn } from "../base/output.ts";
import { stripCredentials } from "../base/redact.ts";
import type { BackendContext, Pin, ResolveRequest } from "./backend.ts";
import type { Gateway } from "./gateway.ts";
import { isLocal, type Network, poolOf } from "./network.ts";
import { findPip } from "./pip_process.ts";
import { soundFiles } from "./releases.ts";
import type { UvResolution } from "./uv_lock.ts";

export function remoteCount(network: Network): number {
  return poolOf(network).filter(({ url }) => !isLocal(url ?? "")).length;
}

/**
 * Throws if an index refuses, and takes the yanked files out of `resolution`. Returns false if it
 * is not to be trusted, because an index wanted a login that uv may not have had.
 */
export async function audit(
  { registries }: UvResolution,
  { pins }: ResolveRequest,
  gateway: Gateway,
  { python, network }: BackendContext,
): Promise<boolean> {
  const remotes = remoteCount(network);
  const bare = (url: string): string => stripCredentials(url).replace(/\/+$/, "");
  const named = new Set(poolOf(network).flatMap(({ url }) => url ? [bare(url)] : []));
  const isLocked = ({ name, version }: Pin): boolean =>
    pins.some((pin) =>
      pin.name === name && pin.version === version && Object.keys(pin.artifacts ?? {}).length > 0
    );
  const doubtful = [...registries].filter(([entry, registry]) => {
    const isRemote = /^https?:/i.test(registry);
    // The default index yanks only whole releases.
    const mayMix = Object.keys(entry.artifacts).length > 1 &&
      (!isRemote || named.has(bare(registry)));
    return remotes > 1 || (!isLocked(entry) && (mayMix || (remotes > 0 && !isRemote)));
  }).map(([entry]) => entry);
  if (doubtful.length === 0 || network.offline) return true;
  if (!findPip(python)) {
    warn(
      `${python.executable} has no pip, so an index that refuses, or a yanked file, goes unnoticed`,
      "install pip (on Debian and Ubuntu: `apt install python3-venv`)",
    );
    return true;
  }
  const { releases, wasChallenged } = await gateway.list(
    doubtful.map(({ name, version }) => ({ name, version })),
    { hashing: false },
  );
  for (const [index, { artifacts }] of doubtful.entries()) {
    const files = releases[index]!.flat().filter(({ file }) => file in artifacts);
    const sound = new Set(soundFiles(files).map(({ file }) => file));
    for (const { file, isYanked } of files) {
      if (isYanked && !sound.has(file)) delete artifacts[file];
    }
  }
  return !wasChallenged;
}
