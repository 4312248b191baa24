// Fills the store with the builds that it lacks.

import type { Backend, InstallItem } from "../backends/backend.ts";
import { locate, UserError } from "../base/errors.ts";
import { startThreads } from "../base/file_batch.ts";
import { can, listFolder, makeFolder, readJson, readText, remove } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { takeHold } from "../base/holds.ts";
import { distinct } from "../base/lists.ts";
import { area, storeFolder } from "../base/places.ts";
import { holdsSecret, stripCredentials } from "../base/redact.ts";
import { createStaging, discard, publish } from "../base/staging.ts";
import { allEnded } from "../base/subprocess.ts";
import { someOf } from "../base/wording.ts";
import { normalizeName } from "../packaging/names.ts";
import { label } from "../project/lock/model.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { createVirtualenv } from "../toolchains/virtualenv.ts";
import { buildStagingFolder } from "./access.ts";
import { distributionsIn } from "./record.ts";
import { recoverBuilds } from "./recover.ts";
import { FilledVirtualenv } from "./split.ts";
import { isStored, type ViewPackage } from "./view_packages.ts";
import { createView } from "./views.ts";

/** This many packages have enough files to keep other threads busy. */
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
  { fresh = false, parent = buildStagingFolder(), builtAmong }: {
    fresh?: boolean;
    parent?: string;
    /** The packages to build the items among, rather than in isolation. */
    builtAmong?: ViewPackage[];
  },
  take: (virtualenv: string, scratch: string) => T,
): Promise<T> {
  const backend = await installer.backend();
  using work = createStaging(parent);
  const virtualenv = `${work.path}/venv`;
  createVirtualenv(virtualenv, installer.python);
  const buildEnvironment = builtAmong && `${work.path}/build-environment`;
  if (builtAmong) createView(buildEnvironment!, installer.python, builtAmong);
  const authorized = items.map((item) => ({ ...installer.authorize(item), buildEnvironment }));
  await backend.install(virtualenv, authorized, fresh);
  removeSecretOrigins(`${virtualenv}/${installer.python.sitePackages}`);
  return take(virtualenv, work.path);
}

interface SourceFacts {
  name: string;
  version: string;
  extras: string[];
}

const inspected = new Map<string, Promise<SourceFacts>>();

/**
 * The metadata of a source, where that is only known once it is built. One build serves a command.
 */
export function inspectSource(item: InstallItem, installer: Installer): Promise<SourceFacts> {
  const { url, path, editable } = item.requirement;
  const key = JSON.stringify([url, path, editable, installer.python.executable]);
  const inspect = (virtualenv: string): SourceFacts => {
    const site = `${virtualenv}/${installer.python.sitePackages}`;
    const [{ name, version, info } = { name: "", version: "", info: "" }] = distributionsIn(site);
    const lines = (readText(`${site}/${info}/METADATA`) ?? "").matchAll(
      /^Provides-Extra: *(\S+)/gim,
    );
    return { name, version, extras: [...lines].map(([, extra]) => normalizeName(extra!)) };
  };
  if (!inspected.has(key)) inspected.set(key, withInstalled([item], installer, {}, inspect));
  return inspected.get(key)!;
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
  // A package without build isolation is installed alone, after those that it is built among.
  const ordinary = viewPackages.filter(({ recipe }) => !recipe!.builtAmong);
  const batch = ordinary.length > 0 ? ordinary : viewPackages.slice(0, 1);
  const builtAmong = batch[0]!.recipe!.builtAmong?.();
  // A virtualenv holds one version of a package, so a second one waits for another.
  const firsts = new Set(new Map(batch.toReversed().map((pkg) => [pkg.name, pkg])).values());
  const items = viewPackages.filter((pkg) => firsts.has(pkg)).map(({ recipe }) => recipe!.item);
  const doubtful = await withInstalled(
    items,
    installer,
    { fresh, builtAmong },
    (virtualenv, scratch) => {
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
    },
  );
  for (const pkg of doubtful) await installBuilds([pkg], installer, true);
  const rest = viewPackages.filter((pkg) => !firsts.has(pkg));
  if (rest.length > 0) await installBuilds(rest, installer, fresh);
}

export function canWriteStore(): boolean {
  return can("write", storeFolder());
}

export function requireWritableStore(lacking: string): void {
  if (canWriteStore()) return;
  throw new UserError(`the store ${storeFolder()} is read-only, and lacks ${lacking}`, {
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
  const lacking = viewPackages.filter((pkg) => !isStored(pkg));
  const forBuilding = lacking.flatMap(({ recipe }) => recipe?.builtAmong?.() ?? []);
  // A private copy may be the same build as another copy.
  let missing = distinct(
    [...forBuilding.filter((pkg) => !isStored(pkg)), ...lacking],
    ({ path }) => path,
  );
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
