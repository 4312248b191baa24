// Installs a locked environment, and makes it ready to launch.

import { UserError } from "../base/errors.ts";
import { notice } from "../base/output.ts";
import { parentOf } from "../base/paths.ts";
import { area } from "../base/places.ts";
import { rewatch } from "../base/stamps.ts";
import { count } from "../base/wording.ts";
import { environmentNamed } from "../project/config/model.ts";
import { settings } from "../project/config/settings.ts";
import { lockPath } from "../project/file_names.ts";
import { selectNeeds } from "../project/lock/graph.ts";
import { label, lockedAs, type LockedEnvironment } from "../project/lock/model.ts";
import { inEnvironment } from "../resolve/lock_environments.ts";
import type { LockedProject } from "../resolve/refresh.ts";
import { type Target, targetFor } from "../resolve/target.ts";
import { ensureBuilds } from "../store/install.ts";
import { type InstalledView, installView } from "../store/install_view.ts";
import { inView, routedPackages } from "../store/private_copies.ts";
import { installAt } from "../store/project_view.ts";
import {
  folderAt,
  type Link,
  linkedFolder,
  linkPath,
  pointLink,
  registerProject,
  unlinkEnvironment,
  viewLinkKind,
} from "../store/projects.ts";
import { pythonPathOf, runtimeWitnesses } from "../store/runtime.ts";
import { keyMark, VIEW_INFO } from "../store/view_info.ts";
import {
  isStored,
  packageFinder,
  type ViewPackage,
  witnessOfPackage,
} from "../store/view_packages.ts";
import { packagesOf, readView, tellingFolders } from "../store/views.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import type { Launch } from "./compose.ts";

export interface PrepareOptions {
  dev: boolean;
  offline?: boolean;
  /** False leaves out the package in the project's own folder, and keeps what that needs. */
  installProject?: boolean;
}

/** An environment's packages, as the folders that serve them here. */
export interface Selection {
  target: Target;
  viewPackages: ViewPackage[];
}

export interface Prepared extends Selection {
  /** The view's own folder, and its key. */
  view: string;
  key: string;
  /** The path by which commands run: the project's, or else the view's own. */
  prefix: string;
  nodeBin?: string;
}

/** Fills in what a lock of EnvKnit 0.x leaves out. Any later lock comes back as it is. */
export async function completeIfOld(
  target: Target,
  locked: LockedEnvironment,
): Promise<LockedEnvironment> {
  if (locked.inputs) return locked;
  const { completeOldLock } = await import("../resolve/complete_old_lock.ts");
  return completeOldLock(target, locked);
}

export function select(
  target: Target,
  locked: LockedEnvironment,
  dev: boolean,
  tools: string[] = [],
): Selection {
  const viewPackageOf = packageFinder(target, locked.packages);
  const needs = selectNeeds(locked, target.python.markers, dev, tools);
  return {
    target,
    viewPackages: routedPackages(needs, locked.inputs?.isolate ?? [], viewPackageOf),
  };
}

export async function selectEnvironment(
  { project, lock }: LockedProject,
  name: string,
  options: PrepareOptions,
  python?: Interpreter,
): Promise<Selection> {
  const target = await targetFor(
    environmentNamed(project.config, name),
    project.root,
    options.offline,
    python,
  );
  const selection = select(target, await completeIfOld(target, lockedAs(lock, name)), options.dev);
  const isWanted = ({ recipe }: ViewPackage): boolean =>
    options.installProject !== false || recipe?.item.requirement.path !== project.root;
  return { target, viewPackages: selection.viewPackages.filter(isWanted) };
}

function announceInstalled(installed: ViewPackage[], target: Target, started: number): void {
  if (installed.length === 0) return;
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  const packages = count(installed.length, "package");
  notice(`Installed ${packages} for ${target.environment.name} in ${seconds} s`);
}

/** Puts the selection's builds into the store, and makes no view of them. */
export async function storeBuilds({ target, viewPackages }: Selection): Promise<void> {
  const started = performance.now();
  announceInstalled(await ensureBuilds(viewPackages, target), target, started);
}

async function installWith(
  selection: Selection,
  install: () => Promise<InstalledView>,
): Promise<Prepared> {
  const started = performance.now();
  const { view, key, installed } = await install();
  const { target } = selection;
  announceInstalled(installed, target, started);
  for (const folder of tellingFolders(target.python.sitePackages)) rewatch(`${view}/${folder}`);
  return { ...selection, view, key, prefix: view };
}

/** Installs into a view that never changes. The project goes on using what it had. */
export function installSelection(selection: Selection): Promise<Prepared> {
  const { target, viewPackages } = selection;
  const previous = linkedFolder(target.root, "envs", target.environment.name);
  return installWith(selection, () => installView(viewPackages, target, { previous }));
}

/**
 * The runtime and editors find an environment by its path with dev packages. So that path must not
 * keep an old build of a folder that `--no-dev` has just built anew. The path gets the new build if
 * the store has all the dev packages, and is removed otherwise.
 */
