// Lays out a view in a staging folder. Packages can be added in any order, so each is linked as
// soon as the store holds it, while the others are still being installed. No list of all the paths
// is kept: where two packages have the same one, the second link fails, and that is settled last.

import { errorCode, isMissing } from "../base/errors.ts";
import { FileBatch, type Undone } from "../base/file_batch.ts";
import { linkOrCopy, makeFolder, makeFoldersFor } from "../base/files.ts";
import { createStaging } from "../base/staging.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { linkInVirtualenv } from "../toolchains/virtualenv.ts";
import { placeInView, PREFIX } from "./builds.ts";
import { bytecodeToInherit } from "./bytecode.ts";
import type { View } from "./view_info.ts";
import { DamagedPackage, sourceOf, type ViewFile, ViewLayout } from "./view_layout.ts";
import type { ViewPackage } from "./view_packages.ts";

function write(path: string, file: ViewFile, target: string): void {
  if ("symlink" in file) {
    linkInVirtualenv(file.symlink, target);
  } else if ("content" in file) {
    const mode = file.executable ? 0o555 : 0o444;
    Deno.writeFileSync(target, file.content, { mode, createNew: true });
  } else {
    try {
      linkOrCopy(sourceOf(path, file), target);
    } catch (error) {
      throw isMissing(error) ? new DamagedPackage(file.pkg) : error;
    }
  }
}

/** Writes `files` into the view in `folder`. Returns the paths that something else had taken. */
export function writeViewFiles(
  folder: string,
  sitePackages: string,
  files: [string, ViewFile][],
): string[] {
  makeFoldersFor(folder, files.map(([path]) => placeInView(path, sitePackages)));
  return files.flatMap(([path, file]) => {
    try {
      write(path, file, `${folder}/${placeInView(path, sitePackages)}`);
      return [];
    } catch (error) {
      if (errorCode(error) !== "EEXIST") throw error;
      return path;
    }
  });
}

export class ViewDraft {
  private readonly layout: ViewLayout;
  private readonly work: Disposable;
  private readonly batch = new FileBatch();
  private readonly pending: Set<ViewPackage>;
  /** The files that are more than a link to the same path in their package. */
  private readonly unwritten: [string, ViewFile][];
  /** These give the paths that were taken already, or that could not be linked. */
  private readonly unsettled: Undone[] = [];
  /** The folders of `site-packages` that hold Python sources. */
  private readonly sourceFolders = new Set<string>();
  private damage: DamagedPackage | undefined;
  private readonly site: string;
  readonly folder: string;

  constructor(
    readonly view: string,
    readonly python: Interpreter,
    readonly viewPackages: ViewPackage[],
  ) {
    this.layout = new ViewLayout(view, python, viewPackages);
    this.pending = new Set(this.layout.packages);
    this.unwritten = [...this.layout.own];
    const work = this.work = createStaging();
    this.folder = `${work.path}/view`;
    this.site = `${this.folder}/${python.sitePackages}`;
    // The first import would otherwise add `__pycache__`, which would look like a change from
    // outside.
    makeFolder(`${this.site}/__pycache__`);
    makeFolder(`${this.folder}/.envknit`);
  }

  /**
   * Starts to link `viewPackages` ahead of the others. Damage to one is left for `complete` to
   * throw.
   */
  begin(viewPackages: ViewPackage[]): void {
    try {
      if (this.damage === undefined) this.add(viewPackages);
    } catch (error) {
      if (!(error instanceof DamagedPackage)) throw error;
      this.damage = error;
    }
  }

  private add(viewPackages: ViewPackage[]): void {
    for (const pkg of viewPackages.filter((each) => this.pending.delete(each))) {
      const [inSite, beside]: [string[], string[]] = [[], []];
      this.layout.eachFileOf(pkg, (path, file) => {
        if (!("link" in file) || file.link !== undefined) this.unwritten.push([path, file]);
        else if (path.startsWith(PREFIX)) beside.push(path.slice(PREFIX.length));
        else inSite.push(path);
        if (path.endsWith(".py")) this.sourceFolders.add(path.slice(0, path.lastIndexOf("/") + 1));
      });
      const undone = this.batch.link(`${pkg.path}/${PREFIX}`, this.folder, beside);
      this.unsettled.push(
        () => undone().map((place) => PREFIX + place),
        this.batch.link(pkg.path, this.site, inSite),
      );
    }
    const taken = writeViewFiles(this.folder, this.python.sitePackages, this.unwritten.splice(0));
    this.unsettled.push(() => taken);
  }

  /** Adds the remaining packages, and returns once every file is in its place. */
  complete(donor?: View): void {
    if (this.damage) throw this.damage;
    this.add(this.viewPackages);
    if (donor) {
      const paths = bytecodeToInherit(donor, this.layout, [...this.sourceFolders]);
      // What cannot be linked is compiled again.
      this.batch.link(`${donor.path}/${donor.site_packages}`, this.site, paths);
    }
    this.batch.finish();
    const unsettled = new Set(this.unsettled.flatMap((undone) => undone()));
    if (unsettled.size > 0) this.settle(this.layout.files(unsettled));
  }

  private settle(files: Map<string, ViewFile>): void {
    try {
      const site = this.python.sitePackages;
      for (const path of writeViewFiles(this.folder, site, [...files])) {
        const target = `${this.folder}/${placeInView(path, site)}`;
        Deno.removeSync(target);
        write(path, files.get(path)!, target);
      }
    } catch (error) {
      if (errorCode(error) !== undefined) this.layout.refuseFileAsFolder();
      throw error;
    }
  }

  [Symbol.dispose](): void {
    this.batch[Symbol.dispose]();
    this.work[Symbol.dispose]();
  }
}
