// From a set of packages to a view that is ready to run.

import { exists } from "../base/files.ts";
import { discard } from "../base/staging.ts";
import { buildStagingFolder } from "./access.ts";
import { buildingCleanly } from "./clean_builds.ts";
import { ensureBuilds, type Installer, requireWritableStore } from "./install.ts";
import type { ViewPackage } from "./view_packages.ts";
import { requireIsolation } from "./private_copies.ts";
import { ensureRuntime } from "./runtime.ts";
import { ViewDraft } from "./view_draft.ts";
import { ensureView, isIntact, readView, viewPath } from "./views.ts";

export interface InstalledView {
  view: string;
  /** The packages that the store did not have before. */
  installed: ViewPackage[];
}

/** `previous` is the view that this one succeeds, if any. */
export async function installView(
  viewPackages: ViewPackage[],
  installer: Installer,
  previous?: string,
): Promise<InstalledView> {
  requireIsolation(viewPackages, installer.python);
  const { python } = installer;
  const view = viewPath(python, viewPackages);
  let begun: ViewDraft | undefined;
  try {
    const installed = await ensureBuilds(viewPackages, buildingCleanly(installer), (stored) => {
      if (exists(view)) return;
      if (begun === undefined) ensureRuntime();
      (begun ??= new ViewDraft(view, python, viewPackages)).begin(stored);
    });
    if (!isIntact(view)) {
      requireWritableStore("a virtualenv for these packages on this Python");
      const donor = previous && isIntact(previous) ? readView(previous) : undefined;
      await ensureView(view, python, viewPackages, { donor, begun }, async (damaged) => {
        discard(damaged.path, buildStagingFolder());
        installed.push(...await ensureBuilds([damaged], buildingCleanly(installer)));
      });
    }
    ensureRuntime();
    return { view, installed };
  } finally {
    begun?.[Symbol.dispose]();
  }
}
