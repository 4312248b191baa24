// Changes a view in place: it unlinks the packages that left, and links those that came.

import { FileBatch } from "../base/file_batch.ts";
import {
  exists,
  listFolder,
  lstat,
  remove,
  rename,
  replaceFile,
  whichExist,
} from "../base/files.ts";
import { caseless, nameOf, parentOf } from "../base/paths.ts";
import { asInUse, createStaging } from "../base/staging.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { BUILD_FILES, BUILD_INFO, placeInView, PREFIX, readFileList } from "./builds.ts";
import { writeViewFiles } from "./view_draft.ts";
import { markFinished, markUnfinished, type View, VIEW_INFO } from "./view_info.ts";
import { keptCopyOf, startupFiles, type ViewFile, ViewLayout } from "./view_layout.ts";
import type { ViewPackage } from "./view_packages.ts";
import { finishView } from "./views.ts";

/**
 * The change cannot be made in place, as where two packages ship one file. Only a new view settles
 * whose that is.
 */
class NeedsNewView extends Error {}

export class ViewChange {
  private readonly layout: ViewLayout;
  /** The places of envknit's own files, and of the folders that lead to those, in lower case. */
  private readonly reserved = new Set([VIEW_INFO, ".envknit/"]);
  /** Files and whole folders that belong to a package which leaves or comes, and to no other. */
  private readonly cleared: string[] = [];
  private readonly coming = new Map<ViewPackage, [string, ViewFile][]>();

  private constructor(
    private readonly view: View,
    private readonly python: Interpreter,
    private readonly viewPackages: ViewPackage[],
  ) {
    const site = view.site_packages;
    this.layout = new ViewLayout(view.path, python, viewPackages);
    for (const path of this.layout.own.keys()) {
      const place = caseless(placeInView(path, site));
      this.reserved.add(place);
      for (const { index } of place.matchAll(/\//g)) this.reserved.add(place.slice(0, index + 1));
    }
    const after = this.layout.packages.map(({ path }) => path);
    const staying = view.packages.map(({ path }) => path).filter((path) => after.includes(path));
    for (const pkg of view.packages.filter(({ path }) => !staying.includes(path))) {
      const kept = [BUILD_FILES, BUILD_INFO].map((file) => keptCopyOf(pkg.name, file));
      // The build may be gone from the store, so the list is the view's own copy.
      const list = readFileList(`${view.path}/${kept[0]}`);
      if (list === undefined) throw new NeedsNewView();
      this.claim([...kept, ...list.files.map(([path]) => placeInView(path, site))], "", staying);
    }
    for (const pkg of this.layout.packages.filter(({ path }) => !staying.includes(path))) {
      const files: [string, ViewFile][] = [];
      this.layout.eachFileOf(pkg, (path, file) => files.push([path, file]));
      const others = after.filter((path) => path !== pkg.path);
      this.claim(files.map(([path]) => placeInView(path, site)), "", others);
      this.coming.set(pkg, files);
    }
  }

  /** Touches nothing. Undefined where the view has to be linked afresh instead. */
  static plan(
    view: View,
    python: Interpreter,
    viewPackages: ViewPackage[],
  ): ViewChange | undefined {
    try {
      return new ViewChange(view, python, viewPackages);
    } catch (error) {
      if (error instanceof NeedsNewView) return undefined;
      throw error;
    }
  }

  /** Those of `builds` that put something at `place`. */
  private fillersOf(place: string, builds: string[]): string[] {
    const site = `${this.view.site_packages}/`;
    const paths = [PREFIX + place, ...place.startsWith(site) ? [place.slice(site.length)] : []];
    const found = paths.map((path) => whichExist(builds.map((build) => `${build}/${path}`)));
    return builds.filter((_, index) => found.some((answers) => answers[index]));
  }

  /** Finds the largest parts of `places`, which lie in `folder`, that none of `others` fills. */
  private claim(places: string[], folder: string, others: string[]): void {
    const entryOf = (place: string): string =>
      place.slice(0, place.indexOf("/", folder.length) + 1 || undefined);
    for (const [entry, below] of Map.groupBy(places, entryOf)) {
      const place = entry.replace(/\/$/, "");
      const isFolder = place !== entry;
      // On Windows, the `lib` that a wheel brings is the `Lib` of the virtualenv.
      const isOurFolder = this.reserved.has(`${caseless(place)}/`);
      if (isOurFolder && isFolder) {
        this.claim(below, entry, others);
        continue;
      }
      if (isOurFolder || this.reserved.has(caseless(place))) throw new NeedsNewView();
      const sharers = this.fillersOf(place, others);
      if (sharers.length === 0) this.cleared.push(place);
      else if (isFolder && this.fillersOf(entry, sharers).length === sharers.length) {
        this.claim(below, entry, sharers);
      } else throw new NeedsNewView();
    }
  }

  /** Python trusts bytecode by its source's size and second, which the next source can share. */
  private removeBytecode(place: string): void {
    const path = `${this.view.path}/${place}`;
    const cache = `${parentOf(path)}/__pycache__`;
    if (!path.endsWith(".py") || !exists(cache)) return;
    for (const name of listFolder(cache)) {
      if (name.startsWith(nameOf(path).slice(0, -"py".length))) remove(`${cache}/${name}`);
    }
  }

  /** Moves what leaves into `folder`. If a running program has any of it open, all moves back. */
  private moveOut(folder: string): void {
    const paths = [...new Set(this.cleared)].map((place) => `${this.view.path}/${place}`).filter(
      lstat,
    );
    for (const [index, path] of paths.entries()) {
      try {
        if (lstat(path)) rename(path, `${folder}/${index}`);
      } catch (error) {
        for (let earlier = index - 1; earlier >= 0; earlier--) {
          if (lstat(`${folder}/${earlier}`)) rename(`${folder}/${earlier}`, paths[earlier]!);
        }
        const { path: _, ...info } = this.view;
        markFinished(this.view.path, info);
        throw asInUse(error, path);
      }
    }
  }

  /** The caller holds the views alone, and has seen that nobody else uses this one. */
  apply(): void {
    const { path: view, site_packages: site } = this.view;
    markUnfinished(view);
    using leaving = createStaging();
    this.moveOut(leaving.path);
    for (const place of new Set(this.cleared)) this.removeBytecode(place);
    using batch = new FileBatch();
    const isPlainLink = ([path, file]: [string, ViewFile]): boolean =>
      "link" in file && file.link === undefined && !path.startsWith(PREFIX);
    const linking = [...this.coming].map(([pkg, files]) => ({
      files,
      undone: batch.link(pkg.path, `${view}/${site}`, files.filter(isPlainLink).map(([at]) => at)),
    }));
    batch.finish();
    for (const { files, undone } of linking) {
      const left = new Set(undone());
      writeViewFiles(view, site, files.filter((each) => !isPlainLink(each) || left.has(each[0])));
    }
    for (const [place, text] of startupFiles(this.python, this.viewPackages)) {
      if (text === undefined) remove(`${view}/${place}`);
      else replaceFile(`${view}/${place}`, text, 0o444);
    }
    finishView(view, this.python, this.viewPackages);
  }
}
