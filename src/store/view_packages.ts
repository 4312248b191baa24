// Which folder of the store serves a locked package on an interpreter. Needs no backend.

import type { InstallItem } from "../backends/backend.ts";
import { UserError } from "../base/errors.ts";
import { exists } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { absolute } from "../base/paths.ts";
import { exactly, isArchive, isVersionControl } from "../packaging/requirements.ts";
import { artifactRanker, supportedTags, wheelTags } from "../packaging/tags.ts";
import { editableDigest, sourceDigest } from "../project/lock/local_projects.ts";
import { label, type LockedPackage } from "../project/lock/model.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { BUILD_INFO, buildsOf, readBuild, versionFolder } from "./builds.ts";
import { unmanagedFolderOf } from "./unmanaged_folders.ts";

/** What the runtime needs in order to give each package its own dependencies. */
interface Routing {
  privateTo?: string;
  /** The config names it. */
  isListed?: boolean;
  /** Sorted names. */
  dependencies: string[];
  /** A private copy whose name the view has given to another. It is used from its build. */
  isOutside: boolean;
  /** Importing it has to start the runtime, since it leads to a copy outside the view. */
  isWatched: boolean;
}

/** One package of a view. */
export interface ViewPackage {
  name: string;
  version: string;
  path: string;
  /** How to make the build at `path`. Absent for a folder that we can only use as it is. */
  recipe?: { origin: string; item: InstallItem };
  /** A folder of EnvKnit 0.x rather than a build. */
  unmanaged?: boolean;
  /** Every package of a view has this if any is outside it, and otherwise none has. */
  routing?: Routing;
  /** The bounds that it declares and that the view's versions break. Never empty. */
  relaxed?: string[];
}

/**
 * A path whose absence shows that the package was deleted, or uninstalled by a pip on PYTHONPATH.
 * It leads through the metadata folder to the build's description, so one look proves both.
 */
export function witnessOfPackage(
  { path, unmanaged }: ViewPackage,
  build = readBuild(path),
): string {
  return unmanaged
    ? path
    : `${path}/${build?.metadata ? `${build.metadata}/../` : ""}${BUILD_INFO}`;
}

export function isStored(pkg: ViewPackage): boolean {
  if (pkg.recipe === undefined) return true;
  const build = readBuild(pkg.path);
  return build?.origin === pkg.recipe.origin && exists(witnessOfPackage(pkg, build));
}

/** The origins that a build of `entry` may have, on any interpreter. */
export function originsOf(entry: LockedPackage, root: string): string[] {
  const hashes = Object.values(entry.artifacts);
  if (hashes.length > 0) return hashes;
  if (entry.path) return [`${entry.editable ? "editable" : "path"}:${absolute(entry.path, root)}`];
  return entry.url ? [`url:${entry.url}`] : [];
}

/**
 * Returns a function that gives the store's folder for a locked package of the project at `root`.
 */
export function packageFinder(
  python: Interpreter,
  root: string,
  offline: boolean,
): (entry: LockedPackage) => ViewPackage {
  const rank = artifactRanker(python.tags);
  // What is built from source suits only the kind of interpreter that built it.
  const builtHere = `${python.tags.abi}-${python.tags.system}_${python.tags.machine}`;

  return (entry) => {
    const { name, version, url, editable } = entry;
    const path = entry.path && absolute(entry.path, root);
    const requirement = (url ?? path)
      ? { name, extras: [], specifiers: "", url, path, editable }
      : exactly(name, version);
    const pkg = (
      tag: string,
      id: string,
      origin: string,
      artifact?: InstallItem["artifact"],
    ): ViewPackage => ({
      name,
      version,
      path: `${versionFolder(name, version)}/${tag.slice(0, 64)}-${id}`,
      recipe: { origin, item: { requirement, artifact } },
    });

    const choices = rank(Object.keys(entry.artifacts)).map((file) => {
      const hash = entry.artifacts[file]!;
      return pkg(wheelTags(file)[0] ?? builtHere, hash.slice(7, 19), hash, { file, hash });
    });
    if (choices.length > 0) return (offline && choices.find(isStored)) || choices[0]!;
    if (Object.keys(entry.artifacts).length > 0) {
      throw new UserError(
        `${label(entry)} has no wheel for Python ${python.version} on this platform, and no sdist`,
        {
          detail: `Locked: ${Object.keys(entry.artifacts).slice(0, 6).join("\n        ")}`,
          hint:
            `run \`envknit lock --update ${name}\`, or choose another version or python_version`,
        },
      );
    }
    const [origin] = originsOf(entry, root);
    if (isVersionControl(url)) return pkg(builtHere, digest(origin!).slice(0, 12), origin!);
    if (path && !isArchive(path)) {
      if (!exists(path)) {
        throw new UserError(`${name} is locked to ${path}, which does not exist`, {
          hint: `restore that folder, or run \`envknit remove ${name}\``,
        });
      }
      return pkg(
        builtHere,
        (editable ? editableDigest(path) : sourceDigest(path)).slice(0, 12),
        origin!,
      );
    }
    return unhashedPackage(entry, python, root);
  };
}

/** A lock of EnvKnit 0.x names no artifacts, so whatever is on disk for that version serves. */
function unhashedPackage(entry: LockedPackage, python: Interpreter, root: string): ViewPackage {
  const { name, version } = entry;
  const folder = unmanagedFolderOf(entry, root);
  if (folder) return { name, version, path: folder, unmanaged: true };
  const supported = new Set(supportedTags(python.tags));
  const build = (entry.url ?? entry.path)
    ? undefined
    : buildsOf(name, version).find(({ origin, tags }) =>
      origin.startsWith("sha256:") && tags.some((tag) => supported.has(tag))
    );
  if (build) return { name, version, path: build.path };
  throw new UserError(`the lock has no hash for ${label(entry)}`, {
    hint: `run \`envknit lock --update ${name}\``,
  });
}
