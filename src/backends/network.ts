// One account of indexes, proxies and certificates, from which both backends are configured.

import { locate, UserError } from "../base/errors.ts";
import { exists, listFolder, replaceFile, stat } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { area, expandTilde } from "../base/home.ts";
import { absolute, fileUrl, pathIn } from "../base/paths.ts";
import { rememberSecret, stripCredentials } from "../base/redact.ts";
import { cutoffOf } from "../project/config/cutoff.ts";
import { type Indexes, type IndexRule, splitIndexName } from "../project/config/indexes.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { pipOptions } from "./pip_config.ts";
import { hasLogin, withLogin } from "./uv_logins.ts";

export interface Network {
  offline: boolean;
  /** Every location is a URL without spaces or commas, so that lists of them can be joined. */
  indexUrl?: string;
  /** The config's `indexes`, then those that the machine has asked in order. */
  rules: IndexRule[];
  extraIndexUrls: string[];
  /** pip's own extra indexes, which no project has asked for. */
  ambientIndexUrls: string[];
  findLinks: string[];
  noIndex: boolean;
  trustedHosts: string[];
  caBundle?: string;
  clientCert?: string;
  proxy?: string;
  timeoutSeconds?: string;
  retries?: string;
  keyringProvider?: string;
  prereleases: boolean;
  /** Names, or `:all:`, that may not be built from source. */
  onlyBinary: string[];
  /** The paths and URLs of the machine's constraints files. */
  constraintFiles: string[];
  buildConstraintUrls: string[];
  noCache: boolean;
  /** An instant in RFC 3339. */
  excludeNewer?: string;
}

/** Fills in `${NAME}`, and notes the URL's password so that no output shows it. */
export function expandUrl(text: string): string {
  const url = text.replace(/\$\{(\w+)\}/g, (_, name: string) => {
    const value = Deno.env.get(name);
    if (value === undefined) {
      throw new UserError(`${text} needs the variable ${name}`, { hint: `export ${name}` });
    }
    rememberSecret(value, name);
    return value;
  });
  const secret = /:\/\/(?:[^/:]*:)?([^/]*)@/.exec(url)?.[1];
  if (secret) rememberSecret(secret);
  return url.replace(/[\s\\]/g, encodeURIComponent);
}

function locationUrl(location: string, base: string, key: string): string {
  const expanded = location.includes("://") || location.startsWith("$")
    ? expandUrl(location)
    : location;
  if (/^(https?|file):\/\//i.test(expanded) && URL.canParse(expanded)) {
    return expanded.replaceAll(",", "%2C");
  }
  if (!expanded.includes("://")) return fileUrl(absolute(expandTilde(expanded), base));
  throw new UserError(`${key} ${location} is no http, https or file URL`, {
    hint: "check its spelling; write special characters in a password as %XX",
  });
}

function indexUrl(location: string, base: string, key: string, given?: string): string {
  const { name = given, url } = splitIndexName(location);
  return withLogin(locationUrl(url, base, key), name);
}

export function uvMainIndex(): string | undefined {
  return Deno.env.get("UV_DEFAULT_INDEX") || Deno.env.get("UV_INDEX_URL") || undefined;
}

function uvList(variable: string, separator = /\s+/): string[] {
  return (Deno.env.get(variable) ?? "").split(separator).map((each) => each.trim()).filter(Boolean);
}

function isOn(value = ""): boolean {
  return /^(1|y|yes|t|true|on)$/i.test(value);
}

/** A place to find packages. Without a URL it is the backend's default index. */
export type Place = Partial<IndexRule>;

/** The places that compete for a name which no entry of `indexes` supplies. */
export function poolOf(network: Network): Place[] {
  const indexes = network.noIndex
    ? []
    : [...network.extraIndexUrls, network.indexUrl, ...network.ambientIndexUrls];
  return [
    ...network.findLinks.map((url) => ({ url, isFlat: true })),
    ...[...new Set(indexes)].map((url) => ({ url })),
  ];
}

