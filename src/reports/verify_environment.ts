// Verifies and mends all that is installed of one environment.

import { exists } from "../base/files.ts";
import { discard } from "../base/staging.ts";
import { completeIfOld, select } from "../launch/prepare.ts";
import { environmentNamed } from "../project/config/model.ts";
import { inEnvironment } from "../resolve/lock_environments.ts";
import type { LockedProject } from "../resolve/refresh.ts";
import { type Target, targetFor } from "../resolve/target.ts";
import { installAt } from "../store/project_view.ts";
import { folderAt, linkPath, viewLinkKind } from "../store/projects.ts";
import { repairBuilds } from "../store/repair.ts";
import { ensureRuntime, runtimeFolder } from "../store/runtime.ts";
import { type Finding, verifyBuild, verifyRuntime, verifyView } from "../store/verify.ts";
import { DamagedPackage } from "../store/view_layout.ts";
import type { ViewPackage } from "../store/view_packages.ts";
import { createView, findView, readView, viewKey } from "../store/views.ts";
import { findPythonIfAny } from "../toolchains/python.ts";

export interface Audit {
  installed: boolean;
  packages: number;
  findings: Finding[];
  target?: Target;
  builds: Map<ViewPackage, Finding[]>;
  /** Each view with its packages, and the project's path for them. */
  views: { view: string; path: string; viewPackages: ViewPackage[] }[];
}

function viewFindings(view: string, target: Target, viewPackages: ViewPackage[]): Finding[] {
  try {
    return verifyView(view, target.python, viewPackages);
  } catch (error) {
    // The build's own findings say what is wrong.
    if (error instanceof DamagedPackage) return [];
    throw error;
  }
}

export function verifyEnvironment(
  { project, lock }: LockedProject,
  name: string,
  offline = false,
): Promise<Audit> {
  return inEnvironment(name, "verify", async () => {
    const environment = environmentNamed(project.config, name);
    const locked = lock.get(name);
    const result: Audit = {
      installed: false,
      packages: 0,
      findings: [],
      builds: new Map(),
      views: [],
    };
    if (!locked || !await findPythonIfAny(environment, project.root)) return result;
    const target = await targetFor(environment, project.root, offline);
    const complete = await completeIfOld(target, locked);
    const viewPackages = new Map<string, ViewPackage>();
    for (const dev of [true, false]) {
      const selected = select(target, complete, dev).viewPackages;
      const path = linkPath(project.root, viewLinkKind(dev), name);
      const linked = folderAt(path);
      // A view that the project links to was installed, even if it is gone or unfinished now.
      const view = linked !== undefined && readView(linked) === undefined
        ? linked
        : findView(viewKey(target.python, selected), linked);
      if (view !== undefined && !result.views.some((each) => each.view === view)) {
        result.views.push({ view, path, viewPackages: selected });
      }
      for (const pkg of selected) {
        if (view !== undefined || exists(pkg.path)) viewPackages.set(pkg.path, pkg);
      }
    }
    result.builds = new Map([...viewPackages.values()].map((pkg) => [pkg, verifyBuild(pkg)]));
    const findings = [
      ...[...result.builds.values()].flat(),
      ...result.views.flatMap((each) => viewFindings(each.view, target, each.viewPackages)),
      ...verifyRuntime(),
    ];
    return {
      ...result,
      target,
      findings,
      installed: result.views.length > 0,
      packages: viewPackages.size,
    };
  });
}

export async function mend({ target, builds, views }: Audit): Promise<void> {
  await repairBuilds(builds, target!);
  const { python } = target!;
  for (const { view, path, viewPackages } of views) {
    // Only a view that says what it holds is mended in its folder, where others may be using it.
    if (readView(view) === undefined) await installAt(path, viewPackages, target!);
    else if (verifyView(view, python, viewPackages).length > 0) {
      createView(view, python, viewPackages);
    }
  }
  if (verifyRuntime().length > 0) discard(runtimeFolder());
  ensureRuntime();
}
