// A locked environment as a requirements file, or as PEP 751's pylock.toml.

import { stringify as stringifyToml } from "smol-toml";
import type { Artifact } from "../backends/backend.ts";
import { UserError } from "../base/errors.ts";
import { warn } from "../base/output.ts";
import { absolute, pathIn, relative } from "../base/paths.ts";
import { holdsSecret, stripCredentials, withVariables } from "../base/redact.ts";
import { shellQuote, someOf } from "../base/wording.ts";
import { formatMarker, joinMarkers } from "../packaging/markers.ts";
import { hasSource, isVersionControl } from "../packaging/requirements.ts";
import { splitIndexName } from "../project/config/indexes.ts";
import type { Environment } from "../project/config/model.ts";
import { anyOf, reach } from "../project/lock/graph.ts";
import {
  type Inputs,
  label,
  type LockedEnvironment,
  type LockedPackage,
} from "../project/lock/model.ts";
import { brokenBounds, describeBroken } from "../project/lock/relaxed.ts";
import { artifactsOnIndexes } from "../resolve/artifacts.ts";
import type { Target } from "../resolve/target.ts";

export function exportedPackages(
  { inputs, packages }: LockedEnvironment,
  dev: boolean,
): LockedPackage[] {
  if (dev || !inputs) return packages.filter((entry) => dev || !entry.dev);
  const forDev = reach(packages, inputs.devPackages).packages;
  // A package's marker covers its dev uses too, and production may need it in fewer places.
  return [...reach(packages, inputs.packages).packages].map(([entry, { conditions }]) => {
    const narrower = forDev.has(entry) ? anyOf(conditions) : undefined;
    const isNarrower = narrower &&
      (!entry.marker || formatMarker(entry.marker) !== formatMarker(narrower));
    return isNarrower
      ? { ...entry, marker: joinMarkers("and", [...entry.marker ? [entry.marker] : [], narrower]) }
      : entry;
  });
}