async function followRebuilds(
  locked: LockedProject,
  { target, viewPackages }: Prepared,
): Promise<void> {
  const { root, environment: { name }, offline } = target;
  const linked = linkedFolder(root, "envs", name);
  const view = linked === undefined ? undefined : readView(linked);
  const builds = new Map((view ? packagesOf(view) : []).map((each) => [label(each), each.path]));
  const isRebuilt = (pkg: ViewPackage): boolean =>
    pkg.recipe?.item.requirement.path !== undefined &&
    (builds.get(label(pkg)) ?? pkg.path) !== pkg.path;
  if (!viewPackages.some(isRebuilt)) return;
  try {
    const whole = await selectEnvironment(locked, name, { dev: true, offline });
    if (whole.viewPackages.every(isStored)) {
      await installAt(linkPath(root, "envs", name), whole.viewPackages, target);
      return;
    }
  } catch (error) {
    // What is wrong with a dev package must not stop a command that leaves those out.
    if (!(error instanceof UserError)) throw error;
  }
  unlinkEnvironment(root, "envs", name);
}

/**
 * Installs an environment of a project at the path that it keeps. `commit` is called when the store
 * holds the packages, and before that path changes.
 */
export async function prepareEnvironment(
  locked: LockedProject,
  name: string,
  options: PrepareOptions,
  commit?: (selection: Selection) => void | Promise<void>,
): Promise<Prepared> {
  const { root } = locked.project;
  const path = linkPath(root, viewLinkKind(options.dev), name);
  const prepared = await inEnvironment(name, "install", async () => {
    const selection = await selectEnvironment(locked, name, options);
    const register = async (): Promise<void> => {
      try {
        await commit?.(selection);
      } catch (error) {
        // A failure in the caller's `commit` is no failure to install, and keeps its own message.
        if (error instanceof UserError) error.namesEnvironment = true;
        throw error;
      }
      registerProject(root);
    };
    const { viewPackages, target } = selection;
    return installWith(selection, () => installAt(path, viewPackages, target, register));
  });
  rewatch(`${path}/pyvenv.cfg`);
  if (!options.dev) await followRebuilds(locked, prepared);
  // A read-only store cannot move the link.
  return folderAt(path) === prepared.view ? { ...prepared, prefix: path } : prepared;
}

/** Installs an environment on another Python than its own. Editors keep the one that they have. */
export async function prepareOnPython(
  locked: LockedProject,
  name: string,
  options: PrepareOptions,
  python: Interpreter,
): Promise<Prepared> {
  const prepared = await inEnvironment(
    name,
    "install",
    async () => installSelection(await selectEnvironment(locked, name, options, python)),
  );
  registerProject(locked.project.root);
  return prepared;
}

function nodeLink(name: string, nodeBin: string | undefined): Link[] {
  return nodeBin?.startsWith(`${area("node")}/`) ? [["node", name, parentOf(nodeBin)]] : [];
}

/** The links that `prepareEnvironment` and `provideNode` made. */
export function linksOf(
  { target: { environment: { name } }, view, nodeBin }: Prepared,
  dev: boolean,
): Link[] {
  return [[viewLinkKind(dev), name, view], ...nodeLink(name, nodeBin)];
}

/** `prepared` with the Node that its environment pins, if it pins one. */
export async function provideNode(
  prepared: Prepared,
  { project }: LockedProject,
): Promise<Prepared> {
  const { nodeVersion, name } = prepared.target.environment;
  if (nodeVersion === undefined) return prepared;
  const { findOrInstallNode } = await import("../resolve/node.ts");
  const nodeBin = await findOrInstallNode(
    nodeVersion,
    prepared.target,
    project.config.nodeDownload,
  );
  for (const [kind, , node] of nodeLink(name, nodeBin)) {
    pointLink(linkPath(project.root, kind, name), node);
  }
  rewatch(area("node"));
  return { ...prepared, nodeBin };
}

export function launchOf(
  { target, viewPackages, view, prefix, nodeBin }: Prepared,
  locked: LockedProject | undefined,
): Launch {
  return {
    environment: target.environment.name,
    view: prefix,
    sitePackages: target.python.sitePackages,
    nodeBin,
    lock: locked && lockPath(locked.project.root),
    // Another Python would give an isolated package the shared versions, so PYTHONPATH leaves such
    // a package out.
    pythonPath: pythonPathOf(
      inView(viewPackages).filter(({ routing }) => !routing?.isWatched).map(({ path }) => path),
    ),
    unmanagedFolders: viewPackages.filter(({ unmanaged }) => unmanaged).map(({ path }) => path),
    packagesDir: settings().packagesDir,
    // The view may change under the command, and PYTHONPATH and the runtime lead to the builds.
    needs: [
      view,
      prefix,
      ...nodeBin ? [parentOf(nodeBin)] : [],
      ...viewPackages.map(({ path }) => path),
    ],
  };
}

/** The paths whose absence shows that something of `prepared` was changed or deleted. */
export function witnessesOf(prepared: Prepared[]): string[] {
  const paths = prepared.flatMap(({ view, key, viewPackages, nodeBin }) => [
    keyMark(view, key),
    ...[VIEW_INFO, "pyvenv.cfg"].map((name) => `${view}/${name}`),
    ...viewPackages.map((pkg) => witnessOfPackage(pkg)),
    ...nodeBin ? [`${nodeBin}/node`] : [],
  ]);
  return [...new Set(paths), ...runtimeWitnesses()];
}
