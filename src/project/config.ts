// envknit.yaml, read into environments.

import { UserError } from "../base/errors.ts";
import { expandTilde } from "../base/home.ts";
import { absolute, relative } from "../base/paths.ts";
import { closest, suggest } from "../base/wording.ts";
import { parseMarker } from "../packaging/markers.ts";
import { isValidName, normalizeName } from "../packaging/names.ts";
import {
  formatRequirement,
  parseRequirement,
  type Requirement,
} from "../packaging/requirements.ts";
import {
  type BackendName,
  configKeysAt,
  configSchema,
  type RawConfig,
  type RawEnvironment,
  type RawPackage,
} from "./config_schema.ts";
import { cutoffOf } from "./cutoff.ts";
import { type Indexes, noIndexes, readIndexRule } from "./indexes.ts";
import { nodeRange, pythonRange } from "./ranges.ts";
import { atPath, validate, type YamlSource } from "./validate.ts";
import { isMapping, parseYaml } from "./yaml/parse.ts";

export interface Environment {
  name: string;
  pythonVersion?: string;
  nodeVersion?: string;
  backend?: BackendName;
  onDemand?: boolean;
  /** Paths in requirements are relative to the project. */
  packages: Requirement[];
  devPackages: Requirement[];
  constraints: Requirement[];
  overrides: Requirement[];
  /** As written; `false` turns off the machine's. */
  excludeNewer?: string;
  /** Normalised names, in the config's order. */
  isolate: string[];
  indexes: Indexes;
}

export interface Config {
  environments: Map<string, Environment>;
  nodeDownload?: boolean;
}

export function emptyEnvironment(name: string): Environment {
  const lists = { packages: [], devPackages: [], constraints: [], overrides: [], isolate: [] };
  return { name, ...lists, indexes: noIndexes() };
}

export function checkEnvironmentName(name: string): void {
  if (!/^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.+ -]{0,63}$/u.test(name)) {
    throw new UserError(`${JSON.stringify(name)} cannot name an environment`, {
      hint: "start with a letter or a digit, and go on with up to 63 of those, `-`, `_` and `.`",
    });
  }
}

export function environmentNamed(config: Config, name: string): Environment {
  const environment = config.environments.get(name);
  if (environment) return environment;
  const names = [...config.environments.keys()];
  throw new UserError(`there is no environment \`${name}\``, {
    hint: names.length > 0 ? suggest(name, names) : "`envknit add PACKAGE` creates one",
  });
}

/** `requirement` with its path, which is read from `base`, made relative to the project. */
export function rebase(requirement: Requirement, base: string, root: string): Requirement {
  if (requirement.path === undefined) return requirement;
  return {
    ...requirement,
    path: relative(root, absolute(expandTilde(requirement.path), base)),
  };
}

function readPackage(raw: RawPackage): Requirement {
  if (typeof raw === "string") return parseRequirement(raw);
  const version = String(raw.version ?? "").trim().replace(/^(\*|latest)$/, "").replace(
    /^\d/,
    "==$&",
  );
  const badName = [raw.name, ...raw.extras ?? []].find((name) => !isValidName(name));
  if (badName !== undefined) {
    throw new UserError(`${JSON.stringify(badName)} cannot name a package or an extra`, {
      hint: "put a version under `version`, and extras under `extras`",
    });
  }
  if ([version, raw.url, raw.path].filter(Boolean).length > 1 || /^[^=~!<>]|;/.test(version)) {
    throw new UserError(
      `\`${raw.name}\` needs at most one valid \`version\`, \`url\` or \`path\``,
      {
        hint: 'write a version like "1.2" or ">=1.2,<2"',
      },
    );
  }
  return parseRequirement(formatRequirement({
    name: raw.name,
    extras: raw.extras ?? [],
    specifiers: version,
    url: raw.url ?? undefined,
    path: raw.path ?? undefined,
    editable: raw.editable ?? undefined,
    marker: raw.marker ? parseMarker(raw.marker) : undefined,
  }));
}

function readConstraint(text: string): Requirement {
  const constraint = parseRequirement(text);
  if (constraint.url === undefined && constraint.path === undefined) {
    return { ...constraint, extras: [] };
  }
  throw new UserError("a constraint limits versions, and cannot name a URL or a path", {
    hint: "list it under `packages`",
  });
}

function readOverride(text: string): Requirement {
  const override = parseRequirement(text);
  if (override.name !== "") return override;
  throw new UserError("an override needs the name of the package that it replaces", {
    hint: "write it as `NAME @ LOCATION`",
  });
}

