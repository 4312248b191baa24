// The plan of an `install`. Its key is the content of the project's files rather than their place,
// so it serves every checkout of them, and what is left to do is to link the views.

import { exists } from "../base/files.ts";
import { tryHold } from "../base/holds.ts";
import { notice } from "../base/output.ts";
import { ancestors, currentFolder, nameOf } from "../base/paths.ts";
import { area } from "../base/places.ts";
import { platform } from "../base/platform/current.ts";
import { stamp, watchedStamps } from "../base/stamps.ts";
import { refusePlanted } from "../base/trust.ts";
import { configPath, findRoot, lockPath } from "../project/file_names.ts";
import { folderAt, type Link, linkPath, pointLink, registerProject } from "../store/projects.ts";
import { versionFiles } from "../toolchains/managers.ts";
import { FROZEN, NO_DEV, OFFLINE, ONE_ENV, spellingsOf } from "./options.ts";
import { loadPlan, planKey, savePlan } from "./plan.ts";
import { tryWarm } from "./warm.ts";

export interface InstallResult {
  links: Link[];
  summary: string[];
}

interface InstallKey {
  root: string;
  key: string;
  /** The files whose content, or absence, is in the key. */
  files: string[];
}

/** The flags that ask for nothing but the links which a plan makes. */
const REPEATABLE = [ONE_ENV, NO_DEV, FROZEN, OFFLINE].flatMap(spellingsOf);
const MAX_KEY_BYTES = 4 << 20;

/** Undefined where the command cannot have a plan. */
export function installKey(args: string[]): InstallKey | undefined {
  const root = findRoot();
  if (!root || args.some((word) => word.startsWith("-") && !REPEATABLE.includes(word))) {
    return undefined;
  }
  const files = [configPath(root), lockPath(root), ...versionFiles(ancestors(root))];
  const present = files.filter(exists);
  const isSmall = (info: Deno.FileInfo): boolean => info.isFile && info.size <= MAX_KEY_BYTES;
  if (!present.every((path) => isSmall(Deno.statSync(path)))) return undefined;
  present.forEach(refusePlanted);
  const contents = present.map((
    path,
  ) => [nameOf(path), Deno.readFileSync(path).toBase64()]);
  return {
    root,
    key: planKey(args, contents),
    files: [...files, ...ancestors(currentFolder()).map(configPath)],
  };
}

function replay(install: InstallKey | undefined): boolean {
  // With this hold, a view that the plan has vouched for cannot change before it is linked to.
  using hold = install && tryHold(area("views"), "shared");
  const result = hold && loadPlan<InstallResult>(install!.key);
  if (!install || !result) return false;
  const links = result.links.map(([kind, name, target]) => ({
    path: linkPath(install.root, kind, name),
    target,
  }));
  // A checkout that has a view already may be able to change that one, and keep its bytecode.
  if (links.some(({ path, target }) => (folderAt(path) ?? target) !== target)) return false;
  platform.umask(platform.umask() | 0o022);
  registerProject(install.root);
  for (const { path, target } of links) pointLink(path, target);
  result.summary.forEach((line) => notice(line));
  return true;
}

/** Does all that an `install` has to if it has a valid plan, and says whether it had. */
export function installIfWarm(args: string[]): boolean {
  return tryWarm(() => replay(installKey(args))) ?? false;
}

export function saveInstall(
  install: InstallKey | undefined,
  result: InstallResult,
  witnesses: string[],
): void {
  // A view that lies at one project's own path serves no other checkout.
  const isUnshared = result.links.some(([, , target]) => target.startsWith(`${area("projects")}/`));
  if (install === undefined || isUnshared) return;
  const files = new Set(install.files);
  // The key was read just now, so it must not have changed since the work was done.
  if (watchedStamps().some(([path, then]) => files.has(path) && stamp(path) !== then)) return;
  const isInKey = (path: string): boolean =>
    files.has(path) || path.startsWith(`${area("projects")}/`);
  savePlan(install.key, result, { witnesses, isInKey });
}
