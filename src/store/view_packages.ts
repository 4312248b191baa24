// Which folder of the store serves a locked package on an interpreter. Needs no backend.

import type { InstallItem } from "../backends/backend.ts";
import { UserError } from "../base/errors.ts";
import { exists } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { absolute } from "../base/paths.ts";
import { evaluateMarker } from "../packaging/markers.ts";
import { exactly, hasSource, isArchive, isVersionControl } from "../packaging/requirements.ts";
import { artifactRanker, supportedTags, wheelTags } from "../packaging/tags.ts";
import type { Environment } from "../project/config/model.ts";
import { type BuildRules, buildRulesFor } from "../project/config/uv_settings.ts";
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
  recipe?: {
    origin: string;
    item: InstallItem;
    /** For a build without isolation: the packages of the environment that it runs in. */
    builtAmong?(): ViewPackage[];
  };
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

/** Where an environment's packages are installed, and on what. */
interface Place {
  environment: Environment;
  python: Interpreter;
  root: string;
  offline: boolean;
}

/** Returns a function that gives the store's folder for one of `locked`. */
export function packageFinder(
  { environment, python, root, offline }: Place,
  locked: LockedPackage[],
): (entry: LockedPackage) => ViewPackage {
  const rank = artifactRanker(python.tags);
  // What is built from source suits only the kind of interpreter that built it.
  const builtHere = `${python.tags.abi}-${python.tags.system}_${python.tags.machine}`;
  const rulesFor = (name: string): BuildRules | undefined =>
    buildRulesFor(environment.pyproject?.uv ?? {}, name);

  /** A build that the project's settings have shaped gets a folder of its own. */
  function shaped(pkg: ViewPackage, entry: LockedPackage, rules: BuildRules): ViewPackage {
    const { said, matched, isUnisolated } = rules;
    const others = locked.filter((each) =>
      each.name !== entry.name && !each.privateTo && evaluateMarker(each.marker, python.markers)
    );
    const versionsOf = (names: string[]): Record<string, string> =>
      Object.fromEntries(
        others.filter(({ name }) => names.includes(name)).map((each) => [each.name, each.version]),
      );
    const buildVersions = versionsOf(matched);
    // Without isolation a build may use any package, and most likely those that it depends on.
    const seen = isUnisolated && [root, versionsOf(entry.dependencies.map(({ name }) => name))];
    const id = digest(JSON.stringify([pkg.path.slice(-12), said, buildVersions, seen]));
    const builtAmong = (): ViewPackage[] =>
      others.filter((each) => (entry.dev || !each.dev) && each.path !== ".").map(find)
        .filter(({ recipe }) => recipe?.builtAmong === undefined);
    const { origin, item } = pkg.recipe!;
    return {
      ...pkg,
      path: pkg.path.slice(0, -12) + id.slice(0, 12),
      recipe: { origin, item: { ...item, buildVersions }, ...isUnisolated && { builtAmong } },
    };
  }

  function find(entry: LockedPackage): ViewPackage {
    const { name, version, url, editable } = entry;
    const path = entry.path && absolute(entry.path, root);
    const requirement = hasSource(entry)
      ? { name, extras: [], specifiers: "", url, path, editable }
      : exactly(name, version);
    const pkg = (
      tag: string,
      id: string,
      origin: string,
      artifact?: InstallItem["artifact"],
    ): ViewPackage => {
      const folder = `${versionFolder(name, version)}/${tag.slice(0, 64)}-${id}`;
      const recipe = { origin, item: { requirement, artifact } };
      const plain = { name, version, path: folder, recipe };
      const rules = artifact?.file.endsWith(".whl") ? undefined : rulesFor(name);
      return rules ? shaped(plain, entry, rules) : plain;
    };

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
  }

  return find;
}

/** A lock of EnvKnit 0.x names no artifacts, so whatever is on disk for that version serves. */
function unhashedPackage(entry: LockedPackage, python: Interpreter, root: string): ViewPackage {
  const { name, version } = entry;
  const folder = unmanagedFolderOf(entry, root);
  if (folder) return { name, version, path: folder, unmanaged: true };
  const supported = new Set(supportedTags(python.tags));
  const build = hasSource(entry)
    ? undefined
    : buildsOf(name, version).find(({ origin, tags }) =>
      origin.startsWith("sha256:") && tags.some((tag) => supported.has(tag))
    );
  if (build) return { name, version, path: build.path };
  throw new UserError(`the lock has no hash for ${label(entry)}`, {
    hint: `run \`envknit lock --update ${name}\``,
  });
}
