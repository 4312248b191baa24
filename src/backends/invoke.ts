// Starts a backend, and turns its failure into an error with a next step.

import { UserError } from "../base/errors.ts";
import { explain, isVerbose, warn, withProgress } from "../base/output.ts";
import { holdsSecret, stripCredentials } from "../base/redact.ts";
import { capture } from "../base/subprocess.ts";
import { commandLine } from "../base/wording.ts";
import { type Requirement, standardForm } from "../packaging/requirements.ts";
import { settings } from "../project/config/settings.ts";
import type { InstallItem } from "./backend.ts";
import { isPassedOn } from "./machine_settings.ts";
import type { Network } from "./network.ts";
import { explainReasons, UV_LOGGING } from "./verbose.ts";

const BUILD_FAILED =
  /subprocess-exited-with-error|The build backend returned an error|Failed building wheel/;

const WORTH_PASSING_ON = /^warning: (.*(?:an extra named|provide the extra|yanked).*)/gim;

/**
 * Requirements may `conflict`, or one may be `unmet` by any version. A package or a build of it may
 * be `unavailable`. All else is `trouble`, which says nothing about the requirements.
 */
type FailureKind = "conflict" | "unmet" | "unavailable" | "trouble";

interface Cause {
  pattern: RegExp;
  message: string;
  hint: string;
  kind?: FailureKind;
}

/** The first that matches a backend's output counts. */
const CAUSES = {
  full: {
    pattern: /No space left|Disk quota/i,
    message: "the disk is full",
    hint: "free some space; `envknit store cleanup` may help",
  },
  mismatch: {
    pattern: /hash mismatch|DO NOT MATCH THE HASHES/i,
    message: "a download does not match its hash",
    hint:
      "it was cut short or replaced; try again, and if you trust the new file, run `envknit lock --update NAME`",
  },
  offline: {
    pattern: /network (was|is) disabled|connectivity is disabled/i,
    message: "something is not available offline",
    hint: "run it once without --offline",
  },
  refused: {
    pattern:
      /\b40[13] (Unauthorized|Forbidden|Error)|HTTP error 40[13]|authentication credentials|User for .*:/i,
    message: "the index wants a password",
    hint:
      "put a valid one in ~/.netrc or your keyring, or in the URL as https://user:${TOKEN}@host/simple",
  },
  certificate: {
    pattern: /invalid peer certificate|CERTIFICATE_VERIFY_FAILED|ssl-verification-failed/i,
    message: "the index's certificate is not trusted",
    hint: "name your company's certificate file in PIP_CERT or SSL_CERT_FILE",
  },
  silent: {
    pattern:
      /Failed to fetch|error sending request|connection broken|connection-(failed|timeout)|timed out|network timeout|too many 5\d\d|5\d\d Server Error|HTTP error 5\d\d|server error|error decoding response|IncompleteRead|incomplete-download|Max retries|Unsupported `Content-Type`/i,
    message: "the index did not answer properly",
    hint:
      "check the network, the proxy and the index's address; --offline uses only what is stored",
  },
  unbuilt: {
    pattern: BUILD_FAILED,
    message: "a package could not be built from source",
    hint:
      "if it is your own, mend what its build reports above; otherwise choose a version that has a wheel for this Python, or install what its build needs",
    kind: "unavailable",
  },
  absent: {
    pattern:
      /not found in the (package registry|provided package)|from versions: none|there are no versions of [\w.-]+(\{.*?\})?[ ,]/i,
    message: "a package was not found",
    hint: "check its spelling, and the index settings of the project and of pip.conf",
    kind: "unavailable",
  },
  python: {
    pattern: /requested Python version|does not satisfy Python|requires a different Python/i,
    message: "a package needs another Python",
    hint: "narrow the environment's python_version, or ask for another version of that package",
    kind: "unmet",
  },
  version: {
    pattern: /Because there is no version of|No matching distribution found/i,
    message: "no such version is on the index",
    hint:
      "check the version; one that needs another Python, or is past `exclude_newer`, is left out too",
    kind: "unmet",
  },
  conflict: {
    pattern: /No solution found|ResolutionImpossible/i,
    message: "the requirements cannot be met together",
    hint:
      "loosen one of them, or keep both versions: `envknit add --env OTHER SPEC`, then `envknit.use(...)`",
    kind: "conflict",
  },
  unknown: {
    pattern: /^/,
    message: "the backend failed",
    hint: "its message above names the cause; mend that and run this again",
  },
} satisfies Record<string, Cause>;

