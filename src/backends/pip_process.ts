// Where pip is, and the variables that give it our view of the network.

import { UserError } from "../base/errors.ts";
import { exists } from "../base/files.ts";
import { area } from "../base/home.ts";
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

export function pipVariables(network: Network, isCaching: boolean): Invocation["env"] {
  return {
    PIP_CONFIG_FILE: "/dev/null",
    PIP_CACHE_DIR: isCaching && `${area("cache")}/pip`,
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
    PIP_PRE: network.prereleases && "1",
    PIP_ONLY_BINARY: network.onlyBinary.join(","),
  };
}
