// One account of indexes, proxies and certificates, from which both backends are configured.

import { locate, UserError } from "../base/errors.ts";
import { exists, listFolder, replaceFile, stat } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { area, expandTilde } from "../base/home.ts";
import { absolute, fileUrl, pathIn } from "../base/paths.ts";
import { rememberSecret } from "../base/redact.ts";
import { cutoffOf } from "../project/config/cutoff.ts";
import { type Indexes, type IndexRule, splitIndexName } from "../project/config/indexes.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { pipOptions } from "./pip_config.ts";

export interface Network {
  offline: boolean;
  /** Every location is a URL without spaces or commas, so that lists of them can be joined. */
  indexUrl?: string;
  /** The config's `indexes`, then those of UV_INDEX. */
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
  /** The paths and URLs of pip's constraints files. */
  constraintFiles: string[];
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

/** An index's URL, with the login that uv's variables hold for its name. */
function indexUrl(location: string, base: string, key: string, given?: string): string {
  const { name = given, url: address } = splitIndexName(location);
  const url = locationUrl(address, base, key);
  const [user, password] = ["USERNAME", "PASSWORD"].map((part) =>
    name && Deno.env.get(`UV_INDEX_${name.toUpperCase().replace(/\W/g, "_")}_${part}`)
  );
  if (!user && !password) return url;
  if (password) rememberSecret(password);
  const login = [user ?? "", ...password ? [password] : []].map(encodeURIComponent).join(":");
  return url.replace(/^(https?:\/\/)(?![^/]*@)/i, (scheme) => `${scheme}${login}@`);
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
  const flag = (key: string): boolean => /^(1|y|yes|t|true|on)$/i.test(pip.get(key) ?? "");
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
  const machineIndex = pip.get("index-url") ?? Deno.env.get("UV_DEFAULT_INDEX") ??
    Deno.env.get("UV_INDEX_URL");
  const clientCert = pip.get("client-cert") ?? Deno.env.get("SSL_CLIENT_CERT");
  const proxy = pip.get("proxy");
  const noIndex = indexes.noIndex ?? (indexes.indexUrl === undefined && flag("no-index"));
  const machineRules = (Deno.env.get("UV_INDEX") ?? "").split(/\s+/).filter(Boolean)
    .map((location) => ({ url: indexUrl(location, Deno.cwd(), "UV_INDEX") }));
  const cutoff = excludeNewer ?? Deno.env.get("UV_EXCLUDE_NEWER");
  return {
    offline,
    rules: [
      ...(indexes.noIndex ? [] : indexes.rules)
        .map((rule) => ({ ...rule, url: own("indexes", [rule.url], rule.name)[0]! })),
      ...noIndex ? [] : machineRules,
    ],
    indexUrl: indexes.indexUrl
      ? own("index_url", [indexes.indexUrl])[0]
      : machineIndex && indexUrl(machineIndex, Deno.cwd(), "the machine's index"),
    extraIndexUrls: own("extra_index_urls", indexes.extraIndexUrls),
    ambientIndexUrls: machine("extra-index-url"),
    findLinks: [...own("find_links", indexes.findLinks), ...machine("find-links")],
    noIndex,
    trustedHosts: list("trusted-host"),
    caBundle: caBundle(pip.get("cert")),
    clientCert: clientCert && absolute(expandTilde(clientCert)),
    proxy: proxy && expandUrl(proxy.includes("://") ? proxy : `http://${proxy}`),
    timeoutSeconds: pip.get("timeout"),
    retries: pip.get("retries"),
    keyringProvider: pip.get("keyring-provider") ?? Deno.env.get("UV_KEYRING_PROVIDER"),
    prereleases: flag("pre"),
    onlyBinary: pip.get("only-binary")?.split(/[\s,]+/).filter((name) => name !== ":none:") ?? [],
    constraintFiles: list("constraint").map((location) => pathIn(location) ?? location),
    excludeNewer: cutoff ? locate("UV_EXCLUDE_NEWER", () => cutoffOf(cutoff)) : undefined,
  };
}
