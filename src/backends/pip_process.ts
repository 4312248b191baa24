// Where pip is, and the variables that give it our view of the network.

import { UserError } from "../base/errors.ts";
import { exists, makeFoldersFor } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { notice } from "../base/output.ts";
import { parentOf } from "../base/paths.ts";
import { area } from "../base/places.ts";
import { platform } from "../base/platform/current.ts";
import { createStaging, discard, publish } from "../base/staging.ts";
import { stamp } from "../base/stamps.ts";
import { capture } from "../base/subprocess.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import type { BackendContext } from "./backend.ts";
import type { PinnedWheel } from "./fetch_wheel.ts";
import type { Invocation } from "./invoke.ts";
import { type Network, networksForTools } from "./network.ts";

/** The pip that is fetched for a Python that has none. pip 25.0.1 is the last for Python 3.8. */
function pinnedPip({ tags }: Interpreter): PinnedWheel & { version: string; folder: string } {
  const [version, sha256] = tags.minor < 10
    ? ["25.0.1", "c46efd13b6aa8279f33f2864459c8ce587ea6a1a59ee20de055868d8f7688f7f"]
    : ["26.3.1", "5a08f47025d7d2502ca1434017098ba9ad26ab253cbfde8065aa4accc0d22afb"];
  const file = `pip-${version}-py3-none-any.whl`;
  return { name: "pip", version, file, sha256, folder: `${area("tools")}/pip-${version}` };
}

/** The path that `python PATH` runs as pip: the interpreter's own, or else the store's. */
export function findPip(python: Interpreter): string | undefined {
  return [...python.pipCandidates, `${pinnedPip(python).folder}/pip/__pip-runner__.py`]
    .find((path) => exists(path.replace(/\.whl\/pip$/, ".whl")));
}

async function fetchPip({ python, network }: BackendContext): Promise<string> {
  const wheel = pinnedPip(python);
  const { fetchWheel } = await import("./fetch_wheel.ts");
  const files = await fetchWheel(wheel, networksForTools(network, python)).catch((error) => {
    throw error instanceof UserError ? error.at(`${python.executable} has no pip`) : error;
  });
  using work = createStaging();
  makeFoldersFor(`${work.path}/tool`, Object.keys(files));
  for (const [path, bytes] of Object.entries(files)) {
    Deno.writeFileSync(`${work.path}/tool/${path}`, bytes, { mode: 0o444 });
  }
  if (!findPip(python)) discard(wheel.folder);
  publish(`${work.path}/tool`, wheel.folder);
  notice(`Installed pip ${wheel.version} into the store`);
  return findPip(python)!;
}

/** A command makes one attempt for each version. */
const fetched = new Map<string, Promise<string>>();

async function providePip(context: BackendContext): Promise<string> {
  const { version } = pinnedPip(context.python);
  const found = findPip(context.python);
  if (!found && !fetched.has(version)) fetched.set(version, fetchPip(context));
  return found ?? await fetched.get(version)!;
}

/** Whether there is a pip, once one has been fetched if need be. */
export function tryProvidePip(context: BackendContext): Promise<boolean> {
  return providePip(context).then(() => true, (error) => {
    if (error instanceof UserError) return false;
    throw error;
  });
}

/** Python caches no bytecode of what it imports from a wheel, so each start would take seconds. */
async function unpack(wheel: string, python: Interpreter): Promise<string> {
  const folder = `${area("cache")}/pip-${digest(`${wheel} ${stamp(wheel)}`)}`;
  if (exists(`${folder}/pip/__main__.py`)) return folder;
  using work = createStaging();
  const argv = [python.executable, "-I", "-S", "-m", "zipfile", "-e", wheel, `${work.path}/wheel`];
  const { ok, stderr } = await capture(argv);
  if (!ok) {
    throw new UserError(`cannot unpack ${wheel}`, {
      detail: stderr.trim().split("\n").at(-1),
      hint: "install that file again (on Debian and Ubuntu: `apt reinstall python3-pip-whl`)",
    });
  }
  if (!exists(`${folder}/pip/__main__.py`)) discard(folder);
  publish(`${work.path}/wheel`, folder);
  return folder;
}

/** The folder of pip's package, and the path to run. */
export async function openPip(
  context: BackendContext,
): Promise<{ folder: string; runner: string }> {
  const pip = await providePip(context);
  if (!pip.endsWith(".whl/pip")) return { folder: parentOf(pip), runner: pip };
  const folder = `${await unpack(parentOf(pip), context.python)}/pip`;
  return { folder, runner: folder };
}

export function pipVariables(network: Network, isCaching: boolean): Invocation["env"] {
  return {
    PIP_CONFIG_FILE: platform.nullDevice,
    PIP_CACHE_DIR: isCaching && `${area("cache")}/gateway`,
    PIP_NO_CACHE_DIR: !isCaching && "1",
    PIP_DISABLE_PIP_VERSION_CHECK: "1",
    PIP_NO_INPUT: "1",
    PIP_PROGRESS_BAR: "off",
    PIP_TRUSTED_HOST: network.trustedHosts.join(" "),
    PIP_CERT: network.caBundle,
    REQUESTS_CA_BUNDLE: network.caBundle,
    PIP_CLIENT_CERT: network.clientCert,
    PIP_TIMEOUT: network.timeoutSeconds,
    PIP_RETRIES: network.retries,
    PIP_KEYRING_PROVIDER: network.keyringProvider,
    PIP_BUILD_CONSTRAINT: network.buildConstraintUrls.join(" "),
    PIP_PRE: network.prereleases && "1",
    PIP_ONLY_BINARY: network.onlyBinary.join(","),
  };
}
