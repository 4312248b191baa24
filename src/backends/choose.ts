// Picks an environment's backend, and provides uv where the machine has none.

import { bestEffort, UserError } from "../base/errors.ts";
import { exists, isExecutable, makeFolder, readText, replaceFile } from "../base/files.ts";
import { takeHold } from "../base/holds.ts";
import { area } from "../base/home.ts";
import { notice, warn } from "../base/output.ts";
import { createStaging, discard, publish } from "../base/staging.ts";
import { stamp } from "../base/stamps.ts";
import { outputOf } from "../base/subprocess.ts";
import { exactly } from "../packaging/requirements.ts";
import { artifactRanker } from "../packaging/tags.ts";
import { satisfies } from "../packaging/versions.ts";
import { emptyEnvironment, type Environment } from "../project/config/model.ts";
import { settings } from "../project/config/settings.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { hostPath, isShimFolder } from "../toolchains/managers.ts";
import { createVirtualenv } from "../toolchains/virtualenv.ts";
import type { Backend, BackendContext } from "./backend.ts";
import { heedingSettings } from "./machine_settings.ts";
import { type Network, networkFor } from "./network.ts";
import { pipBackend } from "./pip.ts";
import { uvBackend } from "./uv.ts";
import { explained } from "./verbose.ts";

/** An older one takes no `===` with hashes. ENVKNIT_TEST_UV runs all the tests with another uv. */
export const OLDEST_UV = "0.12.11";
const SUITABLE_UV = `>=${OLDEST_UV}`;

/** Pinned by hash: every project runs this uv, so no one project's index may choose its bytes. */
const UV_VERSION = "0.13.15";
const UV_WHEELS: Record<string, string> = {
  "macosx_10_12_x86_64": "c3ca48aa0e7c8a9af3af6317f4e9c7be139df337a0bb3c6259512cc650f18680",
  "macosx_11_0_arm64": "ad07db18d9b73584fdd080232756121175c8444f09a1c2198c5652f5ff28a796",
  "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64":
    "90cdd39dec3db716a6cfcc3b90747c380c47ec5b5996f3c68df472f58ec34e77",
  "manylinux2014_x86_64.manylinux_2_17_x86_64":
    "58264a947daa2a6da71cd7d63542c0cb3369e70aec905fa13d936d7c67c93b28",
  "manylinux_2_28_aarch64": "7f8d136d62775710dbcf4b00b784ffbee59151d6f6a68e5dc832505290fb4086",
};

function storedUv(): string {
  return `${area("tools")}/uv-${UV_VERSION}-${Deno.build.target}`;
}

/** A yes is remembered for as long as the file stays the same, which spares starting it. */
async function isSuitable(uv: string): Promise<boolean> {
  const memo = `${area("cache")}/suitable-uv`;
  const identity = JSON.stringify([uv, stamp(uv), SUITABLE_UV]);
  if (bestEffort(() => readText(memo)) === identity) return true;
  const version = /^uv (\S+)/.exec(await outputOf([uv, "--version"]) ?? "")?.[1];
  if (!version || !satisfies(version, SUITABLE_UV)) return false;
  bestEffort(() => replaceFile(memo, identity));
  return true;
}

async function findOnPath(): Promise<string | undefined> {
  // A shim may have no uv behind it in our scratch folder, and costs its start-up on every call.
  for (const folder of hostPath().filter((each) => !isShimFolder(each))) {
    if (isExecutable(`${folder}/uv`) && await isSuitable(`${folder}/uv`)) return `${folder}/uv`;
  }
  return undefined;
}

let onPath: Promise<string | undefined> | undefined;

/** A suitable uv that is already here: the first on PATH, or else the store's. */
export async function findUv(): Promise<string | undefined> {
  return await (onPath ??= findOnPath()) ?? [`${storedUv()}/uv`].find(isExecutable);
}

async function installUv(context: BackendContext): Promise<void> {
  const hashes = new Map(
    Object.entries(UV_WHEELS).map((
      [platform, hex],
    ) => [`uv-${UV_VERSION}-py3-none-${platform}.whl`, `sha256:${hex}`]),
  );
  const [file] = artifactRanker(context.python.tags)([...hashes.keys()]);
  if (file === undefined) throw new UserError("there is no pinned uv for this platform");
  using work = createStaging();
  createVirtualenv(`${work.path}/venv`, context.python);
  const item = {
    requirement: exactly("uv", UV_VERSION),
    artifact: { file, hash: hashes.get(file)! },
  };
  await pipBackend(context).install(`${work.path}/venv`, [item], true);
  makeFolder(`${work.path}/tool`);
  Deno.renameSync(`${work.path}/venv/bin/uv`, `${work.path}/tool/uv`);
  Deno.chmodSync(`${work.path}/tool/uv`, 0o555);
  discard(storedUv());
  publish(`${work.path}/tool`, storedUv());
}

/** Tries each network in turn, and returns the last failure if none had uv. */
async function installUvOnce(
  python: Interpreter,
  networks: Network[],
): Promise<UserError | undefined> {
  makeFolder(area("tools"));
  using _hold = await takeHold(area("tools"), "exclusive", "another envknit that is installing uv");
  let failure: UserError | undefined;
  for (const network of networks) {
    if (exists(`${storedUv()}/uv`)) return undefined;
    try {
      // pip takes over where this fails, and will do its own retries then.
      await installUv({ python, network: { ...network, retries: "1" } });
      notice(`Installed uv ${UV_VERSION} into the store`);
      return undefined;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      failure = error;
    }
  }
  return failure;
}

let provision: Promise<UserError | undefined> | undefined;
let hasWarned = false;

export async function chooseBackend(
  environment: Environment,
  root: string,
  python: Interpreter,
  offline: boolean,
): Promise<Backend> {
  const { indexes } = environment;
  const context = { python, network: networkFor(environment, root, python, offline) };
  const finished = (backend: Backend): Backend =>
    heedingSettings(explained(backend, context), environment, context);
  if ((environment.backend ?? settings().backend) === "pip") return finished(pipBackend(context));
  let uv = await findUv();
  if (uv) return finished(uvBackend(uv, context));
  // A project's private index may lack uv where the machine's usual one has it.
  const usual = indexes.indexUrl && !indexes.noIndex
    ? [networkFor(emptyEnvironment(""), root, python, offline)]
    : [];
  const failure = await (provision ??= installUvOnce(python, [context.network, ...usual]));
  uv = await findUv();
  if (uv) return finished(uvBackend(uv, context));
  const fallback = finished(pipBackend(context));
  if (!hasWarned) {
    warn(
      `uv could not be installed (${failure?.message}), so pip does the work`,
      "put uv on PATH for faster installs and locks that cover every platform, or set `backend: pip`",
    );
  }
  hasWarned = true;
  return fallback;
}
