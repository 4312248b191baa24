// Where pip is, and the variables that give it our view of the network.

import { UserError } from "../base/errors.ts";
import { exists } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { area } from "../base/home.ts";
import { parentOf } from "../base/paths.ts";
import { createStaging, discard, publish } from "../base/staging.ts";
import { stamp } from "../base/stamps.ts";
import { capture } from "../base/subprocess.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import type { Invocation } from "./invoke.ts";
import type { Network } from "./network.ts";

/** The path that `python PATH` runs as pip. */
export function findPip(python: Interpreter): string | undefined {
  return python.pipCandidates.find((path) => exists(path.replace(/\.whl\/pip$/, ".whl")));
}

export function requirePip(python: Interpreter, purpose: string): string {
  const pip = findPip(python);
  if (pip) return pip;
  throw new UserError(`${python.executable} has no pip, ${purpose}`, {
    hint: "install pip (on Debian and Ubuntu: `apt install python3-venv`)",
  });
}

/** Python caches no bytecode of what it imports from a wheel, so each start would take seconds. */
async function unpacked(wheel: string, python: Interpreter): Promise<string> {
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

/** For what `findPip` found: the folder of pip's package, and the path to run. */
export async function openPip(
  pip: string,
  python: Interpreter,
): Promise<{ folder: string; runner: string }> {
  if (!pip.endsWith(".whl/pip")) return { folder: parentOf(pip), runner: pip };
  const folder = `${await unpacked(parentOf(pip), python)}/pip`;
  return { folder, runner: folder };
}

export function pipVariables(network: Network, isCaching: boolean): Invocation["env"] {
  return {
    PIP_CONFIG_FILE: "/dev/null",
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
