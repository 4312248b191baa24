// setuptools gathers a wheel's files in the project's `build` folder. It never takes one out again,
// and replaces one only by a newer file, so the next wheel would hold old code. That folder may be
// the user's, so setuptools is sent to an empty one instead.

import type { Backend, InstallItem } from "../backends/backend.ts";
import { can, stat } from "../base/files.ts";
import { nameOf } from "../base/paths.ts";
import { createStaging, sweepStaging } from "../base/staging.ts";
import type { Installer } from "./install.ts";

/** Names a further setup.cfg, from setuptools 65.2 on. */
const VARIABLE = "DIST_EXTRA_CONFIG";

function wasBuiltBefore({ requirement: { path, editable } }: InstallItem): boolean {
  return path !== undefined && !editable && stat(`${path}/build`)?.isDirectory === true &&
    can("write", `${path}/build`);
}

async function inEmptyBuildFolder(project: string, build: () => Promise<void>): Promise<void> {
  sweepStaging(`${project}/build`);
  using work = createStaging(`${project}/build`);
  // The path is relative, since whatever else the backend has to build reads it too.
  const settings = `[build]\nbuild_base = build/${nameOf(work.path)}\n`;
  Deno.writeTextFileSync(`${work.path}/setup.cfg`, settings);
  Deno.env.set(VARIABLE, `${work.path}/setup.cfg`);
  try {
    await build();
  } finally {
    Deno.env.delete(VARIABLE);
  }
}

/** `installer`, with no local folder's earlier build in its next one. */
export function buildingCleanly(installer: Installer): Installer {
  if (Deno.env.has(VARIABLE)) return installer;
  const wrap = (backend: Backend): Backend => ({
    ...backend,
    async install(virtualenv, items, fresh) {
      const again = items.filter(wasBuiltBefore);
      const others = items.filter((item) => !again.includes(item));
      if (others.length > 0) await backend.install(virtualenv, others, fresh);
      for (const item of again) {
        const build = (): Promise<void> => backend.install(virtualenv, [item], fresh);
        await inEmptyBuildFolder(item.requirement.path!, build);
      }
    },
  });
  return { ...installer, backend: () => installer.backend().then(wrap) };
}
