// Runs uv with pip's view of the network.

import { bestEffort } from "../base/errors.ts";
import {
  joinPathList,
  pythonIn,
  readText,
  replaceFile,
  scriptsIn,
  searchPath,
} from "../base/files.ts";
import { area } from "../base/places.ts";
import { stripCredentials } from "../base/redact.ts";
import { settings } from "../project/config/settings.ts";
import type { BackendContext } from "./backend.ts";
import { type Invocation, invoke, mayCache } from "./invoke.ts";
import { type Network, poolOf } from "./network.ts";
import { forgetRepeatedLogins, hasLogin, indexVariables, mayLogIn } from "./uv_logins.ts";

/** `virtualenv` is one for uv to work in, in place of the bare interpreter. */
export type RunUv = (
  label: string,
  cwd: string,
  args: string[],
  virtualenv?: string,
) => Promise<string>;

export interface UvRunners {
  /** uv asks the indexes itself. `urls` are those that the requirements name. */
  direct(urls: (string | undefined)[], onLog?: Invocation["onLog"]): RunUv;
  /** uv asks the gateway that `env` points at. */
  relayed(urls: (string | undefined)[], env: Invocation["env"]): RunUv;
}

/** The variables that say how uv reaches any server. */
export function connectionVariables(network: Network): Invocation["env"] {
  return {
    UV_CACHE_DIR: `${area("cache")}/uv`,
    UV_NO_PROGRESS: "1",
    UV_NO_WRAP: "1",
    UV_INSECURE_HOST: network.trustedHosts.join(" "),
    UV_HTTP_TIMEOUT: network.timeoutSeconds && String(Math.ceil(Number(network.timeoutSeconds))),
    UV_HTTP_RETRIES: network.retries,
    // macOS and Windows keep a company's roots in a store that pip reads, and uv only if asked.
    UV_SYSTEM_CERTS: Deno.build.os !== "linux" && !network.caBundle &&
      !["UV_SYSTEM_CERTS", "UV_NATIVE_TLS"].some((name) => Deno.env.has(name)) && "1",
    SSL_CERT_FILE: network.caBundle,
    SSL_CLIENT_CERT: network.clientCert,
  };
}

function variablesFor(network: Network): Invocation["env"] {
  const jobs = settings().jobs?.toString();
  return {
    ...connectionVariables(network),
    UV_NO_CONFIG: "1",
    UV_PYTHON_DOWNLOADS: "never",
    UV_KEYRING_PROVIDER: network.keyringProvider === "subprocess" && "subprocess",
    UV_BUILD_CONSTRAINT: network.buildConstraintUrls.join(" "),
    UV_PRERELEASE: network.prereleases ? "allow" : network.variables.UV_PRERELEASE,
    UV_RESOLUTION: network.variables.UV_RESOLUTION,
    UV_FORK_STRATEGY: network.variables.UV_FORK_STRATEGY,
    UV_CONCURRENT_DOWNLOADS: jobs,
    UV_CONCURRENT_BUILDS: jobs,
    UV_CONCURRENT_INSTALLS: jobs,
  };
}

export function uvRunners(executable: string, { python, network }: BackendContext): UvRunners {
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
  async function indexOrder(cwd: string): Promise<Invocation["env"]> {
    if (noIndex) return {};
    return indexVariables([
      ...extra,
      ambient.length > 0 ? await mainIndex(cwd) : network.indexUrl,
      ...ambient,
    ]);
  }

  function runner(
    urls: (string | undefined)[],
    own: Invocation["env"],
    onLog?: Invocation["onLog"],
  ): RunUv {
    // A login in a URL reaches the cache under `Vary: Authorization`.
    const isCaching = !network.noCache && mayCache(urls) && !urls.some(hasLogin);
    const env = { ...shared, ...own, UV_NO_CACHE: !isCaching && "1" };
    return (label, cwd, args, virtualenv) => {
      const interpreter = virtualenv ? pythonIn(virtualenv) : python.standIn ?? python.executable;
      const flags = args[0] === "cache" ? [] : [`--python=${interpreter}`];
      const argv = [executable, ...args, ...flags];
      return invoke({
        label,
        argv,
        cwd,
        env: { ...env, PATH: virtualenv && joinPathList([scriptsIn(virtualenv), ...searchPath()]) },
        network,
        onLog: args[0] === "lock" ? onLog : undefined,
      });
    };
  }

  return {
    relayed: runner,
    direct: (urls, onLog) => async (label, cwd, args, virtualenv) => {
      const pool = poolOf(network);
      const given = pool.map(({ url, isFlat }) => url && !isFlat ? stripCredentials(url) : url);
      const run = runner([...urls, ...given], {
        ...await indexOrder(cwd),
        UV_OFFLINE: network.offline && "1",
        UV_FIND_LINKS: network.findLinks.join(","),
        // pip's rule: the best version of all the indexes.
        UV_INDEX_STRATEGY: "unsafe-best-match",
        // A locked file is installed whatever its date.
        UV_EXCLUDE_NEWER: args[0] === "lock" && network.excludeNewer,
      }, onLog);
      // A file's time may be rounded down.
      const since = new Date(Date.now() - 2000);
      try {
        return await run(label, cwd, [
          ...args,
          ...noIndex && args[0] !== "cache" ? ["--no-index"] : [],
          ...Object.entries(args[0] === "lock" ? network.cutoffs : {})
            .map(([name, instant]) => `--exclude-newer-package=${name}=${instant ?? false}`),
        ], virtualenv);
      } finally {
        if (mayLogIn(pool.map(({ url }) => url))) {
          bestEffort(() => forgetRepeatedLogins(`${area("cache")}/uv`, since));
        }
      }
    },
  };
}
