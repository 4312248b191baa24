// Reads the keys of envknit.yaml, or of a `[tool.envknit]` table, into environments and tasks.

import { UserError } from "../../base/errors.ts";
import { closest, suggest } from "../../base/wording.ts";
import { parseMarker } from "../../packaging/markers.ts";
import { isValidName, normalizeName } from "../../packaging/names.ts";
import {
  formatRequirement,
  parseRequirement,
  type Requirement,
} from "../../packaging/requirements.ts";
import { atPath, type DataSource, validate, type YamlSource } from "../syntax/validate.ts";
import { isMapping, parseYaml, type YamlValue } from "../syntax/yaml.ts";
import { cutoffOf } from "./cutoff.ts";
import { claimsLeftBy, readIndexRule } from "./indexes.ts";
import {
  checkEnvironmentName,
  type Config,
  emptyEnvironment,
  type Environment,
  rebase,
  type Task,
} from "./model.ts";
import { nodeRange, pythonRange } from "./ranges.ts";
import {
  configKeysAt,
  configSchema,
  type RawConfig,
  type RawEnvironment,
  type RawPackage,
  type RawTask,
} from "./schema.ts";
import { readScoped, type Scoped, scopedLists, scopedOver } from "./scoped.ts";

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

export function checkPrivateConstraints(entries: Scoped[], isolate: string[]): void {
  const stray = entries.find((each) => !isolate.includes(each.package));
  if (stray === undefined) return;
  throw new UserError(`\`private_constraints\` names \`${stray.package}\`, which is not isolated`, {
    hint: "list it under `isolate`, or move its limits to `constraints`",
  });
}

/** `own`, and those of `inherited` for the packages that `replacing` does not name. */
function over(own: Requirement[], inherited: Requirement[], replacing = own): Requirement[] {
  const identity = ({ name, path, url }: Requirement): string => path ?? (name || url!);
  const isReplaced = (old: Requirement): boolean =>
    replacing.some((each) =>
      (each.name !== "" && each.name === old.name) || identity(each) === identity(old)
    );
  return [...inherited.filter((old) => !isReplaced(old)), ...own];
}

/** A key that neither `raw` nor `top` has comes from `base`. */
function readEnvironment(
  name: string,
  raw: RawEnvironment,
  top: RawConfig,
  source: DataSource,
  root: string,
  base?: Environment,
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
  const from = base ?? emptyEnvironment(name);
  const [ownPackages, ownDev] = [list("packages"), list("dev_packages")];
  const packages = over(ownPackages, from.packages, [...ownPackages, ...ownDev]);
  const devPackages = over(ownDev, from.devPackages, [...ownPackages, ...ownDev]);
  const own = {
    packages: ownPackages,
    devPackages: ownDev,
    constraints: (raw.constraints ?? [])
      .map((text, index) => at(["constraints", index], () => readConstraint(text))),
    isolate: (raw.isolate ?? []).map((text, index) =>
      at(["isolate", index], () => readIsolated(text, [...packages, ...devPackages]))
    ),
  };
  const ownRules = (raw.indexes ?? top.indexes)?.map((entry, index) =>
    inherited("indexes", [index], () => readIndexRule(entry))
  );
  const isolate = [...from.isolate.filter((each) => !own.isolate.includes(each)), ...own.isolate];
  const scoped = scopedLists((key) => at([key], () => readScoped(raw[key])));
  at(["private_constraints"], () => checkPrivateConstraints(scoped.privateConstraints, isolate));
  return {
    name,
    ...raw.extends && { extends: raw.extends },
    ...base && { own },
    ...from.pyproject && { pyproject: from.pyproject },
    ...from.isLockedOnUse && !raw.extends && raw.on_demand !== false && { isLockedOnUse: true },
    pythonVersion: version("python_version", pythonRange) ?? from.pythonVersion,
    pythonDownload: top.python_download ?? from.pythonDownload,
    nodeVersion: version("node_version", nodeRange) ?? from.nodeVersion,
    backend: raw.backend ?? from.backend,
    isInstalledOnUse: raw.on_demand ?? from.isInstalledOnUse,
    packages,
    devPackages,
    constraints: over(own.constraints, from.constraints),
    isolate,
    ...scopedLists((_, field) => scopedOver(scoped[field], from[field])),
    overrides:
      (raw.overrides ?? top.overrides)?.map((text, index) =>
        inherited("overrides", [index], () => rebase(readOverride(text), root, root))
      ) ?? from.overrides,
    excludeNewer: cutoff === undefined
      ? from.excludeNewer
      : inherited("exclude_newer", [], () => readCutoff(cutoff)),
    indexes: {
      ...from.indexes,
      rules: ownRules
        ? [
          ...raw.extends || !from.pyproject ? [] : claimsLeftBy(ownRules, from.indexes.rules),
          ...ownRules,
        ]
        : from.indexes.rules,
      indexUrl: raw.index_url ?? top.index_url ?? from.indexes.indexUrl,
      extraIndexUrls: raw.extra_index_urls ?? top.extra_index_urls ?? from.indexes.extraIndexUrls,
      findLinks: raw.find_links ?? top.find_links ?? from.indexes.findLinks,
      noIndex: raw.no_index ?? top.no_index ?? from.indexes.noIndex,
    },
  };
}

