// What every file of a view must be. Making a view and verifying one both start from this.

import { readAsset, runtimeFiles } from "../assets.ts";
import { UserError } from "../base/errors.ts";
import { pythonIn } from "../base/files.ts";
import { area } from "../base/places.ts";
import { platform } from "../base/platform/current.ts";
import { shellQuote } from "../base/wording.ts";
import { settings } from "../project/config/settings.ts";
import { type Interpreter, isForWindows } from "../toolchains/interpreter.ts";
import { virtualenvConfig, virtualenvLinks } from "../toolchains/virtualenv.ts";
import {
  BUILD_FILES,
  BUILD_INFO,
  pathInBuild,
  placeInView,
  PREFIX,
  readFileList,
} from "./builds.ts";
import { canNoteErrors, inView } from "./private_copies.ts";
import { runtimeName } from "./runtime.ts";
import { headerOf, scriptFor, TRAMPOLINE } from "./shebang.ts";
import { unmanagedFiles } from "./unmanaged_folders.ts";
import type { ViewPackage } from "./view_packages.ts";
import { refusingBatchFile, WINDOWS_SCRIPTS } from "./windows_scripts.ts";

/** A hard link to a file of `pkg`: the one at `link`, or else the one of the same path. */
interface Linked {
  pkg: ViewPackage;
  link: string | undefined;
  hash?: string;
}

export type ViewFile =
  | Linked
  | { content: Uint8Array; executable?: boolean; pkg?: ViewPackage }
  | { symlink: string; pkg?: undefined };

export function sourceOf(path: string, { pkg, link }: Linked): string {
  return `${pkg.path}/${link ?? path}`;
}

const STARTUP_ASSET = "src/store/view_startup.py";
/** Python may read a .pth file twice, so the work is a function's and not the module's. */
const STARTUP_LINE = 'import os, sys; ("PYTHONPATH" in os.environ or ' +
  '"/projects/v1/" in "".join(getattr(sys, "argv", ())[:1])) and __import__("_envknit_startup").tidy()\n';
const WATCH_LINE = "import envknit._watch\n";
const RELAXED_LINE = "import envknit._meetings.error_hooks as hooks; hooks.install_at_start()\n";

/**
 * A view without pip gets a `pip` that refuses. Otherwise the machine's would answer, which
 * installs into its own Python, and uninstalls from the store.
 */
const NO_PIP_LINES = [
  "error: this environment has no pip, since envknit installs its packages",
  "hint: use `envknit add PACKAGE`, or `envknit tree` to list them",
];
const NO_PIP = `#!/bin/sh\n${NO_PIP_LINES.map((line) => `echo '${line}' >&2\n`).join("")}exit 1\n`;
/** On Windows the name ends in `.cmd`, and a real pip.exe beside it comes first. */
const PIP_SCRIPTS = ["pip", "pip3"].map((name) =>
  `${PREFIX}${platform.scriptsFolder}/${platform.filesNamed(name).at(-1)}`
);

