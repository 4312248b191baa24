// What uv leaves unsaid when it asks the indexes itself: that it passed over one which gave no
// clear answer, and that a file in its lock is yanked. The gateway is started only where either is
// possible.

import { listFolder, readText, stat } from "../base/files.ts";
import { warn } from "../base/output.ts";
import { pathIn } from "../base/paths.ts";
import { someOf } from "../base/wording.ts";
import { normalizeName } from "../packaging/names.ts";
import type { LockedPackage } from "../project/lock/model.ts";
import type { BackendContext, Pin, ResolveRequest } from "./backend.ts";
import type { Gateway } from "./gateway.ts";
import { BackendError } from "./invoke.ts";
import { bareUrl, isLocal, type Network, poolOf } from "./network.ts";
import { tryProvidePip } from "./pip_process.ts";
import { isFileOf, soundFiles } from "./releases.ts";
import type { UvResolution } from "./uv_lock.ts";
import type { Search } from "./uv_log.ts";

export function remoteCount(network: Network): number {
  return network.offline ? 0 : poolOf(network).filter(({ url }) => !isLocal(url ?? "")).length;
}

/** The names among those `sought` that a folder of this machine has files of, or an empty page. */
function inFolders({ sought }: Search, network: Network): { held: string[]; emptied: string[] } {
  const [held, emptied]: [string[], string[]] = [[], []];
  for (const { url = "", isFlat } of poolOf(network).filter(({ url }) => isLocal(url ?? ""))) {
    const folder = pathIn(url)!;
    const isPageOrFile = !stat(folder)?.isDirectory;
    const files = isFlat && !isPageOrFile ? listFolder(folder).map(normalizeName) : [];
    for (const name of sought) {
      const page = isFlat ? undefined : readText(`${folder}/${name}/index.html`);
      if (page !== undefined) (/\.(whl|zip|t[agb])/.test(page) ? held : emptied).push(name);
      else if (isPageOrFile || files.some((file) => file.startsWith(`${name}-`))) {
        held.push(name);
      }
    }
  }
  return { held, emptied };
}

/**
 * Those of `names` for which uv may have passed over an index. A lone remote index that supplied a
 * name is in no doubt.
 */
function inDoubt(names: Iterable<string>, search: Search, network: Network): string[] {
  const remotes = remoteCount(network);
  const { held, emptied } = inFolders(search, network);
  const unanswered = [...names].filter((name) =>
    search.sought.has(name) && remotes > 0 &&
    (remotes > 1 || !search.tried.has(name) || held.includes(name))
  );
  return [...new Set([...unanswered, ...emptied])];
}

function namesIn({ requirements, pins }: ResolveRequest, { sought }: Search): string[] {
  return [...requirements, ...pins].map(({ name }) => name).concat(...sought);
}

/** The entries whose source may be the wrong one, or that may have a yanked file. */
function doubtfulEntries(
  { registries }: UvResolution,
  pins: Pin[],
  network: Network,
): LockedPackage[] {
  if (network.offline) return [];
  const remotes = remoteCount(network);
  const named = new Set(poolOf(network).flatMap(({ url }) => url ? [bareUrl(url)] : []));
  const isLocked = ({ name, version }: Pin): boolean =>
    pins.some((pin) =>
      pin.name === name && pin.version === version && Object.keys(pin.artifacts ?? {}).length > 0
    );
  return [...registries].filter(([entry, registry]) => {
    const isRemote = /^https?:/i.test(registry);
    // The default index yanks only whole releases.
    const mayMix = Object.keys(entry.artifacts).length > 1 &&
      (!isRemote || named.has(bareUrl(registry)));
    return remotes > 1 || (!isLocked(entry) && (mayMix || (remotes > 0 && !isRemote)));
  }).map(([entry]) => entry);
}

/**
 * Throws if an index gave no clear answer, and takes the yanked files out of `resolution`. Returns
 * false if only a resolution through the gateway can be trusted.
 */
export async function audit(
  resolution: UvResolution,
  search: Search,
  request: ResolveRequest,
  gateway: Gateway,
  context: BackendContext,
): Promise<boolean> {
  const { python, network } = context;
  const entries = [...resolution.registries.keys()];
  // uv's lock has only a file's URL, which need not end in the file's name.
  if (entries.some(({ name, artifacts }) => !Object.keys(artifacts).every(isFileOf(name)))) {
    return false;
  }
  const locked = new Set(entries.map(({ name }) => name));
  const doubtful = doubtfulEntries(resolution, request.pins, network);
  const surveyed = inDoubt(
    search.sought.difference(locked).union(search.exhausted),
    search,
    network,
  );
  // A later uv may word its log otherwise.
  const isUnexplained = search.metBadFile || !locked.isSubsetOf(search.sought);
  if (doubtful.length + surveyed.length === 0 && !isUnexplained) return true;
  if (!await tryProvidePip(context)) {
    warn(
      `${python.executable} has no pip and no index gave one, so an index that refuses${
        surveyed.length > 0 ? ` ${someOf(surveyed)}` : ""
      }, or a yanked file, goes unnoticed`,
      "install pip (on Debian and Ubuntu: `apt install python3-venv`)",
    );
    return true;
  }
  if (isUnexplained) return false;
  const { releases, wasChallenged } = await gateway.list(
    doubtful.map(({ name, version }) => ({ name, version })),
    { hashing: false, surveyed, expected: namesIn(request, search) },
  );
  for (const [index, { artifacts }] of doubtful.entries()) {
    const files = releases[index]!.flat().filter(({ file }) => file in artifacts);
    const sound = new Set(soundFiles(files).map(({ file }) => file));
    for (const { file, isYanked } of files) {
      if (isYanked && !sound.has(file)) delete artifacts[file];
    }
  }
  // The keyring gave a login that uv may not have had.
  return !wasChallenged;
}

/**
 * Examines a resolution that found no solution. Throws the fault of an index if one is behind it,
 * and otherwise the failure itself. Returns only where the gateway could show uv more than it saw.
 */
export async function auditFailure(
  error: BackendError,
  search: Search,
  request: ResolveRequest,
  gateway: Gateway,
  context: BackendContext,
): Promise<void> {
  const { network } = context;
  if (search.metBadFile || /missing an upload date/.test(error.output)) return;
  const isAllInDoubt = remoteCount(network) > 1 || error.reason === "refused";
  // uv takes a version's files from one index alone, where another may have the wheel.
  const wheelless = poolOf(network).length > 1 && /no wheels with a matching/.test(error.output)
    ? [...search.sought].filter((name) =>
      new RegExp(`\\b${name}\\b\\S* ha(s|ve) no wheels`).test(error.output)
    )
    : [];
  const surveyed = [
    ...wheelless,
    ...inDoubt(isAllInDoubt ? search.sought : search.exhausted, search, network),
  ];
  if (surveyed.length === 0 || !await tryProvidePip(context)) throw error;
  const { offers, wasChallenged } = await gateway.list([], {
    surveyed,
    expected: namesIn(request, search),
  });
  if (wasChallenged || wheelless.some((_, index) => offers[index]! > 1)) return;
  // Any 403 that uv mentions has proved to mean "no such name".
  const output = error.output.replace(/^\s*hint: An index .*\b40[13]\b.*$/gm, "");
  throw new BackendError(output, network.offline);
}
