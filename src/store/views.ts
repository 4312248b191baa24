// A view: a real virtualenv, linked from builds and shared by every project with the same packages.

import { isMissing, UserError } from "../base/errors.ts";
import {
  exists,
  linkOrCopy,
  listFolder,
  makeFolder,
  makeFoldersFor,
  readJson,
  stat,
} from "../base/files.ts";
import { lock } from "../base/flock.ts";
import { digest } from "../base/hash.ts";
import { area, storeHome } from "../base/home.ts";
import { warn, withProgress } from "../base/output.ts";
import { nameOf } from "../base/paths.ts";
import { createStaging, discard, publish } from "../base/staging.ts";
import { count, someOf } from "../base/wording.ts";
import { settings } from "../project/settings.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { inheritBytecode } from "./bytecode.ts";
import type { Part } from "./parts.ts";
import { inView } from "./private_copies.ts";
import { runtimeName } from "./runtime.ts";
import { DamagedPart, layoutSignature, viewLayout } from "./view_layout.ts";

export const VIEW_INFO = "envknit-view.json";

interface ViewPackage {
  name: string;
  version: string;
  path: string;
  private_to?: string;
  dependencies?: string[];
}

interface ViewInfo {
  format: 1;
  home: string;
  packages_dir: string;
  python: { executable: string; version: string };
  site_packages: string;
  runtime: string;
  packages: ViewPackage[];
  /** The private copies that stay outside the view. */
  private?: ViewPackage[];
  /** What `bin` and `site-packages` held when the view was made. */
  entries: string[];
}

export interface View extends ViewInfo {
  path: string;
}

export function viewPath(python: Interpreter, parts: Part[]): string {
  const identity = [
    // Scripts hold the view's absolute path, so a moved store needs new views.
    [storeHome(), settings().packagesDir, python.executable, python.version],
    layoutSignature(),
    parts.map(({ path, plain, routing }) =>
      plain ? [path, stat(path)?.mtime] : routing ? [path, routing] : path
    ),
  ];
  return `${area("views")}/${digest(JSON.stringify(identity))}`;
}

export function readView(path: string): View | undefined {
  const info = readJson<ViewInfo>(`${path}/${VIEW_INFO}`);
  return info?.format === 1 ? { ...info, path } : undefined;
}

/** Every package that a view needs from the store, inside it or not. */
export function packagesOf(view: View): ViewPackage[] {
  return [...view.packages, ...view.private ?? []];
}

function viewPackage({ name, version, path, routing }: Part): ViewPackage {
  return {
    name,
    version,
    path,
    private_to: routing?.privateTo,
    dependencies: routing?.dependencies,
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

/** Makes the view at `path`, in place of any that is there. */
export function createView(path: string, python: Interpreter, parts: Part[], donor?: View): void {
  const layout = viewLayout(path, python, parts);
  using work = createStaging();
  const draft = `${work.path}/view`;
  makeFoldersFor(draft, layout.keys());
  // Otherwise the first import would add this folder, and look like a change from outside.
  makeFolder(`${draft}/${python.sitePackages}/__pycache__`);
  for (const [place, file] of layout) {
    const target = `${draft}/${place}`;
    if ("symlink" in file) {
      Deno.symlinkSync(file.symlink, target);
    } else if ("content" in file) {
      Deno.writeFileSync(target, file.content, {
        mode: file.executable ? 0o555 : 0o444,
        createNew: true,
      });
    } else {
      try {
        linkOrCopy(file.link, target);
      } catch (error) {
        throw isMissing(error) ? new DamagedPart(file.part) : error;
      }
    }
  }
  if (donor) inheritBytecode(draft, layout, donor);
  const outside = parts.filter(({ routing }) => routing?.isOutside);
  const info: ViewInfo = {
    format: 1,
    home: storeHome(),
    packages_dir: settings().packagesDir,
    python: { executable: python.executable, version: python.version },
    site_packages: python.sitePackages,
    runtime: runtimeName(),
    packages: inView(parts).map(viewPackage),
    private: outside.length > 0 ? outside.map(viewPackage) : undefined,
    entries: entriesOf(draft, python.sitePackages),
  };
  Deno.writeTextFileSync(`${draft}/${VIEW_INFO}`, `${JSON.stringify(info, null, 1)}\n`, {
    mode: 0o444,
  });
  discard(path);
  publish(draft, path);
}

/**
 * Makes the view unless a whole one is there. `remake` is asked for each build that proves damaged.
 */
export async function ensureView(
  path: string,
  python: Interpreter,
  parts: Part[],
  donor: View | undefined,
  remake: (part: Part) => Promise<void>,
): Promise<void> {
  // Only the holder replaces the view, so one that a command has begun to use is never swapped.
  const gate = `${area("locks")}/${digest(path)}`;
  makeFolder(gate);
  using _hold = await lock(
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
  for (const remade = new Set<Part>();;) {
    try {
      const label = `Linking ${count(parts.length, "package")}`;
      return await withProgress(
        label,
        () => Promise.resolve(createView(path, python, parts, changes ? undefined : donor)),
      );
    } catch (error) {
      if (!(error instanceof DamagedPart)) throw error;
      if (remade.has(error.part) || !error.part.recipe) {
        throw new UserError(error.message, {
          hint: "delete that folder, and run `envknit install`",
        });
      }
      remade.add(error.part);
      await remake(error.part);
    }
  }
}
