// Where version managers keep their installs. Reading their folders is much faster than asking
// them.

import { listFolder, searchPath } from "../base/files.ts";
import { absolute, isAbsolute, parentOf } from "../base/paths.ts";
import { storeFolder, userHome, usualFolders } from "../base/places.ts";
import { watch } from "../base/stamps.ts";

/** Every variable that changes which toolchain is found. A launch plan is kept for each setting. */
export const MANAGER_VARIABLES = [
  "HOME",
  "USERPROFILE",
  "APPDATA",
  "LOCALAPPDATA",
  "XDG_DATA_HOME",
  "XDG_CONFIG_HOME",
  "MISE_DATA_DIR",
  "MISE_PYTHON_VERSION",
  "PYENV_ROOT",
  "PYENV_VERSION",
  "UV_PYTHON_INSTALL_DIR",
  "ASDF_DATA_DIR",
  "ASDF_PYTHON_VERSION",
  "FNM_DIR",
  "NVM_DIR",
  "NVM_HOME",
  "VOLTA_HOME",
];

export interface Install {
  manager: string;
  /** The name of its folder. */
  name: string;
  folder: string;
}

/**
 * The folder that `variable` names, or else the `usual` ones, which may start from the user's home.
 */
function chosenOr(variable: string, ...usual: string[]): string[] {
  const chosen = Deno.env.get(variable);
  return chosen ? [absolute(chosen)] : usual.map((path) => absolute(path, userHome()));
}

const data = (): string => usualFolders("data")[0];
const localData = (): string => usualFolders("localData")[0];

const ROOTS: Record<string, () => string[]> = {
  mise: () => chosenOr("MISE_DATA_DIR", `${localData()}/mise`),
  pyenv: () => chosenOr("PYENV_ROOT", ".pyenv", ".pyenv/pyenv-win"),
  uv: () => chosenOr("UV_PYTHON_INSTALL_DIR", `${data()}/uv/python`),
  asdf: () => chosenOr("ASDF_DATA_DIR", ".asdf"),
  fnm: () => chosenOr("FNM_DIR", `${data()}/fnm`, ".fnm", "Library/Application Support/fnm"),
  // nvm for Windows is another program, which keeps its versions at the top.
  nvm: () => [
    ...chosenOr("NVM_DIR", ".nvm", ".config/nvm").map((root) => `${root}/versions/node`),
    ...chosenOr("NVM_HOME", `${localData()}/nvm`, `${data()}/nvm`),
  ],
  volta: () => chosenOr("VOLTA_HOME", ".volta", `${localData()}/Volta`),
};

function rootsOf(manager: string): string[] {
  // Shims on PATH give away a manager that lives outside this user's home.
  const shims = searchPath().filter((folder) => folder.endsWith(`${manager}/shims`));
  return [...new Set([...ROOTS[manager]!(), ...shims.map(parentOf)])];
}

/** Where each manager keeps its Pythons, below its root. */
export const PYTHON_LAYOUT = {
  mise: "/installs/python",
  pyenv: "/versions",
  uv: "",
  asdf: "/installs/python",
};

/** What the given managers hold; `layout` maps each to its folder of versions. */
export function managedInstalls(layout: Record<string, string>): Install[] {
  return Object.entries(layout).flatMap(([manager, below]) =>
    rootsOf(manager).map((root) => root + below).filter(watch).flatMap((parent) =>
      listFolder(parent).map((name) => ({ manager, name, folder: `${parent}/${name}` }))
    )
  );
}

/** The files in `folders` that may name a version. */
export function versionFiles(folders: string[]): string[] {
  const names = [".python-version", ".tool-versions", "mise.toml", ".mise.toml"];
  return folders.flatMap((folder) => names.map((name) => `${folder}/${name}`));
}

/** The files by which a shim chooses a version in the first of `folders`. */
export function shimInputs(folders: string[]): string[] {
  return [
    ...versionFiles(folders),
    ...rootsOf("pyenv").flatMap((root) => [`${root}/version`, `${root}/versions`]),
    `${userHome()}/.tool-versions`,
    `${chosenOr("XDG_CONFIG_HOME", ".config")[0]}/mise/config.toml`,
  ];
}

/** PATH's folders, without those that an outer `envknit run` or activation put there. */
export function machinePath(): string[] {
  const ours = `${storeFolder()}/`;
  return [...new Set(searchPath())].filter((folder) =>
    isAbsolute(folder) && !folder.startsWith(ours)
  );
}

export function isShimFolder(folder: string): boolean {
  return /\/shims\/?$/.test(folder);
}