/** pip would read these as the start of an option or a comment, or as the end of the line. */
function checkWritable(text: string): string {
  if (!/\s[-#]|[\p{Cc}\\]/u.test(text)) return text;
  throw new UserError(`${JSON.stringify(text)} cannot be written in a requirements file`, {
    hint: "export with --format pylock",
  });
}

function requirementLine({ name, version, url, path, editable, marker }: LockedPackage): string {
  const local = path && checkWritable(/^\.\.?(\/|$)/.test(path) ? path : `./${path}`);
  const what = local
    ? (editable ? `-e ${shellQuote(local)}` : local)
    : url
    ? `${name} @ ${url}`
    : `${name}==${version}`;
  return marker ? `${what} ; ${checkWritable(formatMarker(marker))}` : what;
}

/** Says what pip would get wrong about a requirements file for these packages. */
function warnOfLimits(
  packages: LockedPackage[],
  { indexes, overrides }: Environment,
  isHashed: boolean,
): void {
  const conditional = packages.filter(({ editable, marker }) => editable && marker);
  if (conditional.length > 0) {
    warn(
      `pip ignores the marker of an editable, and will install ${
        someOf(conditional.map(label), 3)
      } everywhere`,
      "uv obeys it, and both do with --format pylock",
    );
  }
  if (overrides.length > 0) {
    warn("a requirements file cannot hold `overrides`", "install it with --no-deps");
  }
  const [broken] = brokenBounds(packages);
  if (broken) {
    warn(describeBroken(broken), "pip and uv install this file only with --no-deps");
  }
  if (!isHashed && !indexes.noIndex && indexes.rules.length > 0) {
    warn(
      "without hashes, nothing in a requirements file ties a package to its entry of `indexes`",
      "--format pylock names each file's URL",
    );
  }
}

function relaxedComments(packages: LockedPackage[]): string[] {
  return brokenBounds(packages).map((broken) => `# ${describeBroken(broken)}.`);
}

export function requirementsText(
  packages: LockedPackage[],
  environment: Environment,
  wantsHashes: boolean,
): string {
  const { name, indexes } = environment;
  const unhashed = packages.filter(({ artifacts }) => Object.keys(artifacts).length === 0);
  if (wantsHashes && unhashed.length > 0) {
    warn(
      `leaving out all hashes, since pip needs one for every package and there is none for ${
        someOf(unhashed.map(label), 3)
      }`,
      unhashed.some(hasSource)
        ? "--format pylock keeps the others' hashes"
        : "`envknit lock` records them",
    );
  }
  const isHashed = wantsHashes && unhashed.length === 0;
  warnOfLimits(packages, environment, isHashed);
  const ruled = (flat: boolean): string[] =>
    (indexes.noIndex ? [] : indexes.rules).filter(({ isFlat = false }) => isFlat === flat).map((
      { url },
    ) => url);
  const option = (flag: string, values: (string | undefined)[]): string[] =>
    [...new Set(values)].flatMap((value) =>
      value
        ? [`${flag} ${shellQuote(checkWritable(stripCredentials(splitIndexName(value).url)))}`]
        : []
    );
  const lines = packages.map((entry) => {
    const hashes = isHashed ? [...new Set(Object.values(entry.artifacts))].sort() : [];
    return [requirementLine(entry), ...hashes.map((hash) => `    --hash=${hash}`)].join(" \\\n");
  });
  return [
    `# Environment ${name}, exported by envknit. Paths are relative to the project.`,
    ...relaxedComments(packages),
    ...option("--index-url", [indexes.indexUrl]),
    ...option("--extra-index-url", [...ruled(false), ...indexes.extraIndexUrls]),
    ...option("--find-links", [...ruled(true), ...indexes.findLinks]),
    ...indexes.noIndex ? ["--no-index"] : [],
    ...lines,
    "",
  ].join("\n");
}

/** The table that says where a package that is not from an index comes from. */
function directSource(
  { url, path, editable, artifacts }: LockedPackage,
  relocate: (path: string) => string,
): object {
  const [hash] = Object.values(artifacts);
  const [address = "", fragment = ""] = url?.split("#") ?? [];
  const subdirectory = new URLSearchParams(fragment).get("subdirectory") ?? undefined;
  if (isVersionControl(url)) {
    const [, type, repository, commit] = /^(\w+)\+(.*)@([^@]*)$/.exec(address)!;
    return { vcs: { type, url: repository, "commit-id": commit, subdirectory } };
  }
  if (hash === undefined) return { directory: { path: relocate(path!), editable } };
  return {
    archive: {
      ...path ? { path: relocate(path) } : { url: address },
      subdirectory,
      hashes: { sha256: hash.slice(7) },
    },
  };
}

/** `folder` is where the file will be, since its paths are relative to itself. */
export async function pylockText(
  packages: LockedPackage[],
  { requiresPython, platform }: Partial<Inputs>,
  target: Target,
  folder: string,
): Promise<string> {
  const relocate = (path: string): string => relative(folder, absolute(path, target.root));
  const indexed = packages.filter(({ url, path }) => !url && !path);
  const listed = await artifactsOnIndexes(
    indexed,
    target,
    requiresPython ?? `>=${target.python.markers.python_version}`,
  );
  const urls = [...[...listed.values()].flat(), ...packages].map(({ url = "" }) =>
    stripCredentials(url)
  );
  if (urls.some((url) => holdsSecret(url) || url.includes("${"))) {
    warn(
      "the export has ${NAME} in its URLs where a variable's value would be",
      "installers do not fill those in, so pass the file through `envsubst` first",
    );
  }
  const fileTable = ({ file, url, hash }: Artifact): object => ({
    name: file,
    ...url.startsWith("file:")
      ? { path: relocate(pathIn(url)!) }
      : { url: withVariables(stripCredentials(url)) },
    hashes: { sha256: hash.slice(7) },
  });
  const indexFiles = (entry: LockedPackage): object => {
    const isUnhashed = Object.keys(entry.artifacts).length === 0;
    const files = listed.get(entry)!.filter(({ file, hash }) =>
      isUnhashed || entry.artifacts[file] === hash
    );
    if (files.length === 0) {
      throw new UserError(`the index no longer has the locked files of ${label(entry)}`, {
        hint: `run \`envknit lock --update ${entry.name}\``,
      });
    }
    const wheels = files.filter(({ file }) => file.endsWith(".whl"));
    const sdist = files.find((file) => !wheels.includes(file));
    return {
      sdist: sdist && fileTable(sdist),
      wheels: wheels.length > 0 ? wheels.map(fileTable) : undefined,
    };
  };
  const comments = relaxedComments(packages).map((line) => `${line}\n`).join("");
  return `${comments}${
    stringifyToml({
      "lock-version": "1.0",
      "created-by": "envknit",
      "requires-python": requiresPython,
      environments: platform && [formatMarker(platform)],
      packages: packages.map((entry) => ({
        name: entry.name,
        // A source tree's version is only known once it is built.
        version: listed.has(entry) || Object.keys(entry.artifacts).length > 0
          ? entry.version
          : undefined,
        marker: entry.marker && formatMarker(entry.marker),
        ...listed.has(entry) ? indexFiles(entry) : directSource(entry, relocate),
      })),
    }).trimEnd()
  }\n`;
}
