// Fingerprints of the local folders that a project depends on.

import { parse as parseToml } from "smol-toml";
import { exists, stat, walkFiles } from "../base/files.ts";
import { digest, hashFile } from "../base/hash.ts";
import { watch } from "../base/stamps.ts";
import { readTextFile } from "../base/text_file.ts";

const METADATA_FILES = ["pyproject.toml", "setup.cfg", "setup.py"];
const RESOLVED_KEYS = [
  "name",
  "version",
  "requires-python",
  "dependencies",
  "optional-dependencies",
];

function metadataTexts(folder: string): (string | undefined)[] {
  return METADATA_FILES.map((name) => readTextFile(`${folder}/${name}`)?.text);
}

function projectTable(text: string | undefined): Record<string, unknown> | undefined {
  try {
    return parseToml(text ?? "").project as Record<string, unknown> | undefined;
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
  const named = (settings.match(/[\w./-]+\.(txt|in)\b/g) ?? [])
    .filter((name) =>
      !/readme|licen[cs]e|change|history|authors|notice|manifest|cmake/i.test(name)
    );
  // setup.py may join a folder and a name.
  return named.flatMap((name) => [name, `requirements/${name}`]).filter((name) =>
    watch(`${folder}/${name}`)
  );
}

/** Changes when an editable install has to be made again: for new entry points, say. */
export function editableDigest(folder: string): string {
  return digest(JSON.stringify([folder, metadataTexts(folder), resolutionDigest(folder)]));
}

const NOT_SOURCE = /^\.|^(__pycache__|node_modules|envknit(\.lock)?\.yaml)$|\.egg-info$/;

/** Changes when any source file does. Hidden files, virtualenvs and build output do not count. */
export function sourceDigest(folder: string): string {
  watch(folder);
  const files = walkFiles(folder, (name, path) => {
    const skipped = NOT_SOURCE.test(name) || ["build", "dist", "target"].includes(path) ||
      exists(`${folder}/${path}/pyvenv.cfg`);
    if (!skipped) watch(`${folder}/${path}`);
    return skipped;
  });
  const hashes = files.map((path) =>
    stat(`${folder}/${path}`)?.isFile && hashFile(`${folder}/${path}`)
  );
  return digest(JSON.stringify([folder, files, hashes]));
}
