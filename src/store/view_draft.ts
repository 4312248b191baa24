// Lays out a view in a staging folder. Packages can be added in any order, so each is linked as
// soon as the store holds it, while the others are still being installed.

import { isMissing } from "../base/errors.ts";
import { FileBatch } from "../base/file_batch.ts";
import { linkOrCopy, makeFolder, makeFoldersFor, remove } from "../base/files.ts";
import { createStaging } from "../base/staging.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { placeInView, PREFIX } from "./builds.ts";
import { inheritBytecode } from "./bytecode.ts";
import { inView } from "./private_copies.ts";
import type { View } from "./view_info.ts";
import { DamagedPackage, sourceOf, type ViewFile, ViewLayout } from "./view_layout.ts";
import type { ViewPackage } from "./view_packages.ts";

export class ViewDraft {
  private readonly layout: ViewLayout;
  private readonly work: Disposable;
  private readonly batch = new FileBatch();
  private readonly linking: { paths: string[]; isDone(index: number): boolean }[] = [];
  /**
   * The files that are more than a link to the same path in their package, until they are written.
   */
  private readonly others: Set<string>;
  private damage: DamagedPackage | undefined;
  readonly folder: string;

  constructor(
    readonly view: string,
    readonly python: Interpreter,
    readonly viewPackages: ViewPackage[],
  ) {
    this.layout = new ViewLayout(view, python, viewPackages);
    this.others = new Set(this.layout.files.keys());
    const work = this.work = createStaging();
    this.folder = `${work.path}/view`;
    // Otherwise the first import would add this folder, and look like a change from outside.
    makeFolder(`${this.folder}/${python.sitePackages}/__pycache__`);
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
    for (const pkg of viewPackages) {
      const [inSite, beside]: [string[], string[]] = [[], []];
      this.layout.add(pkg, (path, file) => {
        if ("link" in file && file.link === undefined) {
          (path.startsWith(PREFIX) ? beside : inSite).push(path);
        } else this.others.add(path);
      });
      const site = `${this.folder}/${this.python.sitePackages}`;
      const places = beside.map((path) => path.slice(PREFIX.length));
      this.linking.push(
        { paths: inSite, isDone: this.batch.link(pkg.path, site, inSite) },
        { paths: beside, isDone: this.batch.link(`${pkg.path}/${PREFIX}`, this.folder, places) },
      );
    }
    this.writeAll(this.others.difference(this.layout.displaced));
    this.others.clear();
  }

  private write(path: string, file: ViewFile, target: string): void {
    if ("symlink" in file) {
      Deno.symlinkSync(file.symlink, target);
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

  private writeAll(paths: Iterable<string>): void {
    const places = new Map([...paths].map((path) => [path, this.placeOf(path)]));
    makeFoldersFor(this.folder, places.values());
    for (const [path, place] of places) {
      this.write(path, this.layout.files.get(path)!, `${this.folder}/${place}`);
    }
  }

  private placeOf(path: string): string {
    return placeInView(path, this.python.sitePackages);
  }

  /** Adds the remaining packages, and returns once every file is in its place. */
  complete(donor?: View): void {
    if (this.damage) throw this.damage;
    this.add(this.viewPackages);
    const { displaced } = this.layout;
    const site = `${this.folder}/${this.python.sitePackages}`;
    if (donor) inheritBytecode(this.batch, site, this.layout, inView(this.viewPackages), donor);
    this.batch.finish();
    for (const path of displaced) remove(`${this.folder}/${this.placeOf(path)}`);
    const left = this.linking.flatMap(({ paths, isDone }) => paths.filter((_, at) => !isDone(at)));
    this.writeAll(displaced.union(new Set(left)));
  }

  [Symbol.dispose](): void {
    this.batch[Symbol.dispose]();
    this.work[Symbol.dispose]();
  }
}
