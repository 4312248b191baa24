// Drives index_gateway.py, which applies the rules about indexes that neither backend can be told:
// which index may supply a name, that a faulty one stops the work, and which exact file to take.

import { readAsset } from "../assets.ts";
import { bestEffort, UserError } from "../base/errors.ts";
import { area } from "../base/places.ts";
import { platform } from "../base/platform/current.ts";
import { createStaging, discard } from "../base/staging.ts";
import type { Artifact, BackendContext, InstallItem, Pin } from "./backend.ts";
import { BackendError, environmentFor, indexFault, type Invocation, mayCache } from "./invoke.ts";
import { isLocal, type Network, tiersOf } from "./network.ts";
import { openPip, pipVariables } from "./pip_process.ts";

export interface Listed extends Artifact {
  uploaded: string | null;
  isYanked: boolean;
  /** Uploaded after `exclude_newer`. */
  isLate: boolean;
}

export interface Listing {
  /** For each pin, the files that each source has of it. */
  releases: Listed[][][];
  /** For each surveyed name, how many sources have it. */
  offers: number[];
  /** An index has asked for a login, which the keyring then gave. */
  wasChallenged: boolean;
}

/** What one run of a backend is about. */
export interface Errand {
  /** The packages that it names. */
  names: string[];
  /** These files stay on offer, from whichever permitted index has them. */
  locked: Pick<Pin, "name" | "artifacts">[];
  /** Only the locked files are on offer for their packages. */
  exact?: boolean;
  fresh?: boolean;
}

export function errandOf(items: InstallItem[], fresh: boolean): Errand {
  const locked = items.map(({ requirement: { name }, artifact }) => ({
    name,
    artifacts: artifact && { [artifact.file]: artifact.hash },
  }));
  return { names: locked.map(({ name }) => name), locked, exact: true, fresh };
}

type Ask = <T>(order: object) => Promise<T>;

async function* linesOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<string, undefined> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const bytes of stream) {
    const lines = (rest + decoder.decode(bytes, { stream: true })).split("\n");
    rest = lines.pop()!;
    yield* lines;
  }
}