/** Every place, in the order of asking. The first tier that has a name supplies it. */
export function tiersOf(network: Network): Place[][] {
  const rules = (isLast: boolean): Place[][] =>
    network.rules.filter(({ isSupplemental = false }) => isSupplemental === isLast)
      .map((rule) => [rule]);
  const pool = poolOf(network).filter(({ url }) => !network.offline || isLocal(url ?? ""));
  return [...rules(false), ...pool.length > 0 ? [pool] : [], ...rules(true)];
}

export function isLocal(url: string): boolean {
  return /^file:/i.test(url);
}

/** What two spellings of one index have in common. */
export function bareUrl(url: string): string {
  return stripCredentials(url).replace(/\/+$/, "");
}

function isReachable(url: string): boolean {
  return !isLocal(url) || exists(pathIn(url) ?? "");
}

const SYSTEM_BUNDLES = ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt"];

/** OpenSSL names the certificates of a folder by their hashes, and people name them `.pem`. */
function certificatesIn(folder: string): string[] {
  return listFolder(folder).filter((name) => /\.(pem|crt|\d+)$/.test(name)).sort()
    .map((name) => `${folder}/${name}`);
}

/** The backends each read other variables, so all bundles that are named anywhere become one. */
function caBundle(pipCert: string | undefined): string | undefined {
  const variables = ["REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"];
  const named = [pipCert, ...variables.map((name) => Deno.env.get(name))]
    .flatMap((path) => path ? [absolute(expandTilde(path))] : []);
  const files = [...new Set(named)].flatMap((path) =>
    stat(path)?.isDirectory ? certificatesIn(path) : [path]
  ).filter((path) => stat(path)?.isFile);
  if (pipCert && !exists(named[0]!)) {
    throw new UserError(`pip's certificate file ${pipCert} does not exist`, {
      hint: "correct `cert` in pip.conf, or PIP_CERT",
    });
  }
  if (files.length < 2) return files[0] ?? SYSTEM_BUNDLES.find(exists);
  const text = files.map((path) => Deno.readTextFileSync(path)).join("\n");
  const merged = `${area("cache")}/certificates/${digest(text)}.pem`;
  if (!exists(merged)) replaceFile(merged, text);
  return merged;
}

/**
 * The config's `index_url` replaces the machine's; its lists add to the machine's, as pip's flags
 * do.
 */
