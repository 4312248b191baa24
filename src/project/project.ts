// Reading and writing a project's two files.

import { UserError } from "../base/errors.ts";
import { exists, remove } from "../base/files.ts";
import { takeHold } from "../base/holds.ts";
import { warn } from "../base/output.ts";
import { platform } from "../base/platform/current.ts";
import { rewatch, watch } from "../base/stamps.ts";
import {
  DEFAULT_STYLE,
  readTextFile,
  requireTextFile,
  shown,
  sweepDraft,
  type TextFile,
  writeTextFiles,
} from "../base/text_file.ts";
import { refusePlanted } from "../base/trust.ts";
import type { Config } from "./config/model.ts";
import { parseConfig } from "./config/reader.ts";
import {
  CONFIG_NAME,
  configPath,
  LOCK_NAME,
  lockPath,
  PYPROJECT_NAME,
  pyprojectPath,
} from "./file_names.ts";
import { formatLock, type Lock } from "./lock/model.ts";
import { LOCK_SIZE_LIMIT, parseLock } from "./lock/reader.ts";
import { pyprojectConfig } from "./other_tools/pyproject/config.ts";
import { declaresProject } from "./other_tools/pyproject/declared.ts";
import { requireRoot } from "./root.ts";
import { parseFile } from "./syntax/toml.ts";

export interface Project {
  /** The real path of the project's folder. */
  root: string;
  config: Config;
  /** The envknit.yaml, or the pyproject.toml, at the root. */
  configFile: TextFile;
  /** Where pyproject.toml is the config: the root's, and each that has been edited, by folder. */
  pyprojects?: Map<string, TextFile>;
}

/**
 * The text of each file when it was first read under `holdProject`. Editors and git take no hold,
 * so only this tells their changes from ours.
 */
const asRead = new Map<string, string | undefined>();

function noteAsRead<T extends TextFile | undefined>(path: string, file: T): T {
  if (!asRead.has(path)) asRead.set(path, file?.text);
  return file;
}

export function projectFrom(root: string, configFile: TextFile): Project {
  const config = parseConfig({ text: configFile.text, file: shown(configPath(root)) }, root);
  return { root, config, configFile };
}

/** The pyproject.toml of `folder`, with the edits that this command has made. */
export function pyprojectIn(
  { pyprojects }: Pick<Project, "pyprojects">,
  folder: string,
): TextFile | undefined {
  const path = pyprojectPath(folder);
  return pyprojects?.get(folder) ?? noteAsRead(path, readTextFile(path));
}

export function projectOfPyprojects(root: string, pyprojects: Map<string, TextFile>): Project {
  const config = pyprojectConfig(root, (folder) => ({
    folder,
    file: parseFile(shown(pyprojectPath(folder)), pyprojectIn({ pyprojects }, folder)?.text ?? ""),
  }));
  return { root, config, configFile: pyprojects.get(root)!, pyprojects };
}

/** The name of the config, for messages. */
export function configNameOf({ pyprojects }: Project): string {
  return pyprojects ? PYPROJECT_NAME : CONFIG_NAME;
}

function declaresBuild(root: string): boolean {
  return watch(pyprojectPath(root)) || declaresProject({ folder: root, file: {} });
}

export function loadProject(root = requireRoot()): Project {
  const isPyproject = !watch(configPath(root)) && declaresBuild(root);
  const path = isPyproject ? pyprojectPath(root) : configPath(root);
  refusePlanted(path);
  if (isPyproject && !exists(path)) {
    // A project with only a setup.py or a setup.cfg has an empty one, until an edit needs the file.
    noteAsRead(path, undefined);
    return projectOfPyprojects(root, new Map([[root, { text: "", style: DEFAULT_STYLE }]]));
  }
  const file = noteAsRead(path, requireTextFile(path));
  return isPyproject ? projectOfPyprojects(root, new Map([[root, file]])) : projectFrom(root, file);
}

export function readLockFile(root: string): TextFile | undefined {
  refusePlanted(lockPath(root));
  return noteAsRead(lockPath(root), readTextFile(lockPath(root), LOCK_SIZE_LIMIT));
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
  const hold = await takeHold(root, "exclusive", `another envknit that is changing ${root}`);
  [configPath(root), pyprojectPath(root), lockPath(root)].forEach(sweepDraft);
  asRead.clear();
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

function configTexts({ root, configFile, pyprojects }: Project): [path: string, text: string][] {
  return pyprojects
    ? [...pyprojects].map(([folder, { text }]) => [pyprojectPath(folder), text])
    : [[configPath(root), configFile.text]];
}

function writeChanged(texts: [path: string, text: string][]): void {
  const changed = new Map(texts.filter(([path, text]) => text !== (asRead.get(path) ?? "")));
  writeTextFiles(
    [...changed].map(([path, text]) => [
      path,
      { text, style: readTextFile(path, LOCK_SIZE_LIMIT)?.style ?? DEFAULT_STYLE },
    ]),
    () => refuseToUndo([...changed.keys()]),
  );
  for (const [path, text] of changed) {
    asRead.set(path, text);
    rewatch(path);
  }
}

/**
 * Writes those of the project's files that this command has changed. If someone else has changed
 * one of those meanwhile, it writes none.
 */
export function saveProject(project: Project, lock?: Lock): void {
  const texts = configTexts(project);
  writeChanged(lock ? [...texts, [lockPath(project.root), formatLock(lock)]] : texts);
  if (texts.some(([path]) => isChangedByOthers(path))) {
    warn(
      `${configNameOf(project)} changed while this command ran, which used its earlier text`,
      "`envknit lock` takes the change in",
    );
  }
}

/** The text of each pyproject.toml that `project` has edited, by folder. */
export function unsavedEdits({ pyprojects = new Map() }: Project): Map<string, string> {
  const texts = [...pyprojects].map(([folder, { text }]): [string, string] => [folder, text]);
  return new Map(
    texts.filter(([folder, text]) => text !== (asRead.get(pyprojectPath(folder)) ?? "")),
  );
}

/** Saves, and returns what takes that back from each file that nobody else has changed since. */
export function saveUndoably(project: Project, lock: Lock): () => void {
  const paths = [...configTexts(project).map(([path]) => path), lockPath(project.root)];
  const before = new Map(paths.map((path) => [path, asRead.get(path)]));
  // A file keeps its room on the disk while it is open, so a full disk can take its text again.
  const replaced = new DisposableStack();
  const kept = platform.canReplaceOpenFiles ? paths.filter(exists) : [];
  for (const path of kept) replaced.use(Deno.openSync(path));
  saveProject(project, lock);
  return () => {
    replaced.dispose();
    const ours = [...before].filter(([path]) => !isChangedByOthers(path));
    for (const [path, text] of ours) if (text === undefined) remove(path);
    writeChanged(ours.filter((entry): entry is [string, string] => entry[1] !== undefined));
  };
}
