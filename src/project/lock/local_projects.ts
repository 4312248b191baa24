// Fingerprints of the local folders that a project depends on.

import { bestEffort } from "../../base/errors.ts";
import { can, exists, realPath, stat, walkFiles } from "../../base/files.ts";
import { digest, hashFile } from "../../base/hash.ts";
import { storeFolder } from "../../base/places.ts";
import { watch } from "../../base/stamps.ts";
import { readTextFile } from "../../base/text_file.ts";
import { parseFile } from "../syntax/toml.ts";
import { unsavedTextIn } from "./unsaved_edits.ts";
import { takesVersionFromGit, versionClues } from "./version_clues.ts";

const METADATA_FILES = ["pyproject.toml", "setup.cfg", "setup.py"];
const RESOLVED_KEYS = [
  "name",
  "version",
  "requires-python",
  "dependencies",
  "optional-dependencies",
];

function metadataTexts(folder: string): (string | undefined)[] {
  const texts = METADATA_FILES.map((name) => readTextFile(`${folder}/${name}`)?.text);
  // A lone setup.cfg has an empty pyproject.toml beside it for as long as a backend runs.
  return texts[0] === "" && texts[2] === undefined ? [undefined, ...texts.slice(1)] : texts;
}

function projectTable(text: string | undefined): Record<string, unknown> | undefined {
  try {
    return parseFile("", text ?? "").project as Record<string, unknown> | undefined;
  } catch {
    // The backend explains a broken file when it builds it.
    return undefined;
  }
}

export function staticName(folder: string): string | undefined {
  const name = stat(folder)?.isDirectory && projectTable(metadataTexts(folder)[0])?.name;
  return typeof name === "string" ? name : undefined;
}

/** Changes when the folder's name, version or dependencies may have, or when the archive does. */
export function resolutionDigest(path: string): string {
  if (stat(path)?.isFile && watch(path)) return hashFile(path);
  const texts = metadataTexts(path);
  texts[0] = unsavedTextIn(path) ?? texts[0];
  const table = projectTable(texts[0]);
  const isDynamic = table === undefined || /dependencies/.test(String(table.dynamic));
  if (!isDynamic) return digest(JSON.stringify(RESOLVED_KEYS.map((key) => table[key])));
  const lists = dependencyLists(path, texts.join("\n")).map((name) =>
    readTextFile(`${path}/${name}`, 16 << 20)?.text
  );
  return digest(JSON.stringify([texts, lists]));
}

/** The files that dynamic dependencies may come from: those that the build settings name. */
function dependencyLists(folder: string, settings: string): string[] {
  const named = (settings.match(/(?<![\w./-])[\w./-]+\.(txt|in)\b/g) ?? [])
    .filter((name) =>
      !/readme|licen[cs]e|change|history|authors|notice|manifest|cmake/i.test(name)
    );
  // setup.py may join a folder and a name.
  return named.flatMap((name) => [name, `requirements/${name}`]).filter((name) =>
    watch(`${folder}/${name}`)
  );
}

/** Where the version of a project comes from, if its pyproject.toml does not state it. */
export function computedVersion(folder: string): "git" | "files" | undefined {
  const texts = stat(folder)?.isDirectory ? metadataTexts(folder) : undefined;
  if (texts === undefined || projectTable(texts[0])?.version !== undefined) return undefined;
  return takesVersionFromGit(texts.join("\n")) ? "git" : "files";
}

/** Nothing for a stated version, so that the builds of such projects keep their names. */
function versionInputs(folder: string): unknown[] {
  return computedVersion(folder) ? [versionClues(folder, metadataTexts(folder).join("\n"))] : [];
}

/** Changes when an editable install has to be made again: for new entry points, say. */
export function editableDigest(folder: string): string {
  // The install points at the real folder, and a link on the way there may be pointed elsewhere.
  const inputs = [realPath(folder), metadataTexts(folder), resolutionDigest(folder)];
  return digest(JSON.stringify([...inputs, ...versionInputs(folder)]));
}

const NOT_SOURCE = /^\.|^(__pycache__|node_modules|envknit(\.lock)?\.yaml)$|\.egg-info$/;

function isSource(folder: string, name: string, path: string): boolean {
  const full = `${folder}/${path}`;
  if (NOT_SOURCE.test(name) || full === storeFolder() || exists(`${full}/pyvenv.cfg`)) return false;
  // A package may have the name that tools give to their output.
  if (["build", "dist", "target"].includes(path) && !watch(`${full}/__init__.py`)) return false;
  // What we cannot read, the build cannot either.
  return !watch(full) || can("read", full);
}

/** A build follows links to folders too. Each is walked once, since links may form a circle. */
function sourceFiles(folder: string): string[] {
  watch(folder);
  const walked = new Set([realPath(folder)]);
  return walkFiles(folder, (name, path) => !isSource(folder, name, path), (path) => {
    const target = bestEffort(() => realPath(`${folder}/${path}`));
    if (target === undefined || walked.has(target) || !stat(target)?.isDirectory) return false;
    walked.add(target);
    return true;
  });
}

const sourceDigests = new Map<string, string>();

/**
 * Changes when any source file does. Hidden files, virtualenvs and build output do not count. It is
 * taken once for each command, since a build may write into its folder.
 */
export function sourceDigest(folder: string): string {
  if (!sourceDigests.has(folder)) {
    const files = sourceFiles(folder);
    const contents = files.map((name) => `${folder}/${name}`).map((path) =>
      bestEffort(() => stat(path)?.isFile ? hashFile(path) : Deno.readLinkSync(path))
    );
    const inputs = [folder, files, contents, ...versionInputs(folder)];
    sourceDigests.set(folder, digest(JSON.stringify(inputs)));
  }
  return sourceDigests.get(folder)!;
}
