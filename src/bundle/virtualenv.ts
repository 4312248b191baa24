// Writes one environment of a bundle, as a view that holds no absolute path but its Python's.

import { runtimeSources } from "../assets.ts";
import { makeFolder } from "../base/files.ts";
import { relative } from "../base/paths.ts";
import { writeViewFiles } from "../store/view_draft.ts";
import { VIEW_INFO } from "../store/view_info.ts";
import {
  activationFiles,
  runtimeStartupFiles,
  type ViewFile,
  ViewLayout,
} from "../store/view_layout.ts";
import type { ViewPackage } from "../store/view_packages.ts";
import { packageRecords } from "../store/views.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { virtualenvConfig, virtualenvLinks } from "../toolchains/virtualenv.ts";

/** A sourced script can learn its own path only in bash and zsh. */
const ACTIVATE = `_envknit_folder=$(dirname -- "\${BASH_SOURCE:-$0}")
if [ ! -f "$_envknit_folder/../pyvenv.cfg" ]; then
  echo "error: only bash and zsh can activate a bundle; put its bin folder on PATH instead" >&2
  return 1
fi
if [ -n "\${_OLD_VIRTUAL_PATH-}" ]; then PATH=$_OLD_VIRTUAL_PATH; fi
deactivate() {
  PATH=$_OLD_VIRTUAL_PATH
  unset VIRTUAL_ENV _OLD_VIRTUAL_PATH
  unset -f deactivate
}
_OLD_VIRTUAL_PATH=$PATH
VIRTUAL_ENV=$(CDPATH='' cd -- "$_envknit_folder/.." && pwd)
PATH=$VIRTUAL_ENV/bin:$PATH
export VIRTUAL_ENV PATH
unset _envknit_folder
`;

function ownFiles(python: Interpreter, relativePackages: ViewPackage[]): [string, ViewFile][] {
  const texts: [string, string | undefined][] = [
    ["pyvenv.cfg", virtualenvConfig(python)],
    ...activationFiles(python, ACTIVATE),
    ...runtimeStartupFiles(python, relativePackages),
    ...runtimeSources().map((
      [path, text],
    ): [string, string] => [`${python.sitePackages}/${path}`, text]),
  ];
  return [
    ...virtualenvLinks(python).map(([path, symlink]): [string, ViewFile] => [path, { symlink }]),
    ...texts.flatMap(([place, text]): [string, ViewFile][] =>
      text ? [[place, { content: new TextEncoder().encode(text) }]] : []
    ),
  ];
}

/** The builds of `viewPackages` lie in `store`, the bundle's own. Returns what each path holds. */
export function writeVirtualenv(
  folder: string,
  store: string,
  environment: string,
  python: Interpreter,
  viewPackages: ViewPackage[],
): Map<string, ViewFile> {
  const relativePackages = viewPackages.map((pkg) => ({
    ...pkg,
    path: relative(folder, pkg.path),
  }));
  const layout = new ViewLayout(
    undefined,
    python,
    viewPackages,
    ownFiles(python, relativePackages),
  );
  layout.refuseFileAsFolder();
  makeFolder(`${folder}/${python.sitePackages}`);
  const files = layout.files();
  writeViewFiles(folder, python.sitePackages, [...files]);
  const info = {
    format: 1,
    environment,
    home: relative(folder, store),
    packages_dir: relative(folder, `${store}/packages`),
    python: { executable: python.executable, version: python.version },
    site_packages: python.sitePackages,
    ...packageRecords(relativePackages),
  };
  Deno.writeTextFileSync(`${folder}/${VIEW_INFO}`, `${JSON.stringify(info, null, 1)}\n`);
  return files;
}
