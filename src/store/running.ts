// Which parts of the store running commands use. A warm `run` loads this, so it stays small.

import { bestEffort, UserError } from "../base/errors.ts";
import { exists, listFolder, makeFolder, readJson, remove } from "../base/files.ts";
import { area, storeFolder } from "../base/places.ts";
import { platform } from "../base/platform/current.ts";

/** The folders that a record names; undefined for a file that is no record of ours. */
function readRecord(name: string): string[] | undefined {
  const folders = /^[1-9]\d{0,8}$/.test(name) && readJson<unknown[]>(`${area("running")}/${name}`);
  return Array.isArray(folders) &&
      /\/(views|projects)\/v1\/[0-9a-f]{16}(\/|$)/.test(String(folders[0]))
    ? folders.map(String)
    : undefined;
}

/** The folders of the commands that still run. The records of the others are removed. */
function sweepRunningRecords(): string[] {
  return listFolder(area("running")).flatMap((name) => {
    const folders = readRecord(name);
    if (folders === undefined || platform.isAlive(Number(name))) return folders ?? [];
    bestEffort(() => remove(`${area("running")}/${name}`));
    return [];
  });
}

/** Notes that this process, which is about to become the user's command, needs `folders`. */
export function recordRunning(folders: string[]): void {
  if (folders.length === 0) return;
  bestEffort(() => {
    makeFolder(area("running"));
    Deno.writeTextFileSync(`${area("running")}/${Deno.pid}`, JSON.stringify(folders), {
      mode: 0o644,
    });
    // A command cannot remove its own record, so now and then one clears up for the others.
    if (Math.random() < 1 / 64) sweepRunningRecords();
  });
}

/** The view, Node or project's path that `path` lies in. */
function storeFolderOf(path: string): string[] {
  // A project's path is three folders deep: its key, the kind of link and the environment.
  return ([["views", 1], ["node", 1], ["projects", 3]] as const).flatMap(([name, depth]) => {
    const parent = `${area(name)}/`;
    if (!path.startsWith(parent)) return [];
    return parent + path.slice(parent.length).split("/").slice(0, depth).join("/");
  });
}

/** The program and the PATH of every process. */
function pathsInProc(): string[] {
  return listFolder("/proc").filter((name) => /^\d+$/.test(name)).flatMap((pid) => {
    const read = (file: string): string[] =>
      bestEffort(() => Deno.readTextFileSync(`/proc/${pid}/${file}`))?.split("\0") ?? [];
    const paths = read("environ").find((entry) => entry.startsWith("PATH="))?.slice(5).split(":");
    return [...paths ?? [], read("cmdline")[0] ?? ""];
  });
}

/**
 * For macOS, which has no /proc. `ps` joins a process's arguments and variables with spaces, so
 * every path into the store counts.
 */
export function pathsFromPs(store = storeFolder()): string[] {
  // In any other locale it would escape the letters that are not ASCII.
  const env = { LC_ALL: Deno.build.os === "darwin" ? "en_US.UTF-8" : "C.UTF-8" };
  const listing = new Deno.Command("/bin/ps", { args: ["axeww", "-o", "command"], env })
    .outputSync();
  if (!listing.success) {
    throw new UserError("`ps` failed, so there is no telling what running programs use", {
      hint: "run this where processes can be listed, outside any sandbox",
    });
  }
  return new TextDecoder().decode(listing.stdout).split(`${store}/`).slice(1)
    .map((rest) => `${store}/${/^[^\s:]*/.exec(rest)![0]}`);
}

/** Finds a daemon that outlived its `run`, and a view's Python that was started without one. */
function inheritedFolders(): string[] {
  // On Windows a command's children end with it, and a folder that is in use cannot be deleted.
  if (!platform.canReplaceOpenFiles) return [];
  return (exists("/proc/self") ? pathsInProc() : pathsFromPs()).flatMap(storeFolderOf);
}

/** The folders of the store, and the projects' paths, that some running process needs. */
export function foldersInUse(): string[] {
  return [...sweepRunningRecords(), ...inheritedFolders()];
}
