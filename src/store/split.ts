// Takes apart a virtualenv that a backend filled in one run, into one build for each package. One
// run is many times faster than one for each package, and RECORD says whose file is whose.
// Several runs at once save up to a tenth on loopback, but against a real index their DNS lookups
// can time out, which costs seconds.

import { UserError } from "../base/errors.ts";
import { FileBatch, type Undone } from "../base/file_batch.ts";
import { sealedMode } from "../base/file_tasks.ts";
import {
  exists,
  linkOrCopy,
  lstat,
  makeFolder,
  makeFoldersFor,
  readText,
  remove,
  rename,
  trySymlink,
} from "../base/files.ts";
import { hashFile } from "../base/hash.ts";
import { absolute, caseless, nameOf, parentOf } from "../base/paths.ts";
import { platform } from "../base/platform/current.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import {
  BUILD_FILES,
  BUILD_INFO,
  type BuildInfo,
  type FileList,
  isExtension,
  placeInView,
  PREFIX,
} from "./builds.ts";
import { type Distribution, eachDistributionIn } from "./record.ts";
import { headerOf, scriptFor } from "./shebang.ts";
import { relocateLauncher } from "./windows_scripts.ts";

/** One package's files, by their paths in its build. */
type Claims = Distribution["files"];

interface Installed {
  distribution: Distribution;
  claims: Claims;
  /** The top-level folders that its files are in. */
  folders: Set<string>;
  /** The claims that are not known to be read-only, and the size that RECORD says. */
  unsealed: Undone;
}

