// Where the store keeps things, and where other tools keep theirs.

import { UserError } from "./errors.ts";
import { absolute } from "./paths.ts";
import { platform } from "./platform/current.ts";

export function userHome(): string {
  return platform.portable(Deno.env.get(platform.homeVariable) || "/nonexistent");
}

export function expandTilde(path: string): string {
  return path === "~" || platform.portable(path).startsWith("~/")
    ? userHome() + path.slice(1)
    : path;
}

/** The folders in which other tools keep one kind of file, the nearest first. */
export function usualFolders(kind: keyof typeof platform.folders): [string, ...string[]] {
  const [variable, usual] = platform.folders[kind];
  const text = Deno.env.get(variable) || expandTilde(usual);
  const folders = kind === "systemConfig" ? text.split(platform.listSeparator) : [text];
  return folders.map(platform.portable) as [string, ...string[]];
}

export function storeFolder(): string {
  const chosen = Deno.env.get("ENVKNIT_HOME");
  if (!chosen && !Deno.env.get(platform.homeVariable)) {
    throw new UserError(`neither ${platform.homeVariable} nor ENVKNIT_HOME is set`, {
      hint: "set ENVKNIT_HOME to the folder that should hold the store",
    });
  }
  return absolute(expandTilde(chosen || "~/.envknit"));
}

/** Each area with a format of its own carries that format's version. */
const AREAS = {
  app: "app",
  views: "views/v1",
  runtime: "runtime/v1",
  node: "node/v1",
  tools: "tools/v1",
  projects: "projects/v1",
  scripts: "scripts/v1",
  running: "running",
  locks: "locks",
  // `holds` is one empty file, on Windows alone.
  holds: "holds",
  staging: "staging",
  // The backends' caches have common names, so they lie in a folder that is plainly ours.
  cache: "cache/envknit-downloads",
  runtimeCache: "cache/runtime-v1",
  plans: "cache/plans/v1",
  interpreters: "cache/interpreters/v2",
  resolutions: "cache/resolutions/v1",
};

export function area(name: keyof typeof AREAS): string {
  return `${storeFolder()}/${AREAS[name]}`;
}

/** The names in `folder` that are areas, or lead to one. */
export function areaNamesIn(folder: string): string[] {
  const paths = Object.values(AREAS).map((path) => `${storeFolder()}/${path}`);
  const below = paths.filter((path) => path.startsWith(`${folder}/`));
  return [...new Set(below.map((path) => path.slice(folder.length + 1).split("/")[0]!))];
}
