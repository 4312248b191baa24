// From a set of parts to a view that is ready to run.

import { discard } from "../base/staging.ts";
import { buildStagingFolder } from "./access.ts";
import { buildingCleanly } from "./clean_builds.ts";
import { ensureBuilds, type Installer, requireWritableStore } from "./install.ts";
import type { Part } from "./parts.ts";
import { requireIsolation } from "./private_copies.ts";
import { ensureRuntime } from "./runtime.ts";
import { ensureView, isIntact, readView, viewPath } from "./views.ts";

export interface Provided {
  view: string;
  /** The parts that the store did not have before. */
  installed: Part[];
}

/** `previous` is the view that this one succeeds, if any. */
export async function provideView(
  parts: Part[],
  installer: Installer,
  previous?: string,
): Promise<Provided> {
  requireIsolation(parts, installer.python);
  const installed = await ensureBuilds(parts, buildingCleanly(installer));
  const view = viewPath(installer.python, parts);
  if (!isIntact(view)) {
    requireWritableStore("a virtualenv for these packages on this Python");
    const donor = previous && isIntact(previous) ? readView(previous) : undefined;
    await ensureView(view, installer.python, parts, donor, async (damaged) => {
      discard(damaged.path, buildStagingFolder());
      installed.push(...await ensureBuilds([damaged], buildingCleanly(installer)));
    });
  }
  ensureRuntime();
  return { view, installed };
}