function claimsOf({ name, files }: Distribution, venv: string, site: string): Claims {
  const claims: Claims = new Map();
  for (const [listed, facts] of files) {
    if (!/^[./]|\/[./]|\/$|[\0\\:]/.test(listed)) {
      claims.set(listed, facts);
      continue;
    }
    // RECORD comes from the wheel, so it may point anywhere.
    const source = absolute(listed, site);
    if (source.startsWith(`${site}/`)) {
      const path = source.slice(site.length + 1);
      if (path.split("/")[0] === ".envknit") {
        throw new UserError(`${name} ships a folder named .envknit, which the store reserves`, {
          hint: "ask its maintainers to leave that folder out of the wheel",
        });
      }
      claims.set(path, facts);
    } else if (source.startsWith(`${venv}/`) && source !== `${venv}/pyvenv.cfg`) {
      claims.set(PREFIX + source.slice(venv.length + 1).replace(/^lib64\//, "lib/"), facts);
    }
  }
  return claims;
}

/** The size to check, for a file that needs nothing more than that to be sealed. */
function sizeToCheck(path: string, { hash, size }: { hash?: string; size?: number }): number {
  const isPlain = hash !== undefined && !path.startsWith(PREFIX) && !path.includes("__pycache__/");
  return isPlain ? size ?? NaN : NaN;
}

function topOf(path: string): string {
  return path.slice(0, path.indexOf("/") + 1);
}

export class FilledVirtualenv {
  private readonly site: string;
  private readonly packages = new Map<string, Installed>();
  /** The top-level folders that more than one package fills, as `caseless` spells them. */
  private readonly sharedFolders = new Set([topOf(PREFIX), ""]);
  /** The packages that lost, or may have lost, a file to another one of the same path. */
  private readonly clashing = new Set<string>();

  /** `trustRecords` spares hashing each file again. */
  constructor(
    private readonly venv: string,
    private readonly python: Interpreter,
    private readonly trustRecords: boolean,
  ) {
    this.site = `${venv}/${python.sitePackages}`;
    const seenFolders = new Set<string>();
    using batch = new FileBatch();
    for (const distribution of eachDistributionIn(this.site)) {
      const claims = claimsOf(distribution, venv, this.site);
      const paths = [...claims.keys()];
      const unsealed = trustRecords
        ? batch.seal(this.site, paths, paths.map((path) => sizeToCheck(path, claims.get(path)!)))
        : () => paths;
      const folders = new Set(paths.map(topOf));
      this.packages.set(distribution.name, { distribution, claims, folders, unsealed });
      for (const top of [...folders].map(caseless)) {
        (seenFolders.has(top) ? this.sharedFolders : seenFolders).add(top);
      }
    }
    const shared = [...this.packages].flatMap(([name, { claims }]) =>
      [...claims.keys()].filter((path) => this.sharedFolders.has(caseless(topOf(path))))
        .map((path) => ({ name, path, hash: claims.get(path)!.hash }))
    );
    for (const owners of Map.groupBy(shared, ({ path }) => caseless(path)).values()) {
      const agree = owners.every(({ name }) => name === owners[0]!.name) ||
        owners.every(({ hash }) => hash && hash === owners[0]!.hash);
      if (!agree) owners.forEach(({ name }) => this.clashing.add(name));
    }
    batch.finish();
  }

  private gather({ claims, folders }: Installed, build: string): void {
    makeFolder(`${build}/.envknit`);
    const own = new Set([...folders].filter((top) => !this.sharedFolders.has(caseless(top))));
    for (const top of own) {
      if (exists(`${this.site}/${top}`)) rename(`${this.site}/${top}`, `${build}/${top}`);
    }
    const sourceOf = (path: string): string =>
      `${this.venv}/${placeInView(path, this.python.sitePackages)}`;
    const loose = [...claims.keys()].filter((path) =>
      !own.has(topOf(path)) && lstat(sourceOf(path))?.isFile
    );
    makeFoldersFor(build, loose);
    for (const path of loose) linkOrCopy(sourceOf(path), `${build}/${path}`);
  }

  /**
   * Makes the files read-only and lists them. Undefined where one is not the size that RECORD says.
   */
  private seal({ claims, unsealed }: Installed, build: string): FileList | undefined {
    const list: FileList = { files: [], scripts: [] };
    const left = new Set(unsealed());
    for (let [path, { hash, size }] of claims) {
      if (!left.has(path)) {
        list.files.push([path, hash!]);
        continue;
      }
      const file = `${build}/${path}`;
      const info = lstat(file);
      if (info === undefined || info.isDirectory) continue;
      // Bytecode that a wheel ships would be rewritten by the first import.
      if (!info.isFile || path.includes("__pycache__/")) {
        remove(file);
        continue;
      }
      if (path.startsWith(`${PREFIX}${platform.scriptsFolder}/`)) {
        hash = undefined;
        const launcher = path.endsWith(".exe") && relocateLauncher(Deno.readFileSync(file));
        if (launcher) {
          remove(file);
          Deno.writeFileSync(file, launcher);
        }
        if (headerOf(file, nameOf(parentOf(this.venv)), nameOf(this.python.executable))) {
          const script = scriptFor(file, "python");
          remove(file);
          Deno.writeFileSync(file, script);
          list.scripts.push(path);
        }
      }
      if (!this.trustRecords || size === undefined) hash = undefined;
      if (hash !== undefined && size !== info.size) return undefined;
      platform.setMode(file, sealedMode(info.mode!));
      list.files.push([path, hash ?? hashFile(file)]);
    }
    return list;
  }

  /**
   * Moves a package's files into the folder `build`. Returns false where they cannot be trusted,
   * and the package has to be installed again, alone.
   */
  extract(identity: Pick<BuildInfo, "name" | "version" | "origin">, build: string): boolean {
    const found = this.packages.get(identity.name);
    if (found === undefined) {
      throw new UserError(`the files locked for ${identity.name} hold another package`, {
        hint: `run \`envknit lock --update ${identity.name}\``,
      });
    }
    if (this.clashing.has(identity.name)) return false;
    this.gather(found, build);
    const list = this.seal(found, build);
    if (list === undefined) return false;
    const wheel = readText(`${build}/${found.distribution.info}/WHEEL`) ?? "";
    const info: BuildInfo = {
      format: 1,
      ...identity,
      tags: [...wheel.matchAll(/^Tag: *(\S+)/gm)].map((match) => match[1]!),
      metadata: found.distribution.info,
      native: list.files.some(([path]) => isExtension(path)),
    };
    Deno.writeTextFileSync(`${build}/${BUILD_FILES}`, JSON.stringify(list), { mode: 0o444 });
    Deno.writeTextFileSync(`${build}/${BUILD_INFO}`, `${JSON.stringify(info, null, 2)}\n`, {
      mode: 0o444,
    });
    linkScripts(build);
    return true;
  }
}

/** Tools such as ruff look for their binary in `bin`, where `pip install --target` would put it. */
export function linkScripts(build: string): void {
  if (exists(`${build}/${PREFIX}bin`) && !exists(`${build}/bin`)) {
    trySymlink(`${PREFIX}bin`, `${build}/bin`);
  }
}
