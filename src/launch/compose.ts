// The variables under which a command runs.

import {
  isExecutable,
  joinPathList,
  programIn,
  pythonIn,
  scriptsIn,
  searchPath,
  splitPathList,
} from "../base/files.ts";
import { absolute, isAbsolute, isPath } from "../base/paths.ts";
import { area, storeFolder } from "../base/places.ts";
import { platform } from "../base/platform/current.ts";
import { readEnvFiles } from "./env_files.ts";

/** A prepared environment, as plain data that a plan can hold. */
export interface Launch {
  environment: string;
  /** The path by which the command reaches its virtualenv. */
  view: string;
  sitePackages: string;
  nodeBin?: string;
  lock?: string;
  noDev?: boolean;
  /** The command's first word is a script for the view's Python. */
  isScript?: boolean;
  /** The user has named the Python, with `--python`. */
  namesPython?: boolean;
  /** Absolute paths. They are read at each start, so that no plan holds their secrets. */
  envFiles?: string[];
  /** Absent under `--no-pythonpath`. */
  pythonPath?: string[];
  /** The entries of `pythonPath` that are folders of EnvKnit 0.x, and so bear no mark of ours. */
  unmanagedFolders: string[];
  packagesDir: string;
  /** The folders of the store that cleanup must keep while the command runs. */
  needs: string[];
}

/** Tells the entries that an outer `envknit run`, or an activation, put on a search path. */
function ourEntries(packagesDir: string): (entry: string) => boolean {
  const areas = (["views", "runtime", "node", "projects"] as const).map((name) => `${area(name)}/`);
  const isBuild = (entry: string): boolean =>
    entry.startsWith(`${packagesDir}/`) && entry.slice(packagesDir.length).split("/").length === 4;
  return (entry) => isBuild(entry) || areas.some((folder) => entry.startsWith(folder));
}

function pythonPathFor(
  entries: string[],
  { view, sitePackages }: Launch,
  given: string | undefined,
  isOurs: (entry: string) => boolean,
): string {
  const outer = splitPathList(Deno.env.get("ENVKNIT_UNMANAGED_FOLDERS") ?? "").filter(Boolean);
  const own = (given ? splitPathList(given) : []).filter((entry) =>
    !isOurs(entry) && !outer.includes(entry)
  );
  const full = joinPathList([...entries, ...own]);
  const fits = full.length * 3 < platform.maxVariableBytes ||
    new TextEncoder().encode(full).length < platform.maxVariableBytes;
  if (fits) return full;
  const runtime = entries.filter((entry) => entry.startsWith(`${area("runtime")}/`));
  return joinPathList([...runtime, `${view}/${sitePackages}`, ...own]);
}

/** The words to start for the user's `command`. */
export function wordsFor(command: string[], { isScript, view }: Launch): string[] {
  return isScript ? [pythonIn(view), "--", ...command] : command;
}

/** The file that starting `program` runs. */
export function commandFile(program: string, path: string[]): string | undefined {
  const names = platform.filesNamed(program);
  if (isPath(program)) return absolute(names.find(isExecutable) ?? program);
  for (const folder of path) {
    const found = names.find((name) => isExecutable(`${folder || "."}/${name}`));
    if (found !== undefined) return absolute(found, absolute(folder));
  }
}

/** The folders of the command's PATH. */
export function searchPathFor({ view, nodeBin, packagesDir }: Launch): string[] {
  const inherited = Deno.env.get("PATH") ? searchPath() : ["/usr/local/bin", "/usr/bin", "/bin"];
  const isOurs = ourEntries(packagesDir);
  return [
    ...nodeBin ? [nodeBin] : [],
    scriptsIn(view),
    ...inherited.filter((entry) => !isOurs(entry)),
  ];
}

/** The variables to set, and as undefined those to remove. */
export function variablesFor(launch: Launch, program = ""): Record<string, string | undefined> {
  const { view, pythonPath, packagesDir, envFiles = [] } = launch;
  const named = Deno.env.get("ENVKNIT_HOME");
  const path = searchPathFor(launch);
  const { native } = platform;
  const file = pythonPath && commandFile(program, path);
  const fromFiles = readEnvFiles(envFiles);
  const givenPath = fromFiles.PYTHONPATH ?? Deno.env.get("PYTHONPATH");
  return {
    ...fromFiles,
    PATH: joinPathList(path),
    ...pythonPath && {
      PYTHONPATH: pythonPathFor(pythonPath, launch, givenPath, ourEntries(packagesDir)),
      // src/store/other_virtualenvs.py reads these two, to hide our entries from other virtualenvs.
      ENVKNIT_COMMAND: file && native(file),
      ENVKNIT_UNMANAGED_FOLDERS: joinPathList(launch.unmanagedFolders) || undefined,
    },
    VIRTUAL_ENV: native(view),
    PYTHON: native(pythonIn(view)),
    PYTHON3: native(programIn(scriptsIn(view), "python3")),
    PYTHONHOME: undefined,
    ENVKNIT_ENV: launch.environment,
    ENVKNIT_LOCK: launch.lock && native(launch.lock),
    ENVKNIT_NO_DEV: launch.noDev ? "1" : undefined,
    // A relative ENVKNIT_HOME would mean another store once the command changes its folder.
    ...named && !isAbsolute(named) && { ENVKNIT_HOME: storeFolder() },
  };
}
