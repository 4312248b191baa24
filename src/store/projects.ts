// The store's record of the projects that use it, and the paths that their environments keep.

import { bestEffort } from "../base/errors.ts";
import {
  can,
  exists,
  listFolder,
  lstat,
  readJson,
  replaceFile,
  replaceLink,
} from "../base/files.ts";
import { DIGEST, digest } from "../base/hash.ts";
import { absolute, parentOf, relative } from "../base/paths.ts";
import { area, storeFolder } from "../base/places.ts";
import { discard } from "../base/staging.ts";

const LINK_KINDS = ["envs", "no-dev", "node"] as const;
export type LinkKind = typeof LINK_KINDS[number];

export type Link = [kind: LinkKind, environment: string, target: string];

export function viewLinkKind(dev: boolean): LinkKind {
  return dev ? "envs" : "no-dev";
}

export interface ProjectLink {
  kind: LinkKind;
  environment: string;
  path: string;
  target: string;
}

export interface ProjectRecord {
  folder: string;
  /** Undefined where the record itself is damaged. */
  root: string | undefined;
  links: ProjectLink[];
}

function recordFolder(root: string): string {
  return `${area("projects")}/${digest(root)}`;
}

export function linkPath(root: string, kind: LinkKind, environment: string): string {
  return `${recordFolder(root)}/${kind}/${environment}`;
}

export function recordFile(root: string): string {
  return `${recordFolder(root)}/project.json`;
}

/** A read-only store records nothing; nor can cleanup delete anything from it. */
function unlessReadOnly(write: () => void): void {
  if (can("write", storeFolder())) write();
  else bestEffort(write);
}

export function registerProject(root: string): void {
  if (readJson<{ path: string }>(recordFile(root))?.path === root) return;
  unlessReadOnly(() =>
    replaceFile(recordFile(root), `${JSON.stringify({ format: 1, path: root })}\n`)
  );
}

/** The link is relative, so that it survives a move of the store. */
export function pointLink(path: string, target: string): void {
  unlessReadOnly(() => replaceLink(path, relative(parentOf(path), target)));
}

export function unlinkEnvironment(root: string, kind: LinkKind, environment: string): void {
  unlessReadOnly(() => discard(linkPath(root, kind, environment)));
}

/** The folder that a link leads to. In a store without symbolic links, that is the path itself. */
export function folderAt(path: string): string | undefined {
  const info = lstat(path);
  if (info?.isSymlink) return absolute(Deno.readLinkSync(path), parentOf(path));
  return info?.isDirectory ? path : undefined;
}

export function linkedFolder(
  root: string,
  kind: LinkKind,
  environment: string,
): string | undefined {
  return folderAt(linkPath(root, kind, environment));
}

function recordFolders(): string[] {
  return listFolder(area("projects")).filter((name) => DIGEST.test(name))
    .map((key) => `${area("projects")}/${key}`);
}

function linksIn(folder: string): ProjectLink[] {
  return LINK_KINDS.filter((kind) => exists(`${folder}/${kind}`)).flatMap((kind) =>
    listFolder(`${folder}/${kind}`).flatMap((environment) => {
      const path = `${folder}/${kind}/${environment}`;
      const target = folderAt(path);
      return target ? [{ kind, environment, path, target }] : [];
    })
  );
}

/** The links of all projects that lead to `view`. */
export function linksTo(view: string): string[] {
  return recordFolders().flatMap(linksIn).filter(({ target }) => target === view)
    .map(({ path }) => path);
}

export function projectRecords(): ProjectRecord[] {
  return recordFolders().map((folder) => ({
    folder,
    root: readJson<{ path?: string }>(`${folder}/project.json`)?.path,
    links: linksIn(folder),
  }));
}