export function networkFor(
  { indexes, excludeNewer }: { indexes: Indexes; excludeNewer?: string },
  root: string,
  python: Interpreter,
  offline: boolean,
): Network {
  const pip = pipOptions(python);
  const list = (key: string): string[] => pip.get(key)?.split(/\s+/).filter(Boolean) ?? [];
  const flag = (key: string): boolean => isOn(pip.get(key));
  const own = (key: string, locations: string[], name?: string): string[] =>
    locations.map((location) => {
      const url = indexUrl(location, root, key, name);
      if (isReachable(url)) return url;
      throw new UserError(`${key} names ${location}, which does not exist`, {
        hint: "create it or correct the path, which is relative to the project's folder",
      });
    });
  // pip skips a missing folder in its settings, where uv would stop.
  const machine = (key: string): string[] =>
    list(key).map((location) => locationUrl(location, Deno.cwd(), `pip's ${key}`)).filter(
      isReachable,
    );
  const uvLocations = (variable: string, separator?: RegExp): string[] =>
    uvList(variable, separator).map((location) => {
      const url = indexUrl(location, Deno.cwd(), variable);
      if (isReachable(url)) return url;
      throw new UserError(`${variable} names ${location}, which does not exist`, {
        hint: "give it a URL, or the path of a folder",
      });
    });
  const files = (key: string, variable: string): string[] =>
    [...list(key), ...uvList(variable)].map((location) =>
      pathIn(location) ?? (location.includes("://") ? location : absolute(expandTilde(location)))
    );
  // Where the two differ, locking is refused, and an install finds its locked files on either.
  const [machineIndex, otherIndex] = [pip.get("index-url"), uvMainIndex()].flatMap((location) =>
    location && !indexes.indexUrl ? indexUrl(location, Deno.cwd(), "the machine's index") : []
  );
  const isOneIndex = !otherIndex || bareUrl(otherIndex) === bareUrl(machineIndex!);
  const clientCert = pip.get("client-cert") ?? Deno.env.get("SSL_CLIENT_CERT");
  const proxy = pip.get("proxy");
  const noIndex = indexes.noIndex ?? (indexes.indexUrl === undefined && flag("no-index"));
  const strategy = Deno.env.get("UV_INDEX_STRATEGY");
  const uvIndexes = noIndex
    ? []
    : ["UV_INDEX", "UV_EXTRA_INDEX_URL"].flatMap((name) => uvLocations(name));
  const [extra, ambient] = [
    own("extra_index_urls", indexes.extraIndexUrls),
    machine("extra-index-url"),
  ];
  const isPooled = strategy === "unsafe-best-match";
  const isOrdered = strategy === "first-index" && !noIndex;
  const ordered = [...isPooled ? [] : uvIndexes, ...isOrdered ? [...extra, ...ambient] : []];
  const pipCutoff = pip.get("uploaded-prior-to");
  const [cutoffSource, cutoff] = excludeNewer ?? Deno.env.get("UV_EXCLUDE_NEWER")
    ? ["UV_EXCLUDE_NEWER", excludeNewer ?? Deno.env.get("UV_EXCLUDE_NEWER")]
    // For pip a day ends the time before it, and for uv it is the last one allowed.
    : ["pip's uploaded-prior-to", pipCutoff?.replace(/^[\d-]+$/, "$&T00:00:00Z")];
  return {
    offline: offline || isOn(Deno.env.get("UV_OFFLINE")),
    rules: [
      ...(indexes.noIndex ? [] : indexes.rules)
        .map((rule) => ({ ...rule, url: own("indexes", [rule.url], rule.name)[0]! })),
      ...ordered.map((url) => ({ url })),
    ],
    indexUrl: indexes.indexUrl
      ? own("index_url", [indexes.indexUrl])[0]
      : isOneIndex && hasLogin(otherIndex)
      ? otherIndex
      : machineIndex,
    extraIndexUrls: [...isOrdered ? [] : extra, ...isPooled ? uvIndexes : []],
    ambientIndexUrls: [...isOrdered ? [] : ambient, ...isOneIndex ? [] : [otherIndex]],
    findLinks: [
      ...own("find_links", indexes.findLinks),
      ...machine("find-links"),
      ...uvLocations("UV_FIND_LINKS", /,/),
    ],
    noIndex,
    trustedHosts: [
      ...list("trusted-host"),
      ...uvList("UV_INSECURE_HOST").map((host) => host.replace(/^https?:\/\/|\/.*/g, "")),
    ],
    caBundle: caBundle(pip.get("cert")),
    clientCert: clientCert && absolute(expandTilde(clientCert)),
    proxy: proxy && expandUrl(proxy.includes("://") ? proxy : `http://${proxy}`),
    timeoutSeconds: pip.get("timeout") ?? uvList("UV_HTTP_TIMEOUT")[0],
    retries: pip.get("retries") ?? uvList("UV_HTTP_RETRIES")[0],
    keyringProvider: pip.get("keyring-provider") ?? Deno.env.get("UV_KEYRING_PROVIDER"),
    prereleases: Deno.env.get("UV_PRERELEASE")
      ? Deno.env.get("UV_PRERELEASE") === "allow"
      : flag("pre"),
    onlyBinary: [
      ...pip.get("only-binary")?.split(/[\s,]+/).filter((name) => name !== ":none:") ?? [],
      ...isOn(Deno.env.get("UV_NO_BUILD")) ? [":all:"] : uvList("UV_NO_BUILD_PACKAGE"),
    ],
    constraintFiles: files("constraint", "UV_CONSTRAINT"),
    buildConstraintUrls: files("build-constraint", "UV_BUILD_CONSTRAINT").map((each) =>
      each.includes("://") ? each : fileUrl(each)
    ),
    noCache: isOn(Deno.env.get("UV_NO_CACHE")),
    excludeNewer: cutoff ? locate(cutoffSource, () => cutoffOf(cutoff)) : undefined,
  };
}
