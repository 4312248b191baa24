// What every file of a view must be. Making a view and verifying one both start from this.

import { readAsset, runtimeSources } from "../assets.ts";
import { area } from "../base/home.ts";
import { shellQuote } from "../base/wording.ts";
import { settings } from "../project/settings.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { virtualenvConfig, virtualenvLinks } from "../toolchains/virtualenv.ts";
import { BUILD_FILES, BUILD_INFO, placeInView, readFileList } from "./builds.ts";
import type { Part } from "./parts.ts";
import { plainFiles } from "./plain_folders.ts";
import { inView } from "./private_copies.ts";
import { runtimeName } from "./runtime.ts";
import { headerOf, scriptFor, TRAMPOLINE } from "./shebang.ts";

export type ViewFile =
  | { link: string; hash?: string; part: Part }
  | { content: Uint8Array; executable?: boolean }
  | { symlink: string };

const STARTUP_ASSET = "src/store/view_startup.py";
const STARTUP_LINE = 'import os; "PYTHONPATH" in os.environ and __import__("_envknit_startup")\n';
const WATCH_LINE = "import envknit._watch\n";

/**
 * Otherwise the host's pip would answer: it installs into the host, and uninstalls from the store.
 */
const NO_PIP = `#!/bin/sh
echo 'error: this environment has no pip, since envknit installs its packages' >&2
echo 'hint: use \`envknit add PACKAGE\`, or \`envknit tree\` to list them' >&2
exit 1
`;

/** Some file of a build is gone, so the build has to be made again. */
export class DamagedPart extends Error {
  constructor(readonly part: Part) {
    super(`${part.path} is damaged`);
  }
}

/** Where a view keeps a build's own description, from which the build can be recovered. */
export function keptCopyOf(name: string, file: string): string {
  return file.replace("/", `/${name}.`);
}

/** Editors and CI scripts source this, as they do in any virtualenv. */
function activateScript(view: string): string {
  return `if [ -n "\${_OLD_VIRTUAL_PATH-}" ]; then PATH=$_OLD_VIRTUAL_PATH; fi
deactivate() {
  PATH=$_OLD_VIRTUAL_PATH
  unset VIRTUAL_ENV _OLD_VIRTUAL_PATH
  unset -f deactivate
}
_OLD_VIRTUAL_PATH=$PATH
VIRTUAL_ENV=${shellQuote(view)}
PATH=$VIRTUAL_ENV/bin:$PATH
export VIRTUAL_ENV PATH
`;
}

/** Differs between releases whose views differ, so that neither takes the other's for damaged. */
export function layoutSignature(): string[] {
  return [runtimeName(), readAsset(STARTUP_ASSET), activateScript(""), NO_PIP, TRAMPOLINE];
}

function ownFiles(view: string, python: Interpreter, parts: Part[]): [string, ViewFile][] {
  const site = python.sitePackages;
  // Paths reach the start-up module as data, so that none can run as code.
  const paths = [
    ...[settings().packagesDir, area("views"), area("runtime")].map((folder) => `${folder}/`),
    ...parts.filter(({ plain }) => plain).map(({ path }) => path),
  ];
  const watched = parts.filter(({ routing }) => routing?.isWatched).map(({ path }) => path);
  const watching: [string, string][] = watched.length > 0
    ? [[`${site}/_envknit_watch.paths`, watched.join("\0")]]
    : [];
  const texts: [string, string][] = [
    ["pyvenv.cfg", virtualenvConfig(python)],
    ["bin/activate", activateScript(view)],
    [`${site}/0-envknit.pth`, STARTUP_LINE + (watched.length > 0 ? WATCH_LINE : "")],
    ...watching,
    [`${site}/_envknit_startup.py`, readAsset(STARTUP_ASSET)],
    [`${site}/_envknit_startup.paths`, paths.join("\0")],
    ...runtimeSources().map(([path, text]): [string, string] => [`${site}/${path}`, text]),
  ];
  return [
    ...virtualenvLinks(python).map(([path, symlink]): [string, ViewFile] => [path, { symlink }]),
    ...texts.map((
      [path, content],
    ): [string, ViewFile] => [path, { content: new TextEncoder().encode(content) }]),
  ];
}

function* buildFiles(part: Part, view: string, site: string): Generator<[string, ViewFile]> {
  const list = readFileList(`${part.path}/${BUILD_FILES}`);
  if (list === undefined) throw new DamagedPart(part);
  for (const file of [BUILD_INFO, BUILD_FILES]) {
    yield [keptCopyOf(part.name, file), { link: `${part.path}/${file}`, part }];
  }
  const scripts = new Set(list.scripts);
  for (const [path, hash] of list.files) {
    const link = `${part.path}/${path}`;
    yield [
      placeInView(path, site),
      scripts.has(path) ? script(link, view, part) : { link, hash, part },
    ];
  }
}

function* plainFolderFiles(
  part: Part,
  view: string,
  site: string,
  provided: Set<string>,
): Generator<[string, ViewFile]> {
  for (const path of plainFiles(part.path, part.name, provided)) {
    const link = `${part.path}/${path}`;
    const isScript = path.startsWith("bin/") && headerOf(link, "python") !== undefined;
    const place = /^(bin|share|etc)\//.test(path) && !path.endsWith(".py") || isScript
      ? path
      : `${site}/${path}`;
    yield [place, isScript ? script(link, view, part) : { link, part }];
  }
}

function script(path: string, view: string, part: Part): ViewFile {
  try {
    return { content: scriptFor(path, `${view}/bin/python`), executable: true };
  } catch (error) {
    throw error instanceof Deno.errors.NotFound ? new DamagedPart(part) : error;
  }
}

/** By path in the view. Where two packages ship one path the earlier wins, as on PYTHONPATH. */
export function viewLayout(
  view: string,
  python: Interpreter,
  parts: Part[],
): Map<string, ViewFile> {
  const layout = new Map(ownFiles(view, python, parts));
  const site = python.sitePackages;
  const ours = `${site}/envknit/`;
  const provided = new Set(parts.map(({ name }) => name));
  for (const part of inView(parts)) {
    const files = part.plain
      ? plainFolderFiles(part, view, site, provided)
      : buildFiles(part, view, site);
    for (const [path, file] of files) {
      // `import envknit` is ours, whatever a package of that name ships.
      if (!layout.has(path) && !path.startsWith(ours)) {
        layout.set(path, file);
      }
    }
  }
  for (const path of ["bin/pip", "bin/pip3"].filter((each) => !layout.has(each))) {
    layout.set(path, { content: new TextEncoder().encode(NO_PIP), executable: true });
  }
  return layout;
}
