// The uv backend.

import { parse as parseToml } from "smol-toml";
import { absolute, fileNameIn, fileUrl } from "../base/paths.ts";
import { createStaging } from "../base/staging.ts";
import { count } from "../base/wording.ts";
import { normalizeName } from "../packaging/names.ts";
import { exactly } from "../packaging/requirements.ts";
import type {
  Artifact,
  Backend,
  BackendContext,
  Pin,
  Resolution,
  ResolveRequest,
} from "./backend.ts";
import { BackendError, byHashing, writeItems } from "./invoke.ts";
import { pipBackend } from "./pip.ts";
import {
  applyEvidentMarkers,
  applyExportedMarkers,
  projectFile,
  readUvLock,
  ROOT_NAME,
  seedLock,
} from "./uv_lock.ts";
import { uvRunner } from "./uv_process.ts";

interface PylockFile {
  name?: string;
  url?: string;
  path?: string;
  hashes?: { sha256?: string };
}

export function uvBackend(executable: string, context: BackendContext): Backend {
  const { python, network } = context;
  const uv = uvRunner(executable, context);

  async function resolve(request: ResolveRequest): Promise<Resolution> {
    using work = createStaging();
    const project = projectFile({
      ...request,
      constraints: [...request.constraints, ...network.constraints],
    });
    Deno.writeTextFileSync(`${work.path}/pyproject.toml`, project, { mode: 0o600 });
    if (request.pins.length > 0) Deno.writeTextFileSync(`${work.path}/uv.lock`, seedLock(request));
    const noBuild = network.onlyBinary.map((name) =>
      name === ":all:" ? "--no-build" : `--no-build-package=${name}`
    );
    // uv would reuse a local project's metadata after a file that it is computed from has changed.
    const local = request.requirements.filter(({ path }) => path).map(({ name }) => name);
    let refresh = request.refresh
      ? ["--refresh"]
      : local.map((name) => `--refresh-package=${name}`);
    if (network.offline) {
      refresh = [];
      if (local.length > 0) await uv("Resolving", work.path, ["cache", "clean", ...local]);
    }
    try {
      await uv("Resolving", work.path, ["lock", "--no-sources", ...noBuild, ...refresh]);
    } catch (error) {
      if (!(error instanceof BackendError)) throw error;
      const words = error.output.replaceAll("your project", "your environment")
        .replaceAll(ROOT_NAME, "your environment").replaceAll(
          "`requires-python`",
          "`python_version`",
        );
      throw new BackendError(words, network.offline);
    }
    const resolution = readUvLock(work.path);
    // Only uv can simplify the conditions of a package that several conditional edges lead to.
    if (!applyEvidentMarkers(resolution.packages, request.requirements)) {
      const args = ["export", "--frozen", "--no-hashes", "--no-annotate", "--no-header"];
      applyExportedMarkers(resolution.packages, await uv("Resolving", work.path, args), work.path);
    }
    return resolution;
  }

  async function listArtifacts(pins: Pin[], requiresPython: string): Promise<Artifact[][]> {
    using work = createStaging();
    const input = writeItems(
      `${work.path}/requirements.in`,
      pins.map(({ name, version, marker }) => ({
        requirement: { ...exactly(name, version), marker },
      })),
    );
    const floor = /(?:>=|==|~=)(3\.\d+)/.exec(requiresPython)?.[1] ?? python.version;
    const args = ["pip", "compile", input, "--no-deps", "--universal", `--python-version=${floor}`];
    await uv("Listing files", work.path, [...args, "--quiet", "--output-file=pylock.toml"]);
    const { packages } = parseToml(
      Deno.readTextFileSync(`${work.path}/pylock.toml`),
    ) as unknown as {
      packages: { name: string; sdist?: PylockFile; wheels?: PylockFile[] }[];
    };
    const byName = new Map(packages.map((entry) => [normalizeName(entry.name), entry]));
    const lists = pins.map(({ name }) =>
      [byName.get(name)?.sdist ?? [], byName.get(name)?.wheels ?? []].flat().flatMap((file) => {
        const url = file.url ?? fileUrl(absolute(file.path!, work.path));
        const hash = file.hashes?.sha256;
        return hash ? [{ file: file.name ?? fileNameIn(url), url, hash: `sha256:${hash}` }] : [];
      })
    );
    // An older uv leaves a file without a hash where the index gives none.
    const unhashed = pins.filter((_, index) => lists[index]!.length === 0);
    const byPip = unhashed.length > 0
      ? await pipBackend(context).listArtifacts(unhashed, requiresPython)
      : [];
    return lists.map((files) => files.length > 0 ? files : byPip.shift()!);
  }

  return {
    universal: true,
    resolve,
    listArtifacts,
    async install(virtualenv, items, fresh) {
      using work = createStaging();
      for (const [hashed, group] of byHashing(items)) {
        await uv(`Installing ${count(group.length, "package")}`, work.path, [
          ...["pip", "install", "--no-deps", "--no-sources", "--link-mode=hardlink"],
          // As a prefix, since uv would start a new virtualenv's Python to ask about it.
          `--prefix=${virtualenv}`,
          `--requirements=${
            writeItems(`${work.path}/requirements.txt`, group, { namesEditables: true })
          }`,
          ...network.onlyBinary.map((name) => `--only-binary=${name}`),
          ...hashed ? ["--require-hashes"] : [],
          // Otherwise uv reuses a local folder's last wheel after its code has changed.
          ...group.some(({ requirement }) => requirement.path) ? ["--reinstall"] : [],
          ...fresh ? ["--no-cache"] : [],
        ]);
      }
    },
  };
}
