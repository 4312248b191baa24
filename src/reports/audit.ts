// Verifies and mends all that is installed of one environment.

import { exists } from "../base/files.ts";
import { discard } from "../base/staging.ts";
import { environmentNamed } from "../project/config.ts";
import { inEnvironment, type LockedProject } from "../resolve/refresh.ts";
import { type Target, targetFor } from "../resolve/target.ts";
import type { Part } from "../store/parts.ts";
import { linkedFolder, viewLinkKind } from "../store/projects.ts";
import { repairBuilds } from "../store/repair.ts";
import { ensureRuntime, runtimeFolder } from "../store/runtime.ts";
import { type Finding, verifyBuild, verifyRuntime, verifyView } from "../store/verify.ts";
import { DamagedPart } from "../store/view_layout.ts";
import { createView, viewPath } from "../store/views.ts";
import { findPythonIfAny } from "../toolchains/python.ts";
import { installable, select } from "../launch/prepare.ts";

export interface Audit {
  installed: boolean;
  packages: number;
  findings: Finding[];
  target?: Target;
  builds: Map<Part, Finding[]>;
  views: Map<string, Part[]>;
}

function viewFindings(view: string, target: Target, parts: Part[]): Finding[] {
  try {
    return verifyView(view, target.python, parts);
  } catch (error) {
    // The build's own findings say what is wrong.
    if (error instanceof DamagedPart) return [];
    throw error;
  }
}

export function audit(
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
      views: new Map(),
    };
    if (!locked || !await findPythonIfAny(environment, project.root)) return result;
    const target = await targetFor(environment, project.root, offline);
    const complete = await installable(target, locked);
    const parts = new Map<string, Part>();
    for (const dev of [true, false]) {
      const selected = select(target, complete, dev).parts;
      const view = viewPath(target.python, selected);
      // A view that the project links to was installed, even if it is gone now.
      const isInstalled = exists(view) ||
        linkedFolder(project.root, viewLinkKind(dev), name) === view;
      if (isInstalled) result.views.set(view, selected);
      for (const part of selected) if (isInstalled || exists(part.path)) parts.set(part.path, part);
    }
    result.builds = new Map([...parts.values()].map((part) => [part, verifyBuild(part)]));
    const findings = [
      ...[...result.builds.values()].flat(),
      ...[...result.views].flatMap(([view, selected]) => viewFindings(view, target, selected)),
      ...verifyRuntime(),
    ];
    return { ...result, target, findings, installed: result.views.size > 0, packages: parts.size };
  });
}

export async function mend({ target, builds, views }: Audit): Promise<void> {
  await repairBuilds(builds, target!);
  for (const [view, parts] of views) {
    if (verifyView(view, target!.python, parts).length > 0) createView(view, target!.python, parts);
  }
  if (verifyRuntime().length > 0) discard(runtimeFolder());
  ensureRuntime();
}
