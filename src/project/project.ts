// Reading and writing a project's two files.

import { UserError } from "../base/errors.ts";
import { lock as takeLock } from "../base/flock.ts";
import { rewatch } from "../base/stamps.ts";
import {
  PLAIN_STYLE,
  readTextFile,
  requireTextFile,
  shown,
  sweepDraft,
  type TextFile,
  writeTextFiles,
} from "../base/text_file.ts";
import { refusePlanted } from "../base/trust.ts";
import { type Config, parseConfig } from "./config.ts";
import { formatLock, type Lock } from "./lock.ts";
import { LOCK_SIZE_LIMIT, parseLock } from "./lock_reader.ts";
import { configPath, LOCK_NAME, lockPath, requireRoot } from "./places.ts";

export interface Project {
  /** The real path of the project's folder. */
  root: string;
  config: Config;
  configFile: TextFile;
}

export function projectFrom(root: string, configFile: TextFile): Project {
  const config = parseConfig({ text: configFile.text, file: shown(configPath(root)) }, root);
  return { root, config, configFile };
}

export function loadProject(root = requireRoot()): Project {
  refusePlanted(configPath(root));
  return projectFrom(root, requireTextFile(configPath(root)));
}

export function readLockFile(root: string): TextFile | undefined {
  refusePlanted(lockPath(root));
  return readTextFile(lockPath(root), LOCK_SIZE_LIMIT);
}

export function loadLock(root: string): Lock | undefined {
  const file = readLockFile(root);
  return file && parseLock({ text: file.text, file: shown(lockPath(root)) });
}

export function requireLock(root: string): Lock {
  const lock = loadLock(root);
  if (lock) return lock;
  throw new UserError(`there is no ${LOCK_NAME}`, { hint: "run `envknit lock`" });
}

/** Keeps other envknit processes from changing the project. Read its files after taking this. */
export async function holdProject(root: string): Promise<Deno.FsFile> {
  const hold = await takeLock(root, "exclusive", `another envknit that is changing ${root}`);
  sweepDraft(configPath(root));
  sweepDraft(lockPath(root));
  return hold;
}

/** Writes those of the two files that differ from what is there, and says whether any did. */
export function saveProject({ root, configFile }: Project, lock?: Lock): boolean {
  const files: [string, TextFile][] = [];
  if (readTextFile(configPath(root))?.text !== configFile.text) {
    files.push([configPath(root), configFile]);
  }
  if (lock) {
    const old = readLockFile(root);
    const text = formatLock(lock);
    if (old?.text !== text) {
      files.push([lockPath(root), { text, style: old?.style ?? PLAIN_STYLE }]);
    }
  }
  writeTextFiles(files);
  for (const [path] of files) rewatch(path);
  return files.length > 0;
}