function readCutoff(written: string | false): string {
  const text = String(written).trim();
  cutoffOf(text);
  return text;
}

/** Checks that `name`, from `isolate`, is one of `roots`. */
export function checkIsolated(name: string, roots: Requirement[]): void {
  const names = [...new Set(roots.map((each) => each.name))];
  // The name of a bare path or URL is only known once it is resolved, and is checked then.
  if (names.includes(name) || names.includes("")) return;
  const near = closest(name, names);
  throw new UserError(`\`isolate\` names \`${name}\`, which is not a package of this environment`, {
    hint: near
      ? `did you mean \`${near}\`?`
      : "list it under `packages` or `dev_packages` too, or take it out of `isolate`",
  });
}

function readIsolated(text: string, roots: Requirement[]): string {
  if (!isValidName(text)) {
    throw new UserError(`\`isolate\` takes names alone, and ${JSON.stringify(text)} is none`, {
      hint: "put the requirement under `packages`, and only its name under `isolate`",
    });
  }
  checkIsolated(normalizeName(text), roots);
  return normalizeName(text);
}

function readEnvironment(
  name: string,
  raw: RawEnvironment,
  top: RawConfig,
  source: YamlSource,
  root: string,
): Environment {
  const at = <T>(path: PropertyKey[], work: () => T): T =>
    atPath(source, ["environments", name, ...path], work);
  const list = (key: "packages" | "dev_packages"): Requirement[] =>
    (raw[key] ?? []).map((item, index) =>
      at([key, index], () => rebase(readPackage(item), root, root))
    );
  const version = (
    key: "python_version" | "node_version",
    check: typeof pythonRange,
  ): string | undefined => {
    const text = String(raw[key] ?? "").trim();
    if (text) at([key], () => check(text));
    return text || undefined;
  };
  /** For a key that the environment takes from the top level unless it has its own. */
  const inherited = <T>(
    key: keyof RawConfig & keyof RawEnvironment,
    rest: number[],
    work: () => T,
  ): T =>
    (raw[key] ?? undefined) === undefined
      ? atPath(source, [key, ...rest], work)
      : at([key, ...rest], work);
  const cutoff = raw.exclude_newer ?? top.exclude_newer ?? undefined;
  at([], () => checkEnvironmentName(name));
  const [packages, devPackages] = [list("packages"), list("dev_packages")];
  return {
    name,
    pythonVersion: version("python_version", pythonRange),
    nodeVersion: version("node_version", nodeRange),
    backend: raw.backend ?? undefined,
    onDemand: raw.on_demand ?? undefined,
    packages,
    devPackages,
    constraints: (raw.constraints ?? [])
      .map((text, index) => at(["constraints", index], () => readConstraint(text))),
    isolate: (raw.isolate ?? []).map((text, index) =>
      at(["isolate", index], () => readIsolated(text, [...packages, ...devPackages]))
    ),
    overrides: (raw.overrides ?? top.overrides ?? []).map((text, index) =>
      inherited("overrides", [index], () => rebase(readOverride(text), root, root))
    ),
    excludeNewer: cutoff === undefined
      ? undefined
      : inherited("exclude_newer", [], () => readCutoff(cutoff)),
    indexes: {
      rules: (raw.indexes ?? top.indexes ?? []).map((entry, index) =>
        inherited("indexes", [index], () => readIndexRule(entry))
      ),
      indexUrl: raw.index_url ?? top.index_url ?? undefined,
      extraIndexUrls: raw.extra_index_urls ?? top.extra_index_urls ?? [],
      findLinks: raw.find_links ?? top.find_links ?? [],
      noIndex: raw.no_index ?? top.no_index ?? undefined,
    },
  };
}

export function parseConfig(source: YamlSource, root: string): Config {
  let data = parseYaml(source.text, source.file).data ?? {};
  if (isMapping(data)) {
    // As in Compose files, `x-` keys are a place to define anchors.
    data = Object.fromEntries(Object.entries(data).filter(([key]) => !key.startsWith("x-")));
  }
  const raw = validate(configSchema, data, source, {
    hint: "docs/config.md shows the format",
    keysAt: configKeysAt,
  });
  const environments = Object.entries(raw.environments ?? {})
    .map(([name, each]) => [name, readEnvironment(name, each ?? {}, raw, source, root)] as const);
  return { environments: new Map(environments), nodeDownload: raw.node_download ?? undefined };
}
