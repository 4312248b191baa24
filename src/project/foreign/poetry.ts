// Translates Poetry's dependency tables into PEP 508.

import { UserError } from "../../base/errors.ts";
import { normalizeName } from "../../packaging/names.ts";
import {
  formatRequirement,
  parseRequirement,
  type Requirement,
} from "../../packaging/requirements.ts";
import { clausesOf } from "../../packaging/versions.ts";
import type { Imported } from "./imported.ts";
import { list, sourceFrom, type Table, table, text } from "./tables.ts";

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

function translate(name: string, spec: Table, dropped: string[]): Requirement {
  const source = sourceFrom(spec);
  const version = text(spec.version) ?? "*";
  const hasAlternatives = version.includes("|");
  if (hasAlternatives) {
    dropped.push(`${name}: the alternatives in \`${version}\`; it keeps the last`);
  }
  if (text(spec.source)) {
    dropped.push(`${name}: its source \`${spec.source}\`; it may come from any of the indexes`);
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
    [value].flat().map((each) => typeof each === "string" ? { version: each } : table(each))
      .flatMap((spec) => {
        try {
          if (spec.optional !== true) return [translate(name, spec, dropped)];
          dropped.push(`the optional dependency ${name}`);
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
          dropped.push(`${name}: ${error.message}`);
        }
        return [];
      })
  );
}

export function readPoetry(poetry: Table, result: Imported): void {
  const { dropped, indexes } = result;
  const python = text(table(poetry.dependencies).python);
  if (python?.includes("|")) {
    dropped.push(`python: the alternatives in \`${python}\`; it keeps the last`);
  }
  result.pythonVersion ??= python && poetrySpecifiers(python.split(/\|+/).at(-1)!) || undefined;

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
  for (const source of list(poetry.source).map(table)) {
    const url = text(source.url);
    const isPrimary = ["primary", "default"].includes(
      text(source.priority) ?? (source.secondary ? "" : "primary"),
    );
    if (url && isPrimary && indexes.indexUrl === undefined) indexes.indexUrl = url;
    else if (url) indexes.extraIndexUrls.push(url);
  }
}
