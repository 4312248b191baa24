// What becomes of the machine's settings for uv and pip. network.ts reads those that envknit
// follows. Any other is passed on, named in a warning, or refused.

import { UserError } from "../base/errors.ts";
import { warn } from "../base/output.ts";
import type { Environment } from "../project/config/model.ts";
import { BUILD_KEYS, pickKeys } from "../project/config/uv_settings.ts";
import type { Backend, BackendContext } from "./backend.ts";
import { bareUrl, machineIndexes, missingFolders, tiersOf } from "./network.ts";
import { pipOptions } from "./pip_config.ts";

/** The settings that reach a backend by way of `Network`. */
const FOLLOWED =
  /^UV_(INDEX(_.*)?|DEFAULT_INDEX|EXTRA_INDEX_URL|FIND_LINKS|INSECURE_HOST|KEYRING_PROVIDER|EXCLUDE_NEWER|OFFLINE|NO_CACHE|NO_BUILD(_PACKAGE)?|(BUILD_)?CONSTRAINT)$/;

/** These are about uv's own projects, folders and output, and ours are scratch ones. */
const NOT_FOR_SCRATCH =
  /^UV_(PROJECT.*|WORKING_DIR.*|(NO_)?(CONFIG|ENV)_FILE|CACHE_DIR|LINK_MODE|COMPILE_BYTECODE|PYTHON.*|(NO_)?MANAGED_PYTHON|SYSTEM_PYTHON|ISOLATED|DEV|NO_SYNC|NO_INSTALLER_METADATA|REQUIRE_HASHES|NO_VERIFY_HASHES|NO_SOURCES.*|LOG_CONTEXT|HIDE_BUILD_OUTPUT|PUBLISH_.*|INTERNAL__.*)$/;

type Advice = [names: RegExp, hint: string];

/** A lock made without these would have other packages than the user means. */
const REFUSED: Advice[] = [
  [/^UV_OVERRIDE$/, "put its lines under `overrides` in the config"],
  [/^UV_EXCLUDE$/, "list its names under `overrides`, with a marker that no machine meets"],
  [/^UV_TORCH_BACKEND$/, "list PyTorch's index for your hardware under `indexes`"],
  [/^UV_(PROXY_INDEX.*|DEFAULT_INDEX_IS_PROXY)$/, "name the proxy as the config's `index_url`"],
];

/** pip's options are spelled as their variables, also where pip.conf has them. */
const UNAPPLIED: Advice[] = [
  [/^UV_(FROZEN|LOCKED)$/, "pass --frozen to keep the lock as it is"],
  [/^UV_NO_(DEV|GROUP|DEFAULT_GROUPS)$/, "pass --no-dev, or choose an environment with --env"],
  [
    /^UV_(NO_EDITABLE|(NO|ONLY)_INSTALL_.*)$|^PIP_(NO_DEP(ENDENCIE)?S|ONLY_DEPS|REQUIREMENTS?|EDITABLE|GROUP)$/,
    "the config alone says what is installed",
  ],
  [/^(UV|PIP)_NO_BINARY(_PACKAGE)?$/, "to build a package, name its sdist by a URL or a path"],
  [
    /^(UV|PIP)_NO_BUILD_ISOLATION$|^PIP_CONFIG_SETTINGS$/,
    "set `no-build-isolation-package` or `config-settings` under [tool.uv] in pyproject.toml",
  ],
  [/^UV_MALWARE_CHECK$/, "check what `envknit export` lists instead"],
  [
    /^PIP_(PREFER_BINARY|ALL_RELEASES|ONLY_FINAL)$/,
    "ask for the version that you want, or use pip's `only-binary` or `pre`",
  ],
  [
    /^PIP_(IGNORE_REQUIRES_PYTHON|PYTHON_VERSION|PLATFORM|IMPLEMENTATION|ABI)$/,
    "`python_version` chooses the Python, and a lock made by uv covers every platform",
  ],
  [/^PIP_USE_DEPRECATED$/, "use `overrides` where requirements conflict"],
  [/^PIP_NO_PROXY_ENV$/, "list the hosts in NO_PROXY"],
];

function hintFor(name: string, table: Advice[]): string | undefined {
  return table.find(([names]) => names.test(name))?.[1];
}

/** Whether a backend gets this variable of ours as it is. */
export function isPassedOn(name: string): boolean {
  return !/^(PIP_|PYTHON(PATH|HOME)$|VIRTUAL_ENV$|FORCE_COLOR$)/.test(name) &&
    !FOLLOWED.test(name) && !NOT_FOR_SCRATCH.test(name) &&
    hintFor(name, [...REFUSED, ...UNAPPLIED]) === undefined;
}

