// Reading and writing a project's two files.

import { UserError } from "../base/errors.ts";
import { lock as takeLock } from "../base/flock.ts";
import { warn } from "../base/output.ts";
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
import { CONFIG_NAME, configPath, LOCK_NAME, lockPath, requireRoot } from "./places.ts";

export interface Project {
  /** The real path of the project's folder. */
  root: string;
  config: Config;
  configFile: TextFile;
}

/**
 * The text of each file when it was first read under `holdProject`. Editors and git take no lock,
 * so only this tells their changes from ours.
 */
const asRead = new Map<string, string | undefined>();

function noted<T extends TextFile | undefined>(path: string, file: T): T {
  if (!asRead.has(path)) asRead.set(path, file?.text);
  return file;
}

export function projectFrom(root: string, configFile: TextFile): Project {
  const config = parseConfig({ text: configFile.text, file: shown(configPath(root)) }, root);
  return { root, config, configFile };
}

export function loadProject(root = requireRoot()): Project {
  refusePlanted(configPath(root));
  return projectFrom(root, noted(configPath(root), requireTextFile(configPath(root))));
}

export function readLockFile(root: string): TextFile | undefined {
  refusePlanted(lockPath(root));
  return noted(lockPath(root), readTextFile(lockPath(root), LOCK_SIZE_LIMIT));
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
export async function holdProject(root: string): Promise<Disposable> {
  const hold = await takeLock(root, "exclusive", `another envknit that is changing ${root}`);
  for (const path of [configPath(root), lockPath(root)]) {
    sweepDraft(path);
    asRead.delete(path);
  }
  return hold;
}

function isChangedByOthers(path: string): boolean {
  return readTextFile(path, LOCK_SIZE_LIMIT)?.text !== asRead.get(path);
}

function refuseToUndo(paths: string[]): void {
  const changed = paths.find(isChangedByOthers);
  if (changed === undefined) return;
  throw new UserError(`${shown(changed)} changed while this command ran, so nothing was written`, {
    hint: "run the command again",
  });
}

/**
 * Writes those of the two files that this command has changed. If someone else has changed one of
 * those meanwhile, it writes neither.
 */
export function saveProject({ root, configFile }: Project, lock?: Lock): void {
  const texts: [string, string][] = [[configPath(root), configFile.text]];
  if (lock) texts.push([lockPath(root), formatLock(lock)]);
  const changed = new Map(texts.filter(([path, text]) => text !== asRead.get(path)));
  writeTextFiles(
    [...changed].map(([path, text]) => [
      path,
      { text, style: readTextFile(path, LOCK_SIZE_LIMIT)?.style ?? PLAIN_STYLE },
    ]),
    () => refuseToUndo([...changed.keys()]),
  );
  for (const [path, text] of changed) {
    asRead.set(path, text);
    rewatch(path);
  }
  if (isChangedByOthers(configPath(root))) {
    warn(
      `${CONFIG_NAME} changed while this command ran, which used its earlier text`,
      "`envknit lock` takes the change in",
    );
  }
}