function readEnvironments(
  top: RawConfig,
  source: DataSource,
  root: string,
  given: Map<string, Environment>,
): Map<string, Environment> {
  const written = new Map(Object.entries(top.environments ?? {}));
  const names = [...new Set([...given.keys(), ...written.keys()])];
  const read = (name: string, heirs: string[]): Environment => {
    const raw = written.get(name) ?? {};
    const parent = raw.extends ?? undefined;
    if (parent === undefined) return readEnvironment(name, raw, top, source, root, given.get(name));
    const chain = [...heirs, name];
    atPath(source, ["environments", name, "extends"], () => {
      if (given.has(name)) {
        throw new UserError(`\`${name}\` has its packages from this file, and cannot extend`, {
          hint: "take `extends` out, or give the environment another name",
        });
      }
      if (!names.includes(parent)) {
        throw new UserError(`\`${name}\` extends \`${parent}\`, which is not an environment`, {
          hint: suggest(parent, names),
        });
      }
      if (chain.includes(parent)) {
        const circle = [...chain.slice(chain.indexOf(parent)), parent].join(" -> ");
        throw new UserError(`\`extends\` goes in a circle: ${circle}`, {
          hint: "take it out of one of these environments",
        });
      }
    });
    // The parent has taken the top level's keys already, or has replaced them.
    return readEnvironment(name, raw, {}, source, root, read(parent, chain));
  };
  return new Map(names.map((name) => [name, read(name, [])]));
}

function readTask(name: string, raw: RawTask): Task {
  if (!/^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.:-]*$/u.test(name)) {
    throw new UserError(`${JSON.stringify(name)} cannot name a task`, {
      hint: "start with a letter or a digit, and go on with those, `-`, `_`, `.` and `:`",
    });
  }
  const { command, env } = typeof raw === "string" || Array.isArray(raw)
    ? { command: raw, env: undefined }
    : raw;
  if (!(typeof command === "string" ? command : command[0])?.trim()) {
    throw new UserError(`task \`${name}\` has no command`, {
      hint: "give it one, such as `pytest -x`",
    });
  }
  return { command, env: env ?? undefined };
}

/**
 * The config that `data` describes. `given` are the environments that its file declares by other
 * means. One of the same name in `data` starts from that, and others may extend them.
 */
export function configFrom(
  data: YamlValue,
  source: DataSource,
  root: string,
  given: Map<string, Environment> = new Map(),
): Config {
  if (isMapping(data)) {
    // As in Compose files, `x-` keys are a place to define anchors.
    data = Object.fromEntries(Object.entries(data).filter(([key]) => !key.startsWith("x-")));
  }
  const raw = validate(configSchema, data, source, {
    hint: "correct that line; `envknit init` in an empty folder writes a config to compare with",
    keysAt: configKeysAt,
  });
  const tasks = Object.entries(raw.tasks ?? {}).map(([name, each]) =>
    [name, atPath(source, ["tasks", name], () => readTask(name, each))] as const
  );
  return {
    environments: readEnvironments(raw, source, root, given),
    tasks: new Map(tasks),
    nodeDownload: raw.node_download ?? undefined,
  };
}

export function parseConfig(source: YamlSource, root: string): Config {
  return configFrom(parseYaml(source.text, source.file).data ?? {}, source, root);
}
