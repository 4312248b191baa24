// A view: a real virtualenv, linked from builds and shared by every project with the same packages.

import { UserError } from "../base/errors.ts";
import { exists, listFolder, makeFolder, readJson, stat } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { takeHold } from "../base/holds.ts";
import { area, storeHome } from "../base/home.ts";
import { warn, withProgress } from "../base/output.ts";
import { nameOf } from "../base/paths.ts";
import { discard, publish } from "../base/staging.ts";
import { count, someOf } from "../base/wording.ts";
import { settings } from "../project/config/settings.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { inView } from "./private_copies.ts";
import { runtimeName } from "./runtime.ts";
import { ViewDraft } from "./view_draft.ts";
import { type PackageRecord, type View, VIEW_INFO, type ViewInfo } from "./view_info.ts";
import { DamagedPackage, layoutSignature } from "./view_layout.ts";
import type { ViewPackage } from "./view_packages.ts";

export function viewPath(python: Interpreter, viewPackages: ViewPackage[]): string {
  const identity = [
    // Scripts hold the view's absolute path, so a moved store needs new views.
    [storeHome(), settings().packagesDir, python.executable, python.version],
    layoutSignature(),
    viewPackages.map(({ path, unmanaged, routing, relaxed }) => {
      if (unmanaged) return [path, stat(path)?.mtime];
      return relaxed ? [path, routing, relaxed] : routing ? [path, routing] : path;
    }),
  ];
  return `${area("views")}/${digest(JSON.stringify(identity))}`;
}

export function readView(path: string): View | undefined {
  const info = readJson<ViewInfo>(`${path}/${VIEW_INFO}`);
  return info?.format === 1 ? { ...info, path } : undefined;
}

/** Every package that a view needs from the store, inside it or not. */
export function packagesOf(view: View): PackageRecord[] {
  return [...view.packages, ...view.private ?? []];
}

function recordOf({ name, version, path, routing, relaxed }: ViewPackage): PackageRecord {
  return {
    name,
    version,
    path,
    listed: routing?.isListed,
    private_to: routing?.privateTo,
    dependencies: routing?.dependencies,
    relaxed,
  };
}

export function storedViews(): View[] {
  return listFolder(area("views")).flatMap((key) => readView(`${area("views")}/${key}`) ?? []);
}

/** The folders whose entries change when something is installed into a view or removed from it. */
export function tellingFolders(sitePackages: string): string[] {
  return ["bin", sitePackages];
}

function entriesOf(view: string, sitePackages: string): string[] {
  return tellingFolders(sitePackages).flatMap((folder) =>
    listFolder(`${view}/${folder}`).filter((name) => name !== "__pycache__").map((name) =>
      `${folder}/${name}`
    )
  );
}

/**
 * What was added to or removed from a view's top level; undefined where there is no view at all.
 */
function outsideChanges(path: string): string[] | undefined {
  const view = readView(path);
  if (view === undefined || !exists(`${path}/pyvenv.cfg`)) return undefined;
  const changed = new Set(entriesOf(path, view.site_packages)).symmetricDifference(
    new Set(view.entries),
  );
  return [...changed].map(nameOf).sort();
}

export function isIntact(path: string): boolean {
  return outsideChanges(path)?.length === 0;
}

/** Completes a draft, and puts it in place of any view that is there. */
function publishView(draft: ViewDraft, donor?: View): void {
  const { view: path, folder, python, viewPackages } = draft;
  draft.complete(donor);
  const outside = viewPackages.filter(({ routing }) => routing?.isOutside);
  const info: ViewInfo = {
    format: 1,
    home: storeHome(),
    packages_dir: settings().packagesDir,
    python: { executable: python.executable, version: python.version },
    site_packages: python.sitePackages,
    runtime: runtimeName(),
    packages: inView(viewPackages).map(recordOf),
    private: outside.length > 0 ? outside.map(recordOf) : undefined,
    entries: entriesOf(folder, python.sitePackages),
  };
  Deno.writeTextFileSync(`${folder}/${VIEW_INFO}`, `${JSON.stringify(info, null, 1)}\n`, {
    mode: 0o444,
  });
  discard(path);
  publish(folder, path);
}

export function createView(path: string, python: Interpreter, viewPackages: ViewPackage[]): void {
  using draft = new ViewDraft(path, python, viewPackages);
  publishView(draft);
}

/**
 * Makes the view unless a whole one is there. `remake` is asked for each build that proves damaged.
 * `begun` is a draft of this view that has had a head start.
 */
export async function ensureView(
  path: string,
  python: Interpreter,
  viewPackages: ViewPackage[],
  { donor, begun }: { donor?: View; begun?: ViewDraft },
  remake: (pkg: ViewPackage) => Promise<void>,
): Promise<void> {
  // Only the holder replaces the view, so one that a command has begun to use is never swapped.
  const gate = `${area("locks")}/${digest(path)}`;
  makeFolder(gate);
  using _hold = await takeHold(
    gate,
    "exclusive",
    "another envknit that is linking the same environment",
  );
  const changes = outsideChanges(path);
  if (changes?.length === 0) return;
  if (changes) {
    warn(
      `something other than envknit changed this shared environment (${
        someOf(changes, 4)
      }); restoring it`,
      "use `envknit add` or `envknit run --with` rather than `pip install`",
    );
  }
  for (const remade = new Set<ViewPackage>();;) {
    try {
      const label = `Linking ${count(viewPackages.length, "package")}`;
      using draft = (remade.size === 0 && begun) || new ViewDraft(path, python, viewPackages);
      return await withProgress(
        label,
        () => Promise.resolve(publishView(draft, changes ? undefined : donor)),
      );
    } catch (error) {
      if (!(error instanceof DamagedPackage)) throw error;
      if (remade.has(error.pkg) || !error.pkg.recipe) {
        throw new UserError(error.message, {
          hint: "delete that folder, and run `envknit install`",
        });
      }
      remade.add(error.pkg);
      await remake(error.pkg);
    }
  }
}
