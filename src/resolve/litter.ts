// setuptools leaves NAME.egg-info in each folder that it builds or describes. No install needs
// that, and Python would take it for a second copy of the package. And no backend builds a folder
// with only a setup.cfg, so that has an empty pyproject.toml for as long as one runs.

import type { Backend } from "../backends/backend.ts";
import { bestEffort } from "../base/errors.ts";
import { exists, listFolder, remove, stat } from "../base/files.ts";

/** Environments are resolved side by side, so only the last backend to finish may sweep. */
let running = 0;
const before = new Map<string, string[]>();

/** It lies at the top, or beside the packages in a folder such as `src`. */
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

async function sweepingAfter<T>(folders: string[], work: () => Promise<T>): Promise<T> {
  for (const folder of folders) if (!before.has(folder)) before.set(folder, eggInfoIn(folder));
  folders.forEach(lendPyproject);
  running++;
  try {
    return await work();
  } finally {
    if (--running === 0) {
      for (const [folder, old] of before) {
        const fresh = eggInfoIn(folder).filter((path) => !old.includes(path));
        for (const path of fresh) bestEffort(() => remove(path));
      }
      before.clear();
      for (const path of lentFiles.splice(0)) if (stat(path)?.size === 0) remove(path);
    }
  }
}

/** `backend`, which leaves no new egg-info in the local folders that it is asked about. */
export function leavingNoLitter(backend: Backend): Backend {
  const folders = (requirements: { path?: string }[]): string[] =>
    requirements.flatMap(({ path }) => path ?? []);
  return {
    ...backend,
    resolve: (request) =>
      sweepingAfter(
        folders([...request.requirements, ...request.constraints]),
        () => backend.resolve(request),
      ),
    install: (virtualenv, items, fresh) =>
      sweepingAfter(
        folders(items.map(({ requirement }) => requirement)),
        () => backend.install(virtualenv, items, fresh),
      ),
  };
}
