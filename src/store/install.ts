// Fills the store with the builds that it lacks.

import type { Backend, InstallItem } from "../backends/backend.ts";
import { locate, UserError } from "../base/errors.ts";
import { startThreads } from "../base/file_batch.ts";
import { listFolder, makeFolder, readJson, remove } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { takeHold } from "../base/holds.ts";
import { area, storeHome } from "../base/home.ts";
import { can } from "../base/libc.ts";
import { holdsSecret, stripCredentials } from "../base/redact.ts";
import { createStaging, discard, publish } from "../base/staging.ts";
import { allEnded } from "../base/subprocess.ts";
import { someOf } from "../base/wording.ts";
import { label } from "../project/lock/model.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { createVirtualenv } from "../toolchains/virtualenv.ts";
import { buildStagingFolder } from "./access.ts";
import { distributionsIn } from "./record.ts";
import { recoverBuilds } from "./recover.ts";
import { FilledVirtualenv } from "./split.ts";
import { isStored, type ViewPackage } from "./view_packages.ts";

/** So many will have enough files to keep other threads busy. */
const PACKAGES_WORTH_THREADS = 16;

/** What makes builds. The backend is only sought once one is missing. */
export interface Installer {
  python: Interpreter;
  backend(): Promise<Backend>;
  /** Adds to an item what the lock leaves out, such as a URL's password. */
  authorize(item: InstallItem): InstallItem;
}

/** An installer notes the URL that a package came from, and takes only the login out of it. */
function removeSecretOrigins(sitePackages: string): void {
  for (const info of listFolder(sitePackages).filter((name) => name.endsWith(".dist-info"))) {
    const file = `${sitePackages}/${info}/direct_url.json`;
    if (holdsSecret(stripCredentials(readJson<{ url?: string }>(file)?.url ?? ""))) remove(file);
  }
}

/** Installs into a scratch virtualenv, and calls `take` with that before it is removed. */
export async function withInstalled<T>(
  items: InstallItem[],
  installer: Installer,
  { fresh = false, parent = buildStagingFolder() }: { fresh?: boolean; parent?: string },
  take: (virtualenv: string, scratch: string) => T,
): Promise<T> {
  const backend = await installer.backend();
  using work = createStaging(parent);
  const virtualenv = `${work.path}/venv`;
  createVirtualenv(virtualenv, installer.python);
  await backend.install(virtualenv, items.map(installer.authorize), fresh);
  removeSecretOrigins(`${virtualenv}/${installer.python.sitePackages}`);
  return take(virtualenv, work.path);
}

/** The name and version of a source whose metadata is only known once it is built. */
export function inspectSource(
  item: InstallItem,
  installer: Installer,
): Promise<{ name: string; version: string }> {
  return withInstalled([item], installer, {}, (virtualenv) => {
    const [{ name, version } = { name: "", version: "" }] = distributionsIn(
      `${virtualenv}/${installer.python.sitePackages}`,
    );
    return { name, version };
  });
}

/**
 * Makes builds of `viewPackages`, replacing any that are there. `fresh` trusts no cache and no
 * RECORD.
 */
export async function installBuilds(
  viewPackages: ViewPackage[],
  installer: Installer,
  fresh = false,
  onStored?: (pkg: ViewPackage) => void,
): Promise<void> {
  // A virtualenv holds one version of a package, so a second one waits for another.
  const firsts = new Set(new Map(viewPackages.toReversed().map((pkg) => [pkg.name, pkg])).values());
  const items = viewPackages.filter((pkg) => firsts.has(pkg)).map(({ recipe }) => recipe!.item);
  const doubtful = await withInstalled(items, installer, { fresh }, (virtualenv, scratch) => {
    const filled = new FilledVirtualenv(virtualenv, installer.python, !fresh);
    return [...firsts].filter((pkg) => {
      const { name, version, path, recipe } = pkg;
      const build = `${scratch}/builds/${name}`;
      const identity = { name, version, origin: recipe!.origin };
      if (!locate(label(identity), () => filled.extract(identity, build))) return true;
      // A whole build that appeared meanwhile may already be in use, and stays.
      if (fresh || !isStored(pkg)) discard(path, buildStagingFolder());
      publish(build, path);
      onStored?.(pkg);
      return false;
    });
  });
  for (const pkg of doubtful) await installBuilds([pkg], installer, true);
  const rest = viewPackages.filter((pkg) => !firsts.has(pkg));
  if (rest.length > 0) await installBuilds(rest, installer, fresh);
}

export function canWriteStore(): boolean {
  return can("write", storeHome());
}

export function requireWritableStore(lacking: string): void {
  if (canWriteStore()) return;
  throw new UserError(`the store ${storeHome()} is read-only, and lacks ${lacking}`, {
    hint:
      "run `envknit install` as a user who can write to it, or set ENVKNIT_HOME to another folder",
  });
}

/**
 * Returns the packages that had to be installed. While that goes on, `onStored` gets the packages
 * that are ready: first those that the store held, and then each new one.
 */
export async function ensureBuilds(
  viewPackages: ViewPackage[],
  installer: Installer,
  onStored?: (stored: ViewPackage[]) => void,
): Promise<ViewPackage[]> {
  // A private copy may be the same build as another copy.
  const distinct = new Map(viewPackages.map((pkg) => [pkg.path, pkg]));
  let missing = [...distinct.values()].filter((pkg) => !isStored(pkg));
  if (missing.length === 0) return [];
  const names = someOf(missing.map(label), 3);
  requireWritableStore(names);
  // Installs of overlapping sets are safe side by side; this only spares doing the same work twice.
  const gate = `${area("locks")}/${digest(viewPackages.map(({ path }) => path).join("\n"))}`;
  makeFolder(gate);
  using _hold = await takeHold(gate, "exclusive", `another envknit that is installing ${names}`);
  recoverBuilds(missing);
  missing = missing.filter((pkg) => !isStored(pkg));
  if (missing.length === 0) return [];
  await installer.backend();
  const awaited = new Set(missing.map(({ path }) => path));
  await allEnded([
    installBuilds(missing, installer, false, (pkg) => onStored?.([pkg])),
    // The timer lets the backend start first.
    new Promise((resolve) => setTimeout(resolve)).then(() => {
      if (missing.length >= PACKAGES_WORTH_THREADS) startThreads();
      onStored?.(viewPackages.filter(({ path }) => !awaited.has(path)));
    }),
  ]);
  return missing;
}
