// Keeps what setuptools leaves in a local folder from doing harm.
//
// - NAME.egg-info is needed by no install, and Python would take it for a second copy of the
//   package. So a new one is removed.
// - In `build`, setuptools never takes a file out, and replaces one only by a newer file, so the
//   next wheel would hold old code. That folder may be the user's, so setuptools is sent to an
//   empty one.
// - No backend builds a folder with only a setup.cfg. So that has an empty pyproject.toml for as
//   long as a backend runs.

import { bestEffort } from "../base/errors.ts";
import { can, exists, listFolder, remove, stat } from "../base/files.ts";
import { nameOf } from "../base/paths.ts";
import { createStaging, sweepStaging } from "../base/staging.ts";
import type { Source } from "../packaging/requirements.ts";
import type { Backend, InstallItem } from "./backend.ts";

/** Environments are resolved side by side, so only the last backend to finish may sweep. */
let running = 0;
const oldEggInfo = new Map<string, string[]>();

/** An egg-info folder lies at the top, or beside the packages in a folder such as `src`. */
function eggInfoIn(folder: string): string[] {
  const inside = (parent: string): string[] =>
    (bestEffort(() => listFolder(parent)) ?? []).map((name) => `${parent}/${name}`);
  return inside(folder).flatMap((
    path,
  ) => [path, ...path.includes("/.", folder.length) ? [] : inside(path)])
    .filter((path) => path.endsWith(".egg-info"));
}

const lentFiles: string[] = [];

function lendPyproject(folder: string): void {
  const has = (name: string): boolean => exists(`${folder}/${name}`);
  if (!has("setup.cfg") || has("setup.py") || has("pyproject.toml")) return;
  Deno.writeTextFileSync(`${folder}/pyproject.toml`, "", { createNew: true });
  lentFiles.push(`${folder}/pyproject.toml`);
}

async function sweepAfter<T>(folders: string[], work: () => Promise<T>): Promise<T> {
  for (const folder of folders) {
    if (!oldEggInfo.has(folder)) oldEggInfo.set(folder, eggInfoIn(folder));
  }
  folders.forEach(lendPyproject);
  running++;
  try {
    return await work();
  } finally {
    if (--running === 0) {
      for (const [folder, old] of oldEggInfo) {
        const fresh = eggInfoIn(folder).filter((path) => !old.includes(path));
        for (const path of fresh) bestEffort(() => remove(path));
      }
      oldEggInfo.clear();
      for (const path of lentFiles.splice(0)) if (stat(path)?.size === 0) remove(path);
    }
  }
}

/** This variable names a further setup.cfg, from setuptools 65.2 on. The user's own comes first. */
const EXTRA_CONFIG = "DIST_EXTRA_CONFIG";
const HAS_USERS_CONFIG = Deno.env.has(EXTRA_CONFIG);

function hasOldBuild({ requirement: { path, editable } }: InstallItem): boolean {
  return !HAS_USERS_CONFIG && path !== undefined && !editable &&
    stat(`${path}/build`)?.isDirectory === true && can("write", `${path}/build`);
}

async function inEmptyBuildFolder(project: string, build: () => Promise<void>): Promise<void> {
  sweepStaging(`${project}/build`);
  using work = createStaging(`${project}/build`);
  // The path is relative, since whatever else the backend has to build reads it too.
  const settings = `[build]\nbuild_base = build/${nameOf(work.path)}\n`;
  Deno.writeTextFileSync(`${work.path}/setup.cfg`, settings);
  Deno.env.set(EXTRA_CONFIG, `${work.path}/setup.cfg`);
  try {
    await build();
  } finally {
    Deno.env.delete(EXTRA_CONFIG);
  }
}

export function tidyAfterSetuptools(backend: Backend): Backend {
  const folders = (requirements: Source[]): string[] =>
    requirements.flatMap(({ path }) => path ?? []);
  return {
    ...backend,
    resolve: (request) =>
      sweepAfter(
        folders([...request.requirements, ...request.constraints]),
        () => backend.resolve(request),
      ),
    install: (virtualenv, items, fresh) =>
      sweepAfter(folders(items.map(({ requirement }) => requirement)), async () => {
        const others = items.filter((item) => !hasOldBuild(item));
        if (others.length > 0) await backend.install(virtualenv, others, fresh);
        for (const item of items.filter((each) => !others.includes(each))) {
          const build = (): Promise<void> => backend.install(virtualenv, [item], fresh);
          await inEmptyBuildFolder(item.requirement.path!, build);
        }
      }),
  };
}
