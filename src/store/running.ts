// Which parts of the store running commands use. A warm `run` loads this, so it stays small.

import { bestEffort, errorCode } from "../base/errors.ts";
import { listFolder, makeFolder, readJson, remove } from "../base/files.ts";
import { area } from "../base/home.ts";

export function isAlive(pid: number): boolean {
  try {
    Deno.kill(pid, 0);
    return true;
  } catch (error) {
    return errorCode(error) !== "ESRCH" && !(error instanceof Deno.errors.NotFound);
  }
}

function liveRecords(): string[] {
  return listFolder(area("running")).flatMap((name) => {
    const file = `${area("running")}/${name}`;
    if (Number(name) > 0 && isAlive(Number(name))) return [file];
    bestEffort(() => remove(file));
    return [];
  });
}

/** Notes that this process, which is about to become the user's command, needs `folders`. */
export function recordRunning(folders: string[]): void {
  bestEffort(() => {
    makeFolder(area("running"));
    Deno.writeTextFileSync(`${area("running")}/${Deno.pid}`, JSON.stringify(folders), {
      mode: 0o644,
    });
    // A command cannot remove its own record, so now and then one clears up for the others.
    if (Math.random() < 1 / 64) liveRecords();
  });
}

/** Finds a daemon that outlived its `run`, and a view's Python that was started without one. */
function inheritedFolders(): string[] {
  return listFolder("/proc").filter((name) => /^\d+$/.test(name)).flatMap((pid) => {
    const read = (file: string): string[] =>
      bestEffort(() => Deno.readTextFileSync(`/proc/${pid}/${file}`))?.split("\0") ?? [];
    const paths = read("environ").find((entry) => entry.startsWith("PATH="))?.slice(5).split(":") ??
      [];
    return [...paths, read("cmdline")[0] ?? ""].flatMap((path) =>
      [area("views"), area("node")].filter((parent) => path.startsWith(`${parent}/`))
        .map((parent) => `${parent}/${path.slice(parent.length + 1).split("/")[0]}`)
    );
  });
}

/** The views and Node folders that some running process needs. */
export function foldersInUse(): string[] {
  return [
    ...liveRecords().flatMap((file) => readJson<string[]>(file) ?? []),
    ...inheritedFolders(),
  ];
}
