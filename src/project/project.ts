// Finding a project, and writing its two files.

import { UserError } from "../base/errors.ts";
import { ancestors } from "../base/files.ts";
import { lock as takeLock } from "../base/flock.ts";
import { rewatch, watch } from "../base/stamps.ts";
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

export const CONFIG_NAME = "envknit.yaml";
export const LOCK_NAME = "envknit.lock.yaml";

export interface Project {
  /** The real path of the project's folder. */
  root: string;
  config: Config;
  configFile: TextFile;
}

export function configPath(root: string): string {
  return `${root}/${CONFIG_NAME}`;
}

export function lockPath(root: string): string {
  return `${root}/${LOCK_NAME}`;
}

/** The nearest folder with a config, from the current one up. */
export function findRoot(): string | undefined {
  return ancestors(Deno.cwd()).find((folder) => watch(configPath(folder)));
}

export function requireRoot(): string {
  const root = findRoot();
  if (root !== undefined) return root;
  throw new UserError(`there is no ${CONFIG_NAME} in ${Deno.cwd()} or above it`, {
    hint: "run `envknit init` to start a project here",
  });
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
