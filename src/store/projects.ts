// The store's record of the projects that use it, and the stable links to their environments.

import { bestEffort } from "../base/errors.ts";
import { listFolder, lstat, readJson, remove, replaceFile, replaceLink } from "../base/files.ts";
import { DIGEST, digest } from "../base/hash.ts";
import { area, storeHome } from "../base/home.ts";
import { can } from "../base/libc.ts";
import { absolute, parentOf, relative } from "../base/paths.ts";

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
  if (can("write", storeHome())) write();
  else bestEffort(write);
}

export function registerProject(root: string): void {
  if (readJson<{ path: string }>(recordFile(root))?.path === root) return;
  unlessReadOnly(() =>
    replaceFile(recordFile(root), `${JSON.stringify({ format: 1, path: root })}\n`)
  );
}

/** The link is relative, so that it survives a move of the store. */
export function linkEnvironment(
  root: string,
  kind: LinkKind,
  environment: string,
  target: string,
): void {
  const path = linkPath(root, kind, environment);
  unlessReadOnly(() => replaceLink(path, relative(parentOf(path), target)));
}

export function unlinkEnvironment(root: string, kind: LinkKind, environment: string): void {
  unlessReadOnly(() => remove(linkPath(root, kind, environment)));
}

function targetOf(link: string): string | undefined {
  return lstat(link)?.isSymlink ? absolute(Deno.readLinkSync(link), parentOf(link)) : undefined;
}

export function linkedFolder(
  root: string,
  kind: LinkKind,
  environment: string,
): string | undefined {
  return targetOf(linkPath(root, kind, environment));
}

export function projectRecords(): ProjectRecord[] {
  return listFolder(area("projects")).filter((name) => DIGEST.test(name)).map((key) => {
    const folder = `${area("projects")}/${key}`;
    const links = LINK_KINDS.flatMap((kind) =>
      listFolder(`${folder}/${kind}`).flatMap((environment) => {
        const path = `${folder}/${kind}/${environment}`;
        const target = targetOf(path);
        return target ? [{ kind, environment, path, target }] : [];
      })
    );
    return { folder, root: readJson<{ path?: string }>(`${folder}/project.json`)?.path, links };
  });
}
