// One account of indexes, proxies and certificates, from which both backends are configured.

import { locate, UserError } from "../base/errors.ts";
import { exists, listFolder, replaceFile, stat } from "../base/files.ts";
import { digest } from "../base/hash.ts";
import { absolute, currentFolder, fileUrl, pathIn } from "../base/paths.ts";
import { area, expandTilde } from "../base/places.ts";
import { rememberSecret, stripCredentials } from "../base/redact.ts";
import { normalizeName } from "../packaging/names.ts";
import { standardForm } from "../packaging/requirements.ts";
import { cutoffOf } from "../project/config/cutoff.ts";
import {
  type Indexes,
  type IndexRule,
  noIndexes,
  splitIndexName,
} from "../project/config/indexes.ts";
import type { Environment } from "../project/config/model.ts";
import { lockedVariables, type Variables } from "../project/lock/variables.ts";
import { isManagedByUv, withMachineSettings } from "../project/other_tools/machine.ts";
import { requirementsIn } from "../project/other_tools/spellings.ts";
import { list, type Table, table } from "../project/syntax/toml.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { type PipOptions, pipOptions } from "./pip_config.ts";
import { hasLogin, withLogin } from "./uv_logins.ts";

export interface Network {
  offline: boolean;
  /** Every location is a URL without spaces or commas, so that lists of them can be joined. */
  indexUrl?: string;
  /** The config's `indexes`, and then this machine's indexes that are asked one after another. */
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
  /** The instants that replace `excludeNewer` for single packages. Null exempts one. */
  cutoffs: Record<string, string | null>;
  /** The variables of uv that change which versions are chosen. */
  variables: Variables;
  /** The project's settings for uv. */
  uvSettings: Table;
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
function ensureCaBundle(pipCert: string | undefined): string | undefined {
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

function pipList(pip: PipOptions, key: string): string[] {
  return pip.get(key)?.split(/\s+/).filter(Boolean) ?? [];
}

function pipLocations(pip: PipOptions, key: string): string[] {
  return pipList(pip, key).map((location) =>
    locationUrl(location, currentFolder(), `pip's ${key}`)
  );
}

/** pip skips these folders of its settings, and so do we, where uv would stop. */
export function missingFolders(pip: PipOptions): string[] {
  return ["extra-index-url", "find-links"].flatMap((key) => pipLocations(pip, key))
    .filter((url) => !isReachable(url));
}

function reachableUrl(location: string, base: string, key: string, name?: string): string {
  const url = indexUrl(location, base, key, name);
  if (isReachable(url)) return url;
  throw new UserError(`${key} names ${location}, which does not exist`, {
    hint: `create it or correct the path, which is relative to ${base}`,
  });
}

/**
 * The main indexes of pip and uv. Where there are two, locking is refused, and an install finds its
 * locked files on either.
 */
export function machineIndexes(pip: PipOptions): string[] {
  const urls = [
    pip.get("index-url"),
    Deno.env.get("UV_DEFAULT_INDEX") || Deno.env.get("UV_INDEX_URL"),
  ]
    .flatMap((location) =>
      location ? indexUrl(location, currentFolder(), "the machine's index") : []
    );
  return [...Map.groupBy(urls, bareUrl).values()].map((same) => same.find(hasLogin) ?? same[0]!);
}

/**
 * The config's `index_url` replaces the machine's; its lists add to the machine's, as pip's flags
 * do.
 */
function placesFor(
  indexes: Indexes,
  root: string,
  pip: PipOptions,
  isPyproject: boolean,
): Pick<Network, keyof Indexes | "ambientIndexUrls"> {
  const own = (key: string, locations: string[]): string[] =>
    locations.map((location) => reachableUrl(location, root, key));
  const ofUv = (variable: string, separator?: RegExp): string[] =>
    uvList(variable, separator).map((location) =>
      reachableUrl(location, currentFolder(), variable)
    );
  const [main, ...otherMain] = indexes.indexUrl
    ? own("index_url", [indexes.indexUrl])
    : machineIndexes(pip);
  const noIndex = indexes.noIndex ?? (indexes.indexUrl === undefined && isOn(pip.get("no-index")));
  const extra = own("extra_index_urls", indexes.extraIndexUrls);
  let ambient = pipLocations(pip, "extra-index-url").filter(isReachable);
  // uv's indexes are asked in order and pip's compete, unless a strategy is named for them all.
  const ordered = noIndex ? [] : [...ofUv("UV_INDEX"), ...ofUv("UV_EXTRA_INDEX_URL")];
  // A pyproject.toml's own main index shuts out what is set for other tools. Those indexes still
  // serve the names that it lacks.
  const late: string[] = [];
  if (isPyproject && indexes.indexUrl && !noIndex) {
    late.push(
      ...isManagedByUv(root) ? [] : ordered.splice(0),
      ...ambient.filter((url) => !isLocal(url)),
    );
    ambient = ambient.filter(isLocal);
  }
  const strategy = noIndex ? undefined : Deno.env.get("UV_INDEX_STRATEGY");
  if (strategy === "unsafe-best-match") extra.push(...ordered.splice(0));
  if (strategy === "first-index") ordered.push(...extra.splice(0), ...ambient.splice(0));
  return {
    rules: [
      ...(indexes.noIndex ? [] : indexes.rules)
        .map((rule) => ({ ...rule, url: reachableUrl(rule.url, root, "indexes", rule.name) })),
      ...ordered.map((url) => ({ url })),
      ...late.filter((url) => bareUrl(url) !== bareUrl(main!)).map((url) => ({
        url,
        isSupplemental: true,
      })),
    ],
    indexUrl: main,
    extraIndexUrls: extra,
    ambientIndexUrls: [...ambient, ...otherMain],
    findLinks: [
      ...own("find_links", indexes.findLinks),
      ...pipLocations(pip, "find-links").filter(isReachable),
      ...ofUv("UV_FIND_LINKS", /,/),
    ],
    noIndex,
  };
}

function cutoffFor(excludeNewer: string | undefined, pip: PipOptions): string | undefined {
  const text = excludeNewer ?? Deno.env.get("UV_EXCLUDE_NEWER");
  if (text) return locate("UV_EXCLUDE_NEWER", () => cutoffOf(text));
  // For pip a day is the first that is too late, and for uv the last that is allowed.
  const pips = pip.get("uploaded-prior-to")?.replace(/^[\d-]+$/, "$&T00:00:00Z");
  return pips && locate("pip's uploaded-prior-to", () => cutoffOf(pips));
}

function cutoffsIn(uv: Table): Network["cutoffs"] {
  return Object.fromEntries(
    Object.entries(table(uv["exclude-newer-package"])).map(([name, value]) => {
      const written = value instanceof Date ? value.toJSON() : String(value);
      const cutoff = locate(`tool.uv.exclude-newer-package.${name}`, () => cutoffOf(written));
      return [normalizeName(name), cutoff ?? null];
    }),
  );
}

/** Both backends take build constraints from files, so the project's are written to one. */
function writeBuildConstraints(uv: Table): string[] {
  const key = "build-constraint-dependencies";
  const lines = requirementsIn(uv[key], `tool.uv.${key}`).map((each) => `${standardForm(each)}\n`);
  if (lines.length === 0) return [];
  const file = `${area("cache")}/build-constraints/${digest(lines.join(""))}.txt`;
  if (!exists(file)) replaceFile(file, lines.join(""), 0o600);
  return [file];
}

export function networkFor(
  project: Pick<Environment, "indexes" | "excludeNewer" | "pyproject">,
  root: string,
  python: Interpreter | undefined,
  offline: boolean,
): Network {
  const pip = pipOptions(python);
  const { indexes, excludeNewer } = withMachineSettings(project, root, pip.get("index-url"));
  const files = (key: string, variable: string): string[] =>
    [...pipList(pip, key), ...uvList(variable)].map((location) =>
      pathIn(location) ?? (location.includes("://") ? location : absolute(expandTilde(location)))
    );
  const clientCert = pip.get("client-cert") ?? Deno.env.get("SSL_CLIENT_CERT");
  const proxy = pip.get("proxy");
  const uv = project.pyproject?.uv ?? {};
  const prerelease = Deno.env.get("UV_PRERELEASE") || uv.prerelease;
  return {
    ...placesFor(indexes, root, pip, project.pyproject !== undefined),
    offline: offline || isOn(Deno.env.get("UV_OFFLINE")),
    trustedHosts: [
      ...pipList(pip, "trusted-host"),
      ...uvList("UV_INSECURE_HOST").map((host) => host.replace(/^https?:\/\/|\/.*/g, "")),
    ],
    caBundle: ensureCaBundle(pip.get("cert")),
    clientCert: clientCert && absolute(expandTilde(clientCert)),
    proxy: proxy && expandUrl(proxy.includes("://") ? proxy : `http://${proxy}`),
    timeoutSeconds: pip.get("timeout") ?? uvList("UV_HTTP_TIMEOUT")[0],
    retries: pip.get("retries") ?? uvList("UV_HTTP_RETRIES")[0],
    keyringProvider: pip.get("keyring-provider") ?? Deno.env.get("UV_KEYRING_PROVIDER"),
    prereleases: prerelease ? prerelease === "allow" : isOn(pip.get("pre")),
    onlyBinary: [
      ...pip.get("only-binary")?.split(/[\s,]+/).filter((name) => name !== ":none:") ?? [],
      ...isOn(Deno.env.get("UV_NO_BUILD")) || uv["no-build"]
        ? [":all:"]
        : [...uvList("UV_NO_BUILD_PACKAGE"), ...list(uv["no-build-package"]).map(String)],
    ],
    constraintFiles: files("constraint", "UV_CONSTRAINT"),
    buildConstraintUrls: [
      ...files("build-constraint", "UV_BUILD_CONSTRAINT"),
      ...writeBuildConstraints(uv),
    ].map((each) => each.includes("://") ? each : fileUrl(each)),
    noCache: isOn(Deno.env.get("UV_NO_CACHE")),
    excludeNewer: cutoffFor(excludeNewer, pip),
    cutoffs: cutoffsIn(uv),
    variables: lockedVariables(project),
    uvSettings: uv,
  };
}

/** Where to get uv and pip. A project's private index may lack what the machine's usual one has. */
export function networksForTools(network: Network, python?: Interpreter): Network[] {
  if (network.noIndex) return [network];
  return [network, { ...network, ...placesFor(noIndexes(), "/", pipOptions(python), false) }];
}
