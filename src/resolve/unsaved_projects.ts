// A backend reads a project's dependencies from the disk, where an edit must not be until it has
// locked. So for an edited project it is shown a wheel that holds only the edited metadata.

import type { Backend, Resolution, ResolveRequest } from "../backends/backend.ts";
import { absolute } from "../base/paths.ts";
import { createStaging } from "../base/staging.ts";
import { formatRequirement, type Requirement } from "../packaging/requirements.ts";
import { normalizeVersion } from "../packaging/versions.ts";
import type { OwnProject } from "../project/config/model.ts";
import { unsavedTextIn } from "../project/lock/unsaved_edits.ts";
import { inspectSource, type Installer } from "../store/install.ts";

/** Returns the wheel's path. The requirements lose their sources, which the roots name anyway. */
async function writeMetadataWheel(
  folder: string,
  { requirement: { name }, requires = [], extras }: OwnProject,
  version: string,
): Promise<string> {
  const { strToU8, zipSync } = await import("fflate");
  const stem = `${name.replaceAll("-", "_")}-${normalizeVersion(version)}`;
  const needs = requires.map(({ name, extras, specifiers, marker }) =>
    formatRequirement({ name, extras, specifiers, marker })
  );
  const file = (...lines: string[]): Uint8Array => strToU8(`${lines.join("\n")}\n`);
  const files = {
    METADATA: file(
      "Metadata-Version: 2.1",
      `Name: ${name}`,
      `Version: ${version}`,
      ...extras.map((extra) => `Provides-Extra: ${extra}`),
      ...needs.map((text) => `Requires-Dist: ${text}`),
    ),
    WHEEL: file("Wheel-Version: 1.0", "Root-Is-Purelib: true", "Tag: py3-none-any"),
    RECORD: file(),
  };
  const path = `${folder}/${stem}-py3-none-any.whl`;
  Deno.writeFileSync(path, zipSync({ [`${stem}.dist-info`]: files }));
  return path;
}

/** `backend`, which resolves `projects` as they are edited. Their paths start from `root`. */
export function showUnsavedEdits(
  backend: Backend,
  projects: OwnProject[],
  root: string,
  installer: Installer,
): Backend {
  const folderOf = ({ requirement }: OwnProject): string => absolute(requirement.path!, root);
  const versions = new Map<OwnProject, Promise<string>>();
  const versionOf = (project: OwnProject): Promise<string> | string => {
    if (project.version !== undefined) return project.version;
    if (!versions.has(project)) {
      const requirement = { ...project.requirement, path: folderOf(project) };
      versions.set(
        project,
        inspectSource({ requirement }, installer).then(({ version }) => version),
      );
    }
    return versions.get(project)!;
  };

  async function resolve(request: ResolveRequest): Promise<Resolution> {
    // Dependencies that only a build tells cannot be edited, so for those the disk is right.
    const edited = projects
      .filter((each) =>
        each.requires && (each.usesProjectRoot || unsavedTextIn(folderOf(each)) !== undefined)
      );
    if (edited.length === 0) return await backend.resolve(request);
    using work = createStaging();
    const wheels = new Map<string | undefined, string>();
    for (const project of edited) {
      const wheel = await writeMetadataWheel(work.path, project, await versionOf(project));
      wheels.set(folderOf(project), wheel);
    }
    const swap = (list: Requirement[]): Requirement[] =>
      list.map((each) =>
        wheels.has(each.path) ? { ...each, path: wheels.get(each.path), editable: false } : each
      );
    const resolution = await backend.resolve({
      ...request,
      requirements: swap(request.requirements),
      constraints: swap(request.constraints),
    });
    for (const [folder, wheel] of wheels) {
      for (const entry of resolution.packages.filter(({ path }) => path === wheel)) {
        Object.assign(entry, { path: folder, artifacts: {} });
      }
    }
    return resolution;
  }

  return { ...backend, resolve };
}