const FAULTS = {
  refused: ["wants a password", CAUSES.refused.hint],
  forbidden: [
    "wants a password, or does not accept this one",
    `${CAUSES.refused.hint}; if it answers 403 for what it lacks, list it under \`indexes\` with \`ignore_error_codes: [403]\``,
  ],
  certificate: ["cannot be used, since its certificate is not trusted", CAUSES.certificate.hint],
  silent: ["did not answer properly", CAUSES.silent.hint],
  empty: [
    "neither has the package nor says that it lacks it",
    "if that is a sign-in page, renew your login; if the index is not meant for this package, list it under `indexes` with the `packages` that it supplies",
  ],
  other: ["sent something else than the file", "if that is a sign-in page, renew your login"],
  offline: ["is not available offline", CAUSES.offline.hint],
  undated: [
    "does not say when its files were uploaded, which `exclude_newer` needs",
    "list it under `indexes` with `exclude_newer: false`, or do without the date",
  ],
} as const;

/** An index gave no usable answer, so no other may answer in its place. */
export function indexFault(kind: keyof typeof FAULTS, index: string, detail: string): UserError {
  const [words, hint] = FAULTS[kind];
  return new UserError(`${index ? `the index ${index}` : "an index"} ${words}`, { detail, hint });
}

/** A backend said no. `output` is all that it printed. */
export class BackendError extends UserError {
  readonly kind: FailureKind;
  readonly reason: keyof typeof CAUSES;

  constructor(readonly output: string, offline: boolean) {
    const words = offline && /No matching distribution/.test(output)
      ? "network was disabled"
      : output;
    const [reason, { message, hint, kind = "trouble" }] = Object.entries<Cause>(CAUSES)
      .find(([, { pattern }]) => pattern.test(words))!;
    super(message, { detail: lastWords(output), hint });
    this.kind = kind;
    this.reason = reason as keyof typeof CAUSES;
  }
}

/** Undefined where the backend finds no way. A failing network is no answer, and is thrown. */
export function ifPossible<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error) => {
    if (error instanceof BackendError && error.kind !== "trouble") return undefined;
    throw error;
  });
}

