// Lists the files of pinned versions with `uv pip compile`.

import { parse as parseToml } from "smol-toml";
import { absolute, fileNameIn, fileUrl } from "../base/paths.ts";
import { createStaging } from "../base/staging.ts";
import { normalizeName } from "../packaging/names.ts";
import { precisely } from "../packaging/requirements.ts";
import type { Artifact, Pin } from "./backend.ts";
import { ifPossible, writeItems } from "./invoke.ts";
import { isFileOf, listThrough } from "./releases.ts";
import { UvRoutes } from "./uv_routes.ts";

interface PylockFile {
  name?: string;
  url?: string;
  path?: string;
  hashes?: { sha256?: string };
}

/** The files that a pylock.toml has with a hash, by package. */
function readPylock(folder: string): Map<string, Artifact[]> {
  const { packages } = parseToml(Deno.readTextFileSync(`${folder}/pylock.toml`)) as unknown as {
    packages: { name: string; sdist?: PylockFile; wheels?: PylockFile[] }[];
  };
  const artifactOf = ({ name, url, path, hashes }: PylockFile): Artifact[] => {
    url ??= fileUrl(absolute(path!, folder));
    const hash = hashes?.sha256;
    return hash ? [{ file: name ?? fileNameIn(url), url, hash: `sha256:${hash}` }] : [];
  };
  return new Map(packages.map(({ name, sdist, wheels = [] }) => [
    normalizeName(name),
    [sdist ?? [], wheels].flat().flatMap(artifactOf),
  ]));
}

/** uv leaves out a file whose index gives no hash, and sees only the first index with a version. */
function isIncomplete({ name, artifacts = {} }: Pin, files: Artifact[]): boolean {
  return files.length === 0 ||
    files.some(({ file, hash }) => (artifacts[file] || hash) !== hash || !isFileOf(name)(file));
}

async function listDirectly(pins: Pin[], range: string, routes: UvRoutes): Promise<Artifact[][]> {
  using work = createStaging();
  const input = writeItems(
    `${work.path}/requirements.in`,
    pins.map(({ name, version, marker }) => ({
      requirement: { ...precisely(name, version), marker },
    })),
  );
  const floor = /(?:>=|==|~=)(3\.\d+)/.exec(range)?.[1] ?? routes.context.python.version;
  await routes.direct([])("Listing files", work.path, [
    ...["pip", "compile", input, "--no-deps", "--universal", `--python-version=${floor}`],
    ...["--quiet", "--output-file=pylock.toml"],
  ]);
  const found = readPylock(work.path);
  const filesOf = ({ name }: Pin): Artifact[] => found.get(name) ?? [];
  const incomplete = pins.filter((pin) => isIncomplete(pin, filesOf(pin)));
  const relayed = incomplete.length > 0 ? await listThrough(routes.gateway, incomplete, range) : [];
  return pins.map((pin) => relayed[incomplete.indexOf(pin)] ?? filesOf(pin));
}

export function listWithUv(pins: Pin[], range: string, routes: UvRoutes): Promise<Artifact[][]> {
  // uv lists only what it can resolve, which a version for a later Python need not be.
  return routes.tryDirectFirst(
    () => ifPossible(listDirectly(pins, range, routes)),
    () => listThrough(routes.gateway, pins, range),
  );
}
