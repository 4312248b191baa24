// Downloads a wheel whose hash is known, with no Python and no backend. That is how uv and pip
// themselves arrive. The hash makes any place as good as another, so none of the gateway's rules
// about indexes apply.

import { unzipSync } from "fflate";
import { defaultIndexUrl } from "../assets.ts";
import { UserError } from "../base/errors.ts";
import { exists, stat } from "../base/files.ts";
import { withProgress } from "../base/output.ts";
import { fileNameIn, pathIn } from "../base/paths.ts";
import { stripCredentials } from "../base/redact.ts";
import { PROXY_VARIABLES } from "./invoke.ts";
import { netrcLogin } from "./netrc.ts";
import { isLocal, type Network, type Place, tiersOf } from "./network.ts";

export interface PinnedWheel {
  name: string;
  file: string;
  sha256: string;
}

interface Download {
  /** Where the answer came from in the end, after any redirect. */
  url: string;
  bytes: Uint8Array<ArrayBuffer>;
}

type Get = (url: string) => Promise<Download>;

function clientFor({ caBundle, clientCert, proxy }: Network): Deno.HttpClient {
  const identity = clientCert && Deno.readTextFileSync(clientCert);
  const options = {
    caCerts: caBundle ? [Deno.readTextFileSync(caBundle)] : [],
    ...identity && { cert: identity, key: identity },
  };
  // A client reads these variables as it is made. Its `proxy` option would ignore NO_PROXY.
  const names = proxy ? PROXY_VARIABLES : [];
  const before = Deno.env.toObject();
  try {
    for (const name of names) Deno.env.set(name, proxy!);
    return Deno.createHttpClient(options);
  } finally {
    for (const name of names) {
      if (name in before) Deno.env.set(name, before[name]!);
      else Deno.env.delete(name);
    }
  }
}

/** The login of an index goes only to that index's own server. */
function authorizationFor(url: URL, index: URL): Record<string, string> {
  const holder = [url, index].find((each) => each.username && each.origin === url.origin);
  const login = holder
    ? [holder.username, holder.password].map(decodeURIComponent).join(":")
    : netrcLogin(url.hostname);
  return login ? { authorization: `Basic ${new TextEncoder().encode(login).toBase64()}` } : {};
}

/** As for pip, the time limit is on silence, and not on the whole download. */
async function getRemote(url: string, index: string, network: Network): Promise<Download> {
  using client = clientFor(network);
  const stop = new AbortController();
  const wait = (): ReturnType<typeof setTimeout> =>
    setTimeout(
      () => stop.abort(new Error("timed out")),
      Number(network.timeoutSeconds ?? 15) * 1000,
    );
  let timer = wait();
  try {
    const response = await fetch(stripCredentials(url), {
      client,
      signal: stop.signal,
      headers: {
        accept: "text/html, */*;q=0.1",
        ...authorizationFor(new URL(url), new URL(index)),
      },
    });
    if (!response.ok) {
      await response.body?.cancel();
      throw new Error(`${response.status} ${response.statusText}`);
    }
    const pieces: BlobPart[] = [];
    for await (const piece of response.body ?? []) {
      pieces.push(piece);
      clearTimeout(timer);
      timer = wait();
    }
    return { url: response.url, bytes: await new Blob(pieces).bytes() };
  } finally {
    clearTimeout(timer);
  }
}

function getLocal(url: string): Download {
  const path = pathIn(url)!;
  const file = stat(path)?.isDirectory ? `${path}/index.html` : path;
  if (!exists(file)) throw new Error("it is not there");
  return { url, bytes: Deno.readFileSync(file) };
}

/** The URL of the wheel's file, as the place lists it. */
async function locate(wheel: PinnedWheel, { url, isFlat }: Place, get: Get): Promise<string> {
  const folder = url!.replace(/\/*$/, "/");
  if (isFlat && isLocal(folder) && stat(pathIn(folder)!)?.isDirectory) return folder + wheel.file;
  const page = await get(isFlat ? url! : `${folder}${wheel.name}/`);
  const links = new TextDecoder().decode(page.bytes).matchAll(/href\s*=\s*(["'])(.*?)\1/gi);
  const link = [...links].map(([, , href]) => URL.parse(href!.replaceAll("&amp;", "&"), page.url))
    .find((each) => each && fileNameIn(each.href) === wheel.file);
  // An index on the network may not point at a file of this machine.
  if (!link || (isLocal(link.href) && !isLocal(folder))) throw new Error("it is not listed");
  link.hash = "";
  return link.href;
}

async function fetchFrom(place: Place, wheel: PinnedWheel, network: Network): Promise<Uint8Array> {
  const get: Get = async (url) => {
    if (isLocal(url)) return getLocal(url);
    if (network.offline) throw new Error("--offline is set");
    return await getRemote(url, place.url!, network);
  };
  const { bytes } = await get(await locate(wheel, place, get));
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).toHex();
  if (hash !== wheel.sha256) throw new Error("its file does not match the pinned hash");
  return bytes;
}

function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.cause ? reasonOf(error.cause) : error.message;
}

/** The wheel's files by their paths, from the first place of `networks` that has it. */
export async function fetchWheel(
  wheel: PinnedWheel,
  networks: Network[],
): Promise<Record<string, Uint8Array>> {
  const failures = new Map<string, string>();
  for (const network of networks) {
    // An index that is kept for some names has no other.
    for (const place of tiersOf(network).flat().filter(({ packages }) => !packages)) {
      const url = place.url ?? defaultIndexUrl();
      if (url === undefined || failures.has(url)) continue;
      try {
        const download = (): Promise<Uint8Array> => fetchFrom({ ...place, url }, wheel, network);
        return unzipSync(await withProgress(`Downloading ${wheel.name}`, download));
      } catch (error) {
        failures.set(url, `${stripCredentials(url)}: ${reasonOf(error)}`);
      }
    }
  }
  throw new UserError(`no index gave ${wheel.file}`, {
    detail: [...failures.values()].join("\n") || undefined,
    hint: `check the network, PIP_INDEX_URL and PIP_CERT, or install ${wheel.name} yourself`,
  });
}
