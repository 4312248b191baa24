// Finds a view that holds a set of packages: one that the store has, or a new one.

import { UserError } from "../base/errors.ts";
import { exists, makeFolder } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { takeHold } from "../base/holds.ts";
import { warn, withProgress } from "../base/output.ts";
import { area } from "../base/places.ts";
import { discard } from "../base/staging.ts";
import { count, someOf } from "../base/wording.ts";
import { buildStagingFolder } from "./access.ts";
import { ensureBuilds, type Installer, requireWritableStore } from "./install.ts";
import { requireIsolation } from "./private_copies.ts";
import { ensureRuntime } from "./runtime.ts";
import { ViewDraft } from "./view_draft.ts";
import { holdViews, keyMark, pinView, type View } from "./view_info.ts";
import { DamagedPackage } from "./view_layout.ts";
import type { ViewPackage } from "./view_packages.ts";
import {
  findView,
  isIntact,
  newViewPath,
  outsideChanges,
  publishView,
  readView,
  viewKey,
} from "./views.ts";

export interface InstalledView {
  /** The view's own folder. */
  view: string;
  key: string;
  /** The packages that the store did not have before. */
  installed: ViewPackage[];
}

export interface Placement {
  /** The view that this one succeeds. It lends its bytecode. */
  previous?: string;
  /** The only folder that will do. What is there gets replaced. */
  at?: string;
  /** Called when the packages are known to fit into one view, before that is put to use. */
  commit?(): Promise<void>;
  /** Records a use of the view, after which no change in place will touch it. */
  keep?(view: string): void;
}

/** One search for a view, and the making of it where there is none. */
class ViewInstall implements Disposable {
  readonly key: string;
  readonly installed: ViewPackage[] = [];
  /** A draft that has had a head start, while other builds were being installed. */
  private begun: ViewDraft | undefined;

  constructor(
    private readonly viewPackages: ViewPackage[],
    private readonly installer: Installer,
    private readonly placement: Placement,
  ) {
    this.key = viewKey(installer.python, viewPackages);
  }

  private find(): string | undefined {
    const { at, previous } = this.placement;
    if (at === undefined) return findView(this.key, previous);
    return exists(keyMark(at, this.key)) ? at : undefined;
  }

  private draft(view = this.placement.at ?? newViewPath()): ViewDraft {
    return new ViewDraft(view, this.installer.python, this.viewPackages);
  }

  async storeBuilds(): Promise<void> {
    this.installed.push(
      ...await ensureBuilds(this.viewPackages, this.installer, (stored) => {
        if (this.begun === undefined && this.find() !== undefined) return;
        if (this.begun === undefined) ensureRuntime();
        (this.begun ??= this.draft()).begin(stored);
      }),
    );
  }

  /** The hold keeps another's change in place from looking like damage. */
  private async inspect(): Promise<{ view?: string; changes?: string[] }> {
    using _hold = await holdViews("shared");
    const view = this.find();
    return { view, changes: view === undefined ? undefined : outsideChanges(view) };
  }

  /** A whole view. One that something else has changed is restored in its folder. */
  async ensureView(): Promise<string> {
    const first = await this.inspect();
    if (first.changes?.length === 0) return first.view!;
    requireWritableStore("a virtualenv for these packages on this Python");
    // Only the holder replaces the view, so one that a command has begun to use is never swapped.
    const gate = `${area("locks")}/${digest(this.placement.at ?? this.key)}`;
    makeFolder(gate);
    const waitingFor = "another envknit that is linking the same environment";
    using _hold = await takeHold(gate, "exclusive", waitingFor);
    const { view, changes } = await this.inspect();
    if (changes?.length === 0) return view!;
    if (changes) {
      warn(
        `something other than envknit changed this environment (${
          someOf(changes, 4)
        }); restoring it`,
        "use `envknit add` or `envknit run --with` rather than `pip install`",
      );
    }
    const { previous } = this.placement;
    const lends = view === undefined && previous !== undefined && isIntact(previous);
    return await this.link(view, lends ? readView(previous) : undefined);
  }

  /** Links the packages afresh. Each build that proves damaged is made again, once. */
  private async link(view: string | undefined, donor: View | undefined): Promise<string> {
    const label = `Linking ${count(this.viewPackages.length, "package")}`;
    for (const remade = new Set<ViewPackage>();;) {
      try {
        using draft = (view === undefined && this.begun) || this.draft(view);
        if (draft === this.begun) this.begun = undefined;
        await withProgress(label, () => Promise.resolve(draft.complete(donor)));
        if (this.placement.at !== undefined) await this.placement.commit?.();
        using _hold = exists(draft.view) ? await holdViews("exclusive") : undefined;
        publishView(draft);
        return draft.view;
      } catch (error) {
        if (!(error instanceof DamagedPackage)) throw error;
        const { pkg } = error;
        if (remade.has(pkg) || !pkg.recipe) {
          throw new UserError(error.message, {
            hint: "delete that folder, and run `envknit install`",
          });
        }
        remade.add(pkg);
        discard(pkg.path, buildStagingFolder());
        this.installed.push(...await ensureBuilds([pkg], this.installer));
      }
    }
  }

  [Symbol.dispose](): void {
    this.begun?.[Symbol.dispose]();
  }
}

/** Without a `keep` of the caller's, the view is pinned. `commit` may be called more than once. */
export async function installView(
  viewPackages: ViewPackage[],
  installer: Installer,
  placement: Placement,
): Promise<InstalledView> {
  requireIsolation(viewPackages, installer.python);
  using install = new ViewInstall(viewPackages, installer, placement);
  const { key, installed } = install;
  await install.storeBuilds();
  ensureRuntime();
  for (;;) {
    const view = await install.ensureView();
    await placement.commit?.();
    using _hold = await holdViews("shared");
    // The project that had this view to itself may have changed it meanwhile.
    if (!exists(keyMark(view, key))) continue;
    (placement.keep ?? pinView)(view);
    return { view, key, installed };
  }
}
