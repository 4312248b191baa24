// Which entries of the store envknit made. ENVKNIT_HOME may name a folder that holds other things,
// so lying in one of our folders proves nothing, and whatever deletes asks here first.

import { bestEffort } from "../base/errors.ts";
import { exists, listFolder, lstat, walkFiles } from "../base/files.ts";
import { DIGEST } from "../base/hash.ts";
import { nameOf, parentOf } from "../base/paths.ts";
import { area, areaNamesIn, storeFolder } from "../base/places.ts";
import { platform } from "../base/platform/current.ts";

type Proof = (name: string, path: string) => boolean;

/** A symbolic link in the store may lead anywhere, so nothing is deleted through one. */
export function isRealFolder(path: string): boolean {
  return lstat(path)?.isDirectory ?? false;
}

function folderNamed(pattern: RegExp): Proof {
  return (name, path) => pattern.test(name) && isRealFolder(path);
}

function fileNamed(pattern: RegExp): Proof {
  return (name, path) => pattern.test(name) && (lstat(path)?.isFile ?? false);
}

const isKeyed = folderNamed(DIGEST);

/** A name that holds a digest is ours. In a folder as common as `app`, so must the content be. */
const PROOFS = {
  app: (name, path) => isKeyed(name, path) && exists(`${path}/js/start.js`),
  locks: (name, path) => isKeyed(name, path) && listFolder(path).length === 0,
  views: isKeyed,
  runtime: isKeyed,
  projects: isKeyed,
  scripts: isKeyed,
  node: folderNamed(
    /^(path-[0-9a-f]{16}|[\d.]+-\w+-(unknown-linux-gnu|apple-darwin|pc-windows-msvc))$/,
  ),
  plans: fileNamed(/^[0-9a-f]{1,8}\.json(\.\w+\.tmp)?$/),
  runtimeCache: fileNamed(/^[0-9a-f]{32}(\.\d+)?$/),
  // This folder's own name says that it is ours.
  cache: () => true,
} satisfies Record<string, Proof>;

function entriesOf(folder: string, isOurs: Proof): string[] {
  for (let step = folder; step.length > storeFolder().length; step = parentOf(step)) {
    if (!isRealFolder(step)) return [];
  }
  return listFolder(folder).map((name) => `${folder}/${name}`)
    .filter((path) => isOurs(nameOf(path), path));
}

/** The paths in an area that envknit made. */
export function ownEntries(name: keyof typeof PROOFS): string[] {
  return entriesOf(area(name), PROOFS[name]);
}

/** A folder into which the launcher was unpacking when it was killed. */
function isDeadUnpacking(name: string, path: string): boolean {
  return folderNamed(/^\.tmp\.\d{1,9}$/)(name, path) && !platform.isAlive(Number(name.slice(5))) &&
    listFolder(path).every((each) => DIGEST.test(each) || each === "damaged");
}

/**
 * A private folder in which the Python runtime copied libraries, and linked to all else. It takes
 * no lock on one, and needs it for a moment only.
 */
function isDeadNativeCopy(name: string, path: string): boolean {
  const info = /^native-[a-z0-9_]{8}$/.test(name) ? lstat(path) : undefined;
  if (!info?.isDirectory || (platform.hasOwners && (info.mode! & 0o777) !== 0o700)) return false;
  const isCopy = (file: string): boolean =>
    /\.(pyd|so(\.\d+)*)$/.test(file) || lstat(`${path}/${file}`)?.isSymlink === true;
  return Date.now() - info.mtime!.getTime() > 60 * 60 * 1000 &&
    (bestEffort(() => walkFiles(path).every(isCopy)) ?? false);
}

/** What a killed launcher or Python runtime left. */
export function abandonedWork(): string[] {
  return [
    ...entriesOf(area("app"), isDeadUnpacking),
    ...entriesOf(area("staging"), isDeadNativeCopy),
  ];
}

/** What release 1.0 kept straight in `cache`, and how it named its unfinished work. */
const EARLIER_CACHES = ["uv", "pip", "certificates", "default-index"];
const EARLIER_STAGING = /^(?=.*[a-f])[0-9a-f]{8}-[0-9a-f]{4}$/;
const ANY_STAGING = new RegExp(`${EARLIER_STAGING.source}|^(envknit|native)-`);

/**
 * What release 1.0 left under names that anyone might choose. They count as ours only where that
 * release has run, and the store holds nothing of anyone else's.
 */
export function earlierLeftovers(): string[] {
  const [cache, staging] = [`${storeFolder()}/cache`, area("staging")];
  // Only that release wrote this folder, and it did so before it started any backend.
  const facts = entriesOf(`${cache}/interpreters/v1`, fileNamed(/^[0-9a-f]{16}\.json$/));
  const holdsOnly = (folder: string, ...more: string[]): boolean => {
    const known = [...areaNamesIn(folder), ...more, ".DS_Store"];
    return listFolder(folder).every((name) => known.includes(name));
  };
  const isOursAlone = facts.length > 0 && holdsOnly(storeFolder(), "packages", "config.yaml") &&
    holdsOnly(cache, ...EARLIER_CACHES) &&
    holdsOnly(staging, ...listFolder(staging).filter((name) => ANY_STAGING.test(name)));
  if (!isOursAlone) return [];
  return [
    ...entriesOf(cache, (name) => EARLIER_CACHES.includes(name)),
    ...[staging, `${storeFolder()}/packages/.staging`].flatMap((folder) =>
      entriesOf(folder, folderNamed(EARLIER_STAGING))
    ),
    // These go last, so that a cleanup which is killed leaves the proof for the next.
    ...facts,
  ];
}
