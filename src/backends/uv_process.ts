// Runs uv with pip's view of the network.

import { bestEffort } from "../base/errors.ts";
import { readText, replaceFile } from "../base/files.ts";
import { area } from "../base/home.ts";
import { settings } from "../project/settings.ts";
import type { BackendContext } from "./backend.ts";
import { BackendError, type Invocation, invoke, NOT_FOUND, REFUSED } from "./invoke.ts";
import type { Network } from "./network.ts";

export type RunUv = (
  label: string,
  cwd: string,
  args: string[],
) => Promise<string>;

function variablesFor(network: Network): Invocation["env"] {
  const jobs = settings().jobs?.toString();
  return {
    UV_CACHE_DIR: `${area("cache")}/uv`,
    UV_NO_CONFIG: "1",
    UV_NO_PROGRESS: "1",
    UV_NO_WRAP: "1",
    UV_PYTHON_DOWNLOADS: "never",
    UV_OFFLINE: network.offline && "1",
    UV_FIND_LINKS: network.findLinks.join(","),
    // pip's rule: the best version of all the indexes.
    UV_INDEX_STRATEGY: "unsafe-best-match",
    UV_INSECURE_HOST: network.trustedHosts.join(" "),
    UV_HTTP_TIMEOUT: network.timeoutSeconds && String(Math.ceil(Number(network.timeoutSeconds))),
    UV_HTTP_RETRIES: network.retries,
    UV_KEYRING_PROVIDER: network.keyringProvider === "subprocess" && "subprocess",
    UV_PRERELEASE: network.prereleases && "allow",
    UV_CONCURRENT_DOWNLOADS: jobs,
    UV_CONCURRENT_BUILDS: jobs,
    UV_CONCURRENT_INSTALLS: jobs,
    SSL_CERT_FILE: network.caBundle,
    SSL_CLIENT_CERT: network.clientCert,
  };
}

export function uvRunner(executable: string, { python, network }: BackendContext): RunUv {
  const shared = variablesFor(network);
  const { noIndex, extraIndexUrls: extra, ambientIndexUrls: ambient } = network;

  /** uv searches its default index last. To put it earlier we need its address, which uv tells. */
  async function mainIndex(cwd: string): Promise<string> {
    const memo = `${area("cache")}/default-index`;
    const known = network.indexUrl ?? readText(memo);
    if (known) return known;
    const argv = [
      executable,
      "pip",
      "compile",
      "--emit-index-url",
      `--python=${python.executable}`,
      "-",
    ];
    const url = /^--index-url (\S+)/m.exec(
      await invoke({ label: "Starting uv", argv, cwd, env: shared, network }),
    )![1]!;
    bestEffort(() => replaceFile(memo, url));
    return url;
  }

  /**
   * pip pools the files that several indexes have of one version; uv takes the first index's alone.
   * So the project's extra indexes, which may hold forks, go before the main one, and the
   * machine's, which are often partial mirrors, go after it.
   */
  async function indexOrder(
    cwd: string,
    before: string[],
    after: string[],
  ): Promise<Invocation["env"]> {
    if (noIndex) return {};
    if (after.length === 0) {
      return { UV_INDEX: before.join(" "), UV_DEFAULT_INDEX: network.indexUrl };
    }
    const urls = [...before, await mainIndex(cwd), ...after];
    return { UV_INDEX: urls.slice(0, -1).join(" "), UV_DEFAULT_INDEX: urls.at(-1) };
  }

  return async (label, cwd, args) => {
    const flags = [...noIndex ? ["--no-index"] : [], `--python=${python.executable}`];
    const argv = [executable, ...args, ...args[0] === "cache" ? [] : flags];
    const attempt = (env: Invocation["env"]): Promise<string> =>
      invoke({ label, argv, cwd, env: { ...shared, ...env }, network });
    const order = await indexOrder(cwd, extra, ambient);
    try {
      return await attempt(order);
    } catch (error) {
      if (!(error instanceof BackendError) || noIndex) throw error;
      if (error.message === NOT_FOUND && !network.offline) {
        // Under pip's rule uv passes over an index that refuses. Under its own, it says so.
        const again = await attempt({ ...order, UV_INDEX_STRATEGY: "first-index" }).catch((cause) =>
          cause
        );
        throw again instanceof BackendError && again.message === REFUSED ? again : error;
      }
      // The first index that has a version may lack the file that is needed, where another has it.
      if (
        extra.length + ambient.length === 0 ||
        !/no wheels with a matching|Hash mismatch/.test(error.output)
      ) throw error;
      return await attempt(await indexOrder(cwd, ambient, extra)).catch(() =>
        Promise.reject(error)
      );
    }
  };
}
