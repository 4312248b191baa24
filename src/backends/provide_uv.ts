// Finds a uv that is new enough, and puts the pinned one into the store where the machine has none.

import { bestEffort, UserError } from "../base/errors.ts";
import {
  isExecutable,
  makeFolder,
  programIn,
  readText,
  replaceFile,
  scriptsIn,
} from "../base/files.ts";
import { takeHold } from "../base/holds.ts";
import { notice } from "../base/output.ts";
import { area } from "../base/places.ts";
import { createStaging, discard, publish } from "../base/staging.ts";
import { stamp } from "../base/stamps.ts";
import { outputOf } from "../base/subprocess.ts";
import { exactly } from "../packaging/requirements.ts";
import { satisfies } from "../packaging/versions.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { isShimFolder, machinePath } from "../toolchains/managers.ts";
import { createVirtualenv } from "../toolchains/virtualenv.ts";
import type { BackendContext } from "./backend.ts";
import type { PinnedWheel } from "./fetch_wheel.ts";
import type { Network } from "./network.ts";
import { pipBackend } from "./pip.ts";
import { findPip } from "./pip_process.ts";

/**
 * An older uv refuses a `===` requirement that has hashes. ENVKNIT_TEST_UV runs all the tests with
 * another uv.
 */
export const OLDEST_UV = "0.12.11";
const SUITABLE_UV = `>=${OLDEST_UV}`;

/** Pinned by hash: every project runs this uv, so no one project's index may choose its bytes. */
export const UV_VERSION = "0.13.15";
const UV_WHEELS: Record<string, [platformTag: string, sha256: string]> = {
  "x86_64-apple-darwin": [
    "macosx_10_12_x86_64",
    "c3ca48aa0e7c8a9af3af6317f4e9c7be139df337a0bb3c6259512cc650f18680",
  ],
  "aarch64-apple-darwin": [
    "macosx_11_0_arm64",
    "ad07db18d9b73584fdd080232756121175c8444f09a1c2198c5652f5ff28a796",
  ],
  "aarch64-unknown-linux-gnu": [
    "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "90cdd39dec3db716a6cfcc3b90747c380c47ec5b5996f3c68df472f58ec34e77",
  ],
  "x86_64-pc-windows-msvc": [
    "win_amd64",
    "6183584b554ee33119f58fde4fb7b30bbabc31515a8b4f6bcc7933dc9810c97b",
  ],
  "x86_64-unknown-linux-gnu": [
    "manylinux2014_x86_64.manylinux_2_17_x86_64",
    "58264a947daa2a6da71cd7d63542c0cb3369e70aec905fa13d936d7c67c93b28",
  ],
};

function storedFolder(): string {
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
  for (const folder of machinePath().filter((each) => !isShimFolder(each))) {
    const uv = programIn(folder, "uv");
    if (isExecutable(uv) && await isSuitable(uv)) return uv;
  }
  return undefined;
}

let onPath: Promise<string | undefined> | undefined;

/** A suitable uv that is already here: the first on PATH, or else the store's. */
export async function findUv(): Promise<string | undefined> {
  return await (onPath ??= findOnPath()) ?? [programIn(storedFolder(), "uv")].find(isExecutable);
}

/** pip can ask a keyring and trust a server without a certificate, which `fetchWheel` cannot. */
async function downloadWithPip(wheel: PinnedWheel, context: BackendContext): Promise<Uint8Array> {
  using work = createStaging();
  createVirtualenv(work.path, context.python);
  const artifact = { file: wheel.file, hash: `sha256:${wheel.sha256}` };
  await pipBackend({ ...context, network: { ...context.network, retries: "1" } })
    .install(work.path, [{ requirement: exactly("uv", UV_VERSION), artifact }], true);
  return Deno.readFileSync(programIn(scriptsIn(work.path), "uv"));
}

async function download(networks: Network[], python?: Interpreter): Promise<Uint8Array> {
  const [platformTag, sha256] = UV_WHEELS[Deno.build.target] ?? [];
  if (sha256 === undefined) throw new UserError("there is no pinned uv for this platform");
  const wheel = { name: "uv", file: `uv-${UV_VERSION}-py3-none-${platformTag}.whl`, sha256 };
  try {
    const { fetchWheel } = await import("./fetch_wheel.ts");
    return (await fetchWheel(wheel, networks))[programIn(`uv-${UV_VERSION}.data/scripts`, "uv")]!;
  } catch (error) {
    for (const network of python && findPip(python) ? networks : []) {
      try {
        return await downloadWithPip(wheel, { python: python!, network });
      } catch (next) {
        if (!(next instanceof UserError)) throw next;
      }
    }
    throw error;
  }
}

async function install(networks: Network[], python?: Interpreter): Promise<string> {
  const uv = programIn(storedFolder(), "uv");
  makeFolder(area("tools"));
  using _hold = await takeHold(area("tools"), "exclusive", "another envknit that is installing uv");
  if (isExecutable(uv)) return uv;
  using work = createStaging();
  makeFolder(`${work.path}/tool`);
  Deno.writeFileSync(programIn(`${work.path}/tool`, "uv"), await download(networks, python), {
    mode: 0o555,
  });
  discard(storedFolder());
  publish(`${work.path}/tool`, storedFolder());
  notice(`Installed uv ${UV_VERSION} into the store`);
  return uv;
}

let installed: Promise<string> | undefined;

/** The path of a suitable uv. A command makes only one attempt to install it. */
export async function provideUv(networks: () => Network[], python?: Interpreter): Promise<string> {
  return await findUv() ?? await (installed ??= install(networks(), python));
}