async function start(context: BackendContext): Promise<Ask> {
  const { python, network } = context;
  const { folder } = await openPip(context);
  const tiers = tiersOf(network).map((tier) =>
    tier.map(({ url, isFlat, packages, ignoredCodes, isUndated }) => ({
      url,
      packages,
      flat: isFlat,
      ignored_codes: ignoredCodes,
      undated: isUndated,
      offline: network.offline && !isLocal(url ?? ""),
    }))
  );
  using work = createStaging();
  for (const part of ["gateway", "sources", "pages", "session"]) {
    const file = `index_${part}.py`;
    Deno.writeTextFileSync(`${work.path}/${file}`, readAsset(`src/backends/${file}`));
  }
  // An earlier release kept its cache here, with the answers to logins in it.
  bestEffort(() => discard(`${area("cache")}/pip`));
  const isCaching = !network.noCache && mayCache(tiers.flat().map(({ url }) => url));
  const child = new Deno.Command(python.executable, {
    args: [`${work.path}/index_gateway.py`],
    env: environmentFor(pipVariables(network, isCaching), network),
    clearEnv: true,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const complaints = new Response(child.stderr).text();
  const [input, answers] = [child.stdin.getWriter(), linesOf(child.stdout)];
  // A gateway that has died is reported when its answer fails to come.
  const send = (data: object): Promise<void> =>
    input.write(new TextEncoder().encode(`${JSON.stringify(data)}\n`)).catch(() => {});
  // Writes and reads each keep their order, so every caller gets its own answer.
  const ask: Ask = async (order) => {
    const [, { value }] = await Promise.all([send(order), answers.next()]);
    if (value === undefined) {
      throw new UserError(`the pip of ${python.executable} could not be used to read the indexes`, {
        detail: (await complaints).trim().split("\n").at(-1),
        hint: "check pip's settings, and that it is version 22.3 or later",
      });
    }
    const { result, fault } = JSON.parse(value);
    if (fault) throw indexFault(...fault as Parameters<typeof indexFault>);
    return result;
  };
  await send({
    pip_folder: folder,
    tiers,
    cutoffs: { ...network.cutoffs, "": network.excludeNewer ?? null },
  });
  await Promise.all([
    platform.canFork && child.status,
    ask({ do: "list", pins: [], surveyed: [] }),
  ]);
  return ask;
}

/** One process serves all the environments and steps of a command that have the same network. */
const running = new Map<string, Promise<Ask>>();

/** The backend has to outwait all the tries that the gateway makes on its behalf. */
function patience({ timeoutSeconds = "15", retries = "5" }: Network): string {
  return String(Math.ceil((Number(timeoutSeconds) + 10) * (Number(retries) + 1)));
}

export class Gateway {
  /** Resolutions share an address, so that what the backend cached of one serves the next. */
  private readonly address = crypto.randomUUID();

  constructor(private readonly context: BackendContext) {}

  private async ask<T>(order: object): Promise<T> {
    const key = JSON.stringify(this.context);
    if (!running.has(key)) running.set(key, start(this.context));
    return (await running.get(key)!)<T>(order);
  }

  /** Runs a backend with the variables that make the gateway its only index. */
  async serve<T>(
    { names, locked, exact, fresh }: Errand,
    work: (env: Invocation["env"]) => Promise<T>,
  ): Promise<T> {
    const { network } = this.context;
    const address = exact ? crypto.randomUUID() : this.address;
    const secret = crypto.randomUUID();
    const files = [...Map.groupBy(locked, ({ name }) => name)]
      .map(([name, pins]) => [name, Object.assign({}, ...pins.map((pin) => pin.artifacts))]);
    const offer = { address, locked: Object.fromEntries(files), exact, fresh };
    const port = await this.ask<number>({ do: "open", secret, offer, names });
    const url = `http://127.0.0.1:${port}/${address}/`;
    const urlWithSecret = url.replace("//", `//envknit:${secret}@`);
    const direct = [Deno.env.get("no_proxy") ?? Deno.env.get("NO_PROXY"), "127.0.0.1"]
      .filter(Boolean).join(",").replace(/^\*,.*/, "*");
    const [outcome] = await Promise.allSettled([work({
      // pip repeats its index on the command line of a build's pip, which any user can read. So
      // each pip first fetches an empty requirements file, and gets the secret as a cookie.
      PIP_INDEX_URL: url,
      PIP_REQUIREMENT: urlWithSecret,
      PIP_TIMEOUT: patience(network),
      UV_DEFAULT_INDEX: urlWithSecret,
      UV_HTTP_TIMEOUT: patience(network),
      no_proxy: direct,
      NO_PROXY: direct,
    })]);
    await this.ask({ do: "close", secret, failed: outcome.status === "rejected" });
    if (outcome.status === "fulfilled") return outcome.value;
    const { reason } = outcome;
    if (!(reason instanceof BackendError)) throw reason;
    const output = reason.output.replaceAll(urlWithSecret, "").replaceAll(url, "");
    throw new BackendError(output, network.offline);
  }

  /**
   * Throws where an index gives no clear answer about one of `pins` or of the `surveyed` names.
   * Without `hashing` nothing is downloaded, and the hashes are empty. The `expected` names tell an
   * index that forbids what it lacks from one that forbids everything.
   */
  list(
    pins: Pin[],
    { hashing = true, surveyed = [] as string[], expected = [] as string[] } = {},
  ): Promise<Listing> {
    return this.ask({
      do: "list",
      hashing,
      surveyed,
      names: [...pins.map(({ name }) => name), ...expected],
      pins: pins.map(({ name, version, artifacts }) => ({ name, version, artifacts })),
    });
  }

  read(url: string): Promise<string> {
    return this.ask({ do: "read", url });
  }
}
