// Starts a backend, and turns its failure into an error with a next step.

import { UserError } from "../base/errors.ts";
import { warn, withProgress } from "../base/output.ts";
import { capture } from "../base/subprocess.ts";
import { standardForm } from "../packaging/requirements.ts";
import { settings } from "../project/settings.ts";
import type { InstallItem } from "./backend.ts";
import type { Network } from "./network.ts";

/** Variables that would redirect a backend. What we honour of them comes back through `Network`. */
const REDIRECTING =
  /^(PIP_|UV_(?!HTTP_|CONCURRENT_|NATIVE_TLS|SYSTEM_CERTS)|PYTHON(PATH|HOME)$|VIRTUAL_ENV$|FORCE_COLOR$)/;

export const NOT_FOUND = "a package was not found";
export const REFUSED = "the index wants a password";

const BUILD_FAILED =
  /subprocess-exited-with-error|The build backend returned an error|Failed building wheel/;

const WORTH_PASSING_ON = /^warning: (.*(?:an extra named|provide the extra|yanked).*)/gim;

/**
 * Requirements may `conflict`, or one may be `unmet` by any version. A package or a build of it may
 * be `unavailable`. All else is `trouble`, which says nothing about the requirements.
 */
type FailureKind = "conflict" | "unmet" | "unavailable" | "trouble";

const CAUSES: [pattern: RegExp, cause: string, hint: string, kind?: FailureKind][] = [
  [
    /No space left|Disk quota/i,
    "the disk is full",
    "free some space; `envknit store cleanup` may help",
  ],
  [
    /hash mismatch|DO NOT MATCH THE HASHES/i,
    "a download does not match its hash",
    "it was cut short or replaced; try again, and if you trust the new file, run `envknit lock --update NAME`",
  ],
  [
    /network (was|is) disabled|connectivity is disabled/i,
    "something is not available offline",
    "run it once without --offline",
  ],
  [
    /\b40[13] (Unauthorized|Forbidden|Error)|HTTP error 40[13]|authentication credentials|User for .*:/i,
    REFUSED,
    "put it in ~/.netrc, or in the URL as https://user:${TOKEN}@host/simple",
  ],
  [
    /invalid peer certificate|CERTIFICATE_VERIFY_FAILED/i,
    "the index's certificate is not trusted",
    "name your company's certificate file in PIP_CERT or SSL_CERT_FILE",
  ],
  [
    /Failed to fetch|error sending request|connection broken|timed out|network timeout|too many 5\d\d|5\d\d Server Error|HTTP error 5\d\d|server error|error decoding response|IncompleteRead|incomplete-download|Max retries/i,
    "the index did not answer properly",
    "check the network, the proxy and the index's address; --offline uses only what is stored",
  ],
  [
    BUILD_FAILED,
    "a package could not be built from source",
    "choose a version that has a wheel for this Python, or install what its build needs",
    "unavailable",
  ],
  [
    /not found in the (package registry|provided package)|from versions: none/i,
    NOT_FOUND,
    "check its spelling, and the index settings in envknit.yaml and pip.conf",
    "unavailable",
  ],
  [
    /requested Python version|does not satisfy Python|requires a different Python/i,
    "a package needs another Python",
    "narrow the environment's python_version, or ask for another version of that package",
    "unmet",
  ],
  [
    /Because there is no version of|No matching distribution/i,
    "no such version is on the index",
    "check the version; one that needs another Python is left out too",
    "unmet",
  ],
  [
    /No solution found|ResolutionImpossible/i,
    "the requirements cannot be met together",
    "relax one of them, or keep both versions: `envknit add --env OTHER SPEC`, then `envknit.use(...)`",
    "conflict",
  ],
];

/** A backend said no. `output` is all that it printed. */
export class BackendError extends UserError {
  readonly kind: FailureKind;

  constructor(readonly output: string, offline: boolean) {
    const words = offline && /No matching distribution/.test(output)
      ? "network was disabled"
      : output;
    const [, cause, hint, kind = "trouble"] = CAUSES.find(([pattern]) => pattern.test(words)) ??
      [
        null,
        "the backend failed",
        "its message above names the cause; mend that and run this again",
      ];
    super(cause, { detail: lastWords(output), hint });
    this.kind = kind;
  }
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
}

/** One command may resolve many times, and the backend repeats its warnings each time. */
const passedOn = new Set<string>();

/** Returns what the backend printed on stdout. */
export async function invoke({ label, argv, cwd, env, network }: Invocation): Promise<string> {
  const proxies = ["http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY"].map((
    name,
  ) => [name, network.proxy]);
  const variables = [
    ...Object.entries(Deno.env.toObject()).filter(([name]) => !REDIRECTING.test(name)),
    ...[...proxies, ...Object.entries(env)].filter(([, value]) => value),
    ["NO_COLOR", "1"],
    ["GIT_TERMINAL_PROMPT", "0"],
  ];
  const result = await withProgress(label, (onLine) =>
    capture(argv, {
      cwd,
      env: Object.fromEntries(variables),
      timeoutSeconds: settings().timeoutSeconds,
      onLine,
    }));
  if (!result.ok) throw new BackendError(`${result.stderr}\n${result.stdout}`, network.offline);
  for (const [, words] of result.stderr.matchAll(WORTH_PASSING_ON)) {
    if (!passedOn.has(words!)) warn(words!);
    passedOn.add(words!);
  }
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
