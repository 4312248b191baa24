// Translates Poetry's dependency tables into PEP 508.

import { UserError } from "../../base/errors.ts";
import { normalizeName } from "../../packaging/names.ts";
import {
  formatRequirement,
  parseRequirement,
  type Requirement,
} from "../../packaging/requirements.ts";
import { clausesOf } from "../../packaging/versions.ts";
import { list, sourceFrom, type Table, table, text } from "../syntax/toml.ts";
import { cannotKeep, type Imported } from "./imported.ts";
import { readPoetrySources } from "./poetry_sources.ts";

/**
 * `^` allows changes right of the first part that is not zero, and `~` right of the second part.
 */
function upperBound(operator: string, version: string): string {
  const parts = /^[\d.]*\d/.exec(version)![0].split(".").map(Number);
  const firstSet = parts.findIndex((part) => part !== 0);
  const fixed = operator === "~"
    ? Math.min(1, parts.length - 1)
    : firstSet < 0
    ? parts.length - 1
    : firstSet;
  return [...parts.slice(0, fixed), parts[fixed]! + 1].join(".");
}

/** PEP 440 specifiers for one alternative of a Poetry constraint. */
export function poetrySpecifiers(constraint: string): string {
  const clauses = constraint.replace(/([=<>~^!])\s+/g, "$1").split(/[\s,]+/);
  return clauses.filter((clause) => clause !== "" && clause !== "*").map((clause) => {
    const [, operator, version] = /^([\^~]|=|)v?(\d.*)$/.exec(clause) ?? [];
    if (version === undefined) return clause;
    return operator === "^" || operator === "~"
      ? `>=${version},<${upperBound(operator, version)}`
      : `==${version.replace(/x$/, "*")}`;
  }).join(",");
}

function pythonMarker(constraint: string): string {
  const comparison = (clause: string): string => {
    const [, operator, version] = /^(\D+)(.*)$/.exec(clause)!;
    // To Poetry, 3.10.1 is past `<=3.10`.
    const isSeries = /^\d+(\.\d+)?$/.test(version!) && ![">", "<="].includes(operator!);
    return `${isSeries ? "python_version" : "python_full_version"} ${operator} "${version}"`;
  };
  return constraint.split(/\|+/).map((each) =>
    clausesOf(poetrySpecifiers(each)).map(comparison).join(" and ")
  ).join(" or ");
}

/** `written` is a constraint, or a table. */
export function poetryRequirement(name: string, written: unknown, dropped: string[]): Requirement {
  const spec = typeof written === "string" ? { version: written } : table(written);
  const source = sourceFrom(spec);
  const version = text(spec.version) ?? "*";
  const hasAlternatives = version.includes("|");
  if (hasAlternatives) {
    dropped.push(`${name}: the alternatives in \`${version}\`; it keeps the last`);
  }
  const markers = [
    text(spec.markers),
    text(spec.python) && pythonMarker(text(spec.python)!),
    text(spec.platform) && `sys_platform == "${spec.platform}"`,
  ].filter(Boolean).map((marker) => `(${marker})`);
  const specifiers = source ? "" : poetrySpecifiers(version.split(/\|+/).at(-1)!);
  const head = formatRequirement({
    name,
    extras: list(spec.extras).map(String),
    specifiers,
    ...source,
  });
  return parseRequirement(markers.length > 0 ? `${head} ; ${markers.join(" and ")}` : head);
}

function readDependencies(dependencies: unknown, dropped: string[]): Requirement[] {
  return Object.entries(table(dependencies)).filter(([name]) => name !== "python").flatMap((
    [name, value],
  ) =>
    [value].flat().flatMap((written) => {
      const spec = table(written);
      try {
        if (spec.optional !== true) return [poetryRequirement(name, written, dropped)];
        dropped.push(`the optional dependency ${name}`);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        if (sourceFrom(spec)) throw error.at(name);
        dropped.push(`${name}: ${error.message}`);
      }
      return [];
    })
  );
}

/** The packages that name a source. Even an optional one may come in as a dependency of another. */
function namedSources(poetry: Table): [name: string, source: string][] {
  const groups = Object.values(table(poetry.group)).map((group) => table(group).dependencies);
  return [poetry.dependencies, poetry["dev-dependencies"], ...groups]
    .flatMap((dependencies) => Object.entries(table(dependencies)))
    .flatMap(([name, value]): [string, string][] => {
      const [source, ...others] = new Set([value].flat().map((spec) => text(table(spec).source)));
      if (others.length === 0) return source ? [[normalizeName(name), source]] : [];
      throw cannotKeep(
        `that ${name} comes from a source only on some machines`,
        "give it one source",
      );
    });
}

export function poetryPython(poetry: Table, dropped: string[]): string | undefined {
  const python = text(table(poetry.dependencies).python);
  if (python?.includes("|")) {
    dropped.push(`python: the alternatives in \`${python}\`; it keeps the last`);
  }
  return python && poetrySpecifiers(python.split(/\|+/).at(-1)!) || undefined;
}

export function readPoetry(poetry: Table, result: Imported): void {
  const { dropped } = result;
  const python = poetryPython(poetry, dropped);
  result.pythonVersion ??= python;

  // Beside [project] dependencies, Poetry's table only says where some of those come from.
  const standard = new Map(result.packages.map((each) => [normalizeName(each.name), each]));
  for (const requirement of readDependencies(poetry.dependencies, dropped)) {
    const { name, url, path, editable } = requirement;
    if (!standard.has(name)) result.packages.push(requirement);
    else if (url ?? path) {
      Object.assign(standard.get(name)!, { url, path, editable, specifiers: "" });
    }
  }
  result.devPackages.push(...readDependencies(poetry["dev-dependencies"], dropped));
  for (const [name, group] of Object.entries(table(poetry.group))) {
    if (table(group).optional === true) dropped.push(`the optional group \`${name}\``);
    else result.devPackages.push(...readDependencies(table(group).dependencies, dropped));
  }
  readPoetryRules(poetry, result);
}

/** All but the lists of requirements. */
export function readPoetryRules(poetry: Table, result: Imported): void {
  const sources = list(poetry.source).map(table);
  const named = namedSources(poetry);
  if (sources.length + named.length > 0) readPoetrySources(sources, named, result);
}