/** Some file of a build is gone, so the build has to be made again. */
export class DamagedPackage extends Error {
  constructor(readonly pkg: ViewPackage) {
    super(`${pkg.path} is damaged`);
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
# bash and zsh tell by which path this file was read. A project's path outlasts this folder.
_envknit_read=\${BASH_SOURCE:-$0}
case $_envknit_read in /*/bin/activate)
  if [ "\${_envknit_read%/bin/activate}" -ef "$VIRTUAL_ENV" ]; then
    VIRTUAL_ENV=\${_envknit_read%/bin/activate}
  fi
esac
unset _envknit_read
PATH=$VIRTUAL_ENV/bin:$PATH
export VIRTUAL_ENV PATH
`;
}

/** `forPosix` is the text of `bin/activate`. */
export function activationFiles(python: Interpreter, forPosix: string): [string, string][] {
  return isForWindows(python) ? WINDOWS_SCRIPTS : [["bin/activate", forPosix]];
}

/** Differs between releases whose views differ, so that neither takes the other's for damaged. */
export function layoutSignature(): string[] {
  return [
    runtimeName(),
    STARTUP_LINE,
    readAsset(STARTUP_ASSET),
    activateScript(""),
    NO_PIP,
    TRAMPOLINE,
    ...WINDOWS_SCRIPTS.flat(),
  ];
}

/**
 * The files that start the runtime where the packages need it. One that is not needed has no text.
 */
export function runtimeStartupFiles(
  python: Interpreter,
  viewPackages: ViewPackage[],
  firstLine = "",
): [place: string, text: string | undefined][] {
  const site = python.sitePackages;
  const watched = viewPackages.filter(({ routing }) => routing?.isWatched).map(({ path }) => path);
  const isNoting = viewPackages.some(({ relaxed }) => relaxed) && canNoteErrors(python);
  const lines = [firstLine, isNoting ? RELAXED_LINE : "", watched.length > 0 ? WATCH_LINE : ""];
  return [
    [`${site}/_envknit_watch.paths`, watched.length > 0 ? watched.join("\0") : undefined],
    [`${site}/0-envknit.pth`, lines.join("")],
  ];
}

/** The files of ours that a change in place has to write again. */
export function startupFiles(
  python: Interpreter,
  viewPackages: ViewPackage[],
): [place: string, text: string | undefined][] {
  return runtimeStartupFiles(python, viewPackages, STARTUP_LINE);
}

/** A change in place needs only the file's name, so its text is read when it is asked for. */
function textFile(read: () => string): ViewFile {
  return {
    get content() {
      return new TextEncoder().encode(read());
    },
  };
}

function ownFiles(
  view: string,
  python: Interpreter,
  viewPackages: ViewPackage[],
): [string, ViewFile][] {
  const site = python.sitePackages;
  // Paths reach the start-up module as data, so that none can run as code.
  const paths = [
    ...[settings().packagesDir, area("views"), area("projects"), area("runtime")]
      .map((folder) => `${folder}/`),
    ...viewPackages.filter(({ unmanaged }) => unmanaged).map(({ path }) => path),
  ];
  const texts: [string, string | undefined][] = [
    ["pyvenv.cfg", virtualenvConfig(python)],
    ...activationFiles(python, activateScript(view)),
    [`${site}/_envknit_startup.paths`, paths.map(platform.native).join("\0")],
    ...startupFiles(python, viewPackages),
  ];
  const assets = [
    ["_envknit_startup.py", STARTUP_ASSET],
    ...runtimeFiles().map((path) => [path, `runtime_py/${path}`]),
  ];
  return [
    ...virtualenvLinks(python).map(([path, symlink]): [string, ViewFile] => [path, { symlink }]),
    ...texts.flatMap(([place, text]): [string, ViewFile][] =>
      text === undefined ? [] : [[place, textFile(() => text)]]
    ),
    ...assets.map(([path, asset]): [string, ViewFile] => [
      `${site}/${path}`,
      textFile(() => readAsset(asset!)),
    ]),
  ];
}

type Visit = (path: string, file: ViewFile) => void;

function buildFiles(pkg: ViewPackage, view: string | undefined, site: string, visit: Visit): void {
  const list = readFileList(`${pkg.path}/${BUILD_FILES}`);
  if (list === undefined) throw new DamagedPackage(pkg);
  for (const link of [BUILD_INFO, BUILD_FILES]) {
    visit(PREFIX + keptCopyOf(pkg.name, link), { pkg, link });
  }
  const scripts = new Set(list.scripts);
  for (const [own, hash] of list.files) {
    // A RECORD can name a file of `site-packages` by way of the prefix.
    const path = own.startsWith(PREFIX) ? pathInBuild(placeInView(own, site), site) : own;
    const link = path === own ? undefined : own;
    visit(
      path,
      scripts.has(own) ? script(`${pkg.path}/${own}`, view, pkg) : { pkg, link, hash },
    );
  }
}

function unmanagedFolderFiles(
  pkg: ViewPackage,
  view: string | undefined,
  files: string[],
  visit: Visit,
): void {
  for (const own of files) {
    const source = `${pkg.path}/${own}`;
    if (own.startsWith("bin/") && headerOf(source, "python") !== undefined) {
      visit(PREFIX + own, script(source, view, pkg));
    } else if (/^(bin|share|etc)\//.test(own) && !own.endsWith(".py")) {
      visit(PREFIX + own.replace(/^bin/, platform.scriptsFolder), { pkg, link: own });
    } else visit(own, { pkg, link: undefined });
  }
}

function script(path: string, view: string | undefined, pkg: ViewPackage): ViewFile {
  try {
    return { content: scriptFor(path, view && pythonIn(view)), executable: true, pkg };
  } catch (error) {
    throw error instanceof Deno.errors.NotFound ? new DamagedPackage(pkg) : error;
  }
}

/** Paths are spelled as in a build, and `placeInView` turns each into a place. */
export class ViewLayout {
  /** The files that envknit itself puts in. */
  readonly own: Map<string, ViewFile>;
  readonly packages: ViewPackage[];
  private readonly provided: Set<string>;
  /** Listing such a folder adds to `provided`, so each is listed only once. */
  private readonly unmanagedLists = new Map<ViewPackage, string[]>();

  /**
   * For a bundle, which can be moved, `view` is undefined and the caller gives `own`: envknit's
   * files, by their places in the virtualenv.
   */
  constructor(
    private readonly view: string | undefined,
    private readonly python: Interpreter,
    viewPackages: ViewPackage[],
    own = ownFiles(view!, python, viewPackages),
  ) {
    this.own = new Map(
      own.map(([place, file]) => [pathInBuild(place, python.sitePackages), file]),
    );
    for (const path of PIP_SCRIPTS) {
      const text = isForWindows(python) ? refusingBatchFile(NO_PIP_LINES) : NO_PIP;
      this.own.set(path, { content: new TextEncoder().encode(text), executable: true });
    }
    this.packages = inView(viewPackages);
    this.provided = new Set(viewPackages.map(({ name }) => name));
  }

  /** Visits what `pkg` brings, whether or not something else has the same paths. */
  eachFileOf(pkg: ViewPackage, visit: Visit): void {
    // `import envknit` is ours, whatever a package of that name ships.
    const offer: Visit = (path, file) => path.startsWith("envknit/") || visit(path, file);
    if (!pkg.unmanaged) return buildFiles(pkg, this.view, this.python.sitePackages, offer);
    const files = this.unmanagedLists.get(pkg) ?? unmanagedFiles(pkg.path, pkg.name, this.provided);
    this.unmanagedLists.set(pkg, files);
    unmanagedFolderFiles(pkg, this.view, files, offer);
  }

  /**
   * The file that belongs at each path, or at each of `only`. Where two packages ship one path the
   * earlier wins, as on PYTHONPATH.
   */
  files(only?: Set<string>): Map<string, ViewFile> {
    const isAsked = (path: string): boolean => only?.has(path) ?? true;
    const files = new Map([...this.own].filter(([path]) => isAsked(path)));
    for (const pkg of this.packages) {
      this.eachFileOf(pkg, (path, file) => {
        if (!isAsked(path)) return;
        const rival = files.get(path);
        if (!rival || (!rival.pkg && PIP_SCRIPTS.includes(path))) files.set(path, file);
      });
    }
    return files;
  }

  /** Throws if one path would have to be both a file and a folder. */
  refuseFileAsFolder(): void {
    const files = this.files();
    const ownerOf = (path: string): string => files.get(path)!.pkg?.name ?? "envknit";
    for (const path of files.keys()) {
      const file = [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index)).find((
        folder,
      ) => files.has(folder));
      if (file === undefined) continue;
      throw new UserError(
        `${ownerOf(file)} has a file ${file.replace(PREFIX, "")}, where ${
          ownerOf(path)
        } has a folder`,
        { hint: "no virtualenv can hold both; add one of them with `envknit add --env OTHER`" },
      );
    }
  }
}