const NOISE = [
  /^\s*(Collecting|Download(ing|ed)|Using (cached|CPython|Python)|Looking in|Resolved \d|Processing|Saved|━)/,
  /: (started|finished with status '\w+')$|^\s*note: This (error originates|is an issue)/,
  /^WARNING: Location .* is ignored/,
  // uv's advice about its own flags and settings does not apply here.
  /^\s*hint: .*`(tool\.uv|--|uv )/,
];

/** The end of the output, without progress lines or the stack of the tools' own code. */
function lastWords(output: string): string {
  const lines = output
    .replace(
      /^( +)File "(?:.*\/(?:pip\/_|setuptools\/|python3[\d.]*\/(?!site)).*|<\w+>)", line.*\n(?:\1 .*\n)*/gm,
      "",
    )
    .replace(/^\s*(Traceback \(most recent call last\):|During handling of the above.*)\n/gm, "")
    .replace(/^(error|ERROR): /gm, "")
    .split("\n").filter((line) =>
      line.trim() !== "" && !NOISE.some((pattern) => pattern.test(line))
    );
  const kept = lines.length > 30 ? [...lines.slice(0, 6), "…", ...lines.slice(-23)] : lines;
  // pip says which package it was building only in its progress.
  const building = BUILD_FAILED.test(output)
    ? output.match(/^(Collecting|Processing|Obtaining) .*/gm)?.slice(-1)
    : [];
  return [...building ?? [], ...kept]
    .map((line) => line.length > 2000 ? `${line.slice(0, 2000).replace(/\S*$/, "")}…` : line).join(
      "\n",
    );
}

export interface Invocation {
  label: string;
  argv: string[];
  /** A scratch folder, so that no file near the user's project configures the backend. */
  cwd: string;
  /** Index addresses travel here rather than in `argv`, which other users can read. */
  env: Record<string, string | undefined | false>;
  network: Network;
  /** Gets uv's log of how it resolved, whether or not that worked. */
  onLog?: (log: string) => void;
}

export const PROXY_VARIABLES = ["http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY"];

/** The whole environment of a backend's process. */
export function environmentFor(env: Invocation["env"], network: Network): Record<string, string> {
  const proxies = PROXY_VARIABLES.map((name) => [name, network.proxy]);
  const variables = [
    ...Object.entries(Deno.env.toObject()).filter(([name]) => isPassedOn(name)),
    ...[...proxies, ...Object.entries(env)].filter(([, value]) => value),
    ["NO_COLOR", "1"],
    ["GIT_TERMINAL_PROMPT", "0"],
  ];
  return Object.fromEntries(variables);
}

/** Returns what the backend printed on stdout. */
export async function invoke(
  { label, argv, cwd, env, network, onLog }: Invocation,
): Promise<string> {
  explain(`Running ${commandLine(argv)}`);
  const result = await withProgress(label, (onLine) =>
    capture(argv, {
      cwd,
      env: environmentFor({ ...env, ...isVerbose() || onLog ? UV_LOGGING : {} }, network),
      timeoutSeconds: settings().timeoutSeconds,
      writesLog: onLog !== undefined,
      onLine: (line) => /^(DEBUG|INFO|WARN) /.test(line) || onLine(line),
    }));
  onLog?.(result.stderr);
  if (isVerbose() || onLog) {
    explainReasons(result.stdout);
    result.stderr = explainReasons(result.stderr);
  }
  if (!result.ok) throw new BackendError(`${result.stderr}\n${result.stdout}`, network.offline);
  for (const [, words] of result.stderr.matchAll(WORTH_PASSING_ON)) warn(words!);
  return result.stdout;
}

/**
 * Writes a requirements file for `items`, and returns its path. Before 25.1 pip takes no name for
 * an editable, while without one uv misreads a `#` in its path.
 */
export function writeItems(
  path: string,
  items: InstallItem[],
  { namesEditables = false } = {},
): string {
  const lines = items.map(({ requirement, artifact }) =>
    requirement.editable
      ? `-e ${standardForm(namesEditables ? requirement : { ...requirement, name: "" })}`
      : standardForm(requirement) + (artifact ? ` --hash=${artifact.hash}` : "")
  );
  Deno.writeTextFileSync(path, `${lines.join("\n")}\n`, { mode: 0o600 });
  return path;
}

/** `items` in at most two groups, since one run checks the hashes of all or of none. */
export function byHashing(items: InstallItem[]): [hashed: boolean, items: InstallItem[]][] {
  return [...Map.groupBy(items, ({ artifact }) => artifact !== undefined)];
}

/** A cache records each URL less its login, and the path or the query may hold a token. */
export function mayCache(urls: (string | undefined)[]): boolean {
  return !urls.some((url) =>
    url && (holdsSecret(stripCredentials(url)) || /^http[^#]*\?/i.test(url))
  );
}

/** For a backend that has no offline mode of its own, or that has to reach the gateway. */
export function refuseRemote(requirements: Requirement[], network: Network): void {
  const remote = requirements.find(({ url }) => url !== undefined && !/^(\w+\+)?file:/.test(url));
  if (network.offline && remote) {
    throw new BackendError(`${remote.url}: network was disabled`, true);
  }
}