/** The variables of uv that are set, and not to "off". */
function uvVariables(): string[] {
  return Object.entries(Deno.env.toObject())
    .filter(([name, value]) => name.startsWith("UV_") && !isOff(value)).map(([name]) => name);
}

function isOff(value: string): boolean {
  return /^(|0|n|no|f|false|off|:none:)$/i.test(value);
}

function warnOfSetting(setting: string, hint: string): void {
  warn(`envknit does not apply ${setting}`, hint);
}

function warnOfUnapplied({ indexes }: Environment, { python }: BackendContext): void {
  for (const name of uvVariables()) {
    const hint = hintFor(name, UNAPPLIED);
    if (hint) warnOfSetting(name, hint);
  }
  const pip = pipOptions(python);
  for (const url of missingFolders(pip)) {
    warnOfSetting(
      `${url}, which pip's settings name`,
      "create that folder, or correct the setting",
    );
  }
  for (const [option, value] of pip) {
    const hint = hintFor(`PIP_${option.toUpperCase().replaceAll("-", "_")}`, UNAPPLIED);
    // pip reads this one option the other way round: 0 turns isolation off.
    const isSet = option === "no-build-isolation" || !isOff(value);
    if (hint && isSet) warnOfSetting(`pip's \`${option}\``, hint);
  }
  const asked = Deno.env.get("UV_PYTHON");
  if (asked && asked !== python.executable && !`${python.version}.`.startsWith(`${asked}.`)) {
    warnOfSetting("UV_PYTHON", `it uses ${python.executable}; \`python_version\` chooses another`);
  }
  if (Deno.env.get("UV_INDEX_STRATEGY")?.startsWith("unsafe") && indexes.rules.length > 0) {
    warnOfSetting(
      "UV_INDEX_STRATEGY to the project's `indexes`",
      "`extra_index_urls` compete that way",
    );
  }
}

function refuse(setting: string, hint: string): never {
  throw new UserError(`envknit cannot lock with ${setting}`, { hint: `unset it, and ${hint}` });
}

function refuseTwoMainIndexes({ indexes }: Environment, { python, network }: BackendContext): void {
  if (indexes.indexUrl || network.noIndex) return;
  const [pips, uvs] = machineIndexes(pipOptions(python)).map(bareUrl);
  if (uvs === undefined) return;
  throw new UserError("pip and uv have different main indexes on this machine", {
    detail: `pip's index-url is ${pips}\nUV_DEFAULT_INDEX or UV_INDEX_URL is ${uvs}`,
    hint: "unset one of them, or name the right one as the config's `index_url`",
  });
}

function refuseUnfollowed(environment: Environment, context: BackendContext, isUv: boolean): void {
  for (const name of uvVariables()) {
    const hint = hintFor(name, REFUSED);
    if (hint) refuse(name, hint);
    if (name.startsWith("UV_NO_SOURCES") && environment.pyproject) {
      refuse(name, "take the unwanted entries out of [tool.uv.sources]");
    }
  }
  refuseTwoMainIndexes(environment, context);
  const strategy = Deno.env.get("UV_INDEX_STRATEGY") || "first-index";
  const indexCount = tiersOf(context.network).flat().filter(({ isFlat }) => !isFlat).length;
  if (!["first-index", "unsafe-best-match"].includes(strategy) && indexCount > 1) {
    refuse(`UV_INDEX_STRATEGY=${strategy}`, "give each index its `packages` under `indexes`");
  }
  const { UV_RESOLUTION: resolution, UV_PRERELEASE: prerelease = "allow" } =
    context.network.variables;
  if (!isUv && (resolution || prerelease !== "allow")) {
    const [variable, key] = resolution
      ? ["UV_RESOLUTION", "resolution"]
      : ["UV_PRERELEASE", "prerelease"];
    throw new UserError(
      `pip cannot apply ${Deno.env.get(variable) ? variable : `tool.uv.${key}`}`,
      {
        hint: "unset it, or lock this environment with `backend: uv`",
      },
    );
  }
}

/** `backend`, which refuses only when it resolves, since a lock's hashes guard an install. */
export function heedSettings(
  backend: Backend,
  environment: Environment,
  context: BackendContext,
): Backend {
  warnOfUnapplied(environment, context);
  const onlyForUv = [
    ...BUILD_KEYS.filter((key) => !key.includes("constraint")),
    "dependency-metadata",
  ];
  for (
    const key of backend.universal
      ? []
      : Object.keys(pickKeys(context.network.uvSettings, onlyForUv))
  ) {
    warnOfSetting(`tool.uv.${key} with pip`, "use `backend: uv`");
  }
  return {
    ...backend,
    async resolve(request) {
      refuseUnfollowed(environment, context, backend.universal);
      return await backend.resolve(request);
    },
  };
}
