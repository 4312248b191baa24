// An environment with the packages of several, such as `default+docs`.

import { UserError } from "../base/errors.ts";
import { formatRequirement, type Requirement } from "../packaging/requirements.ts";
import type { Environment } from "./config.ts";
import { commonPython } from "./ranges.ts";

function distinct<T>(items: T[], keyOf: (item: T) => string = JSON.stringify): T[] {
  return [...new Map(items.map((item) => [keyOf(item), item])).values()];
}

export function combined(name: string, parts: Environment[]): Environment {
  const all = (list: (part: Environment) => Requirement[]): Requirement[] =>
    distinct(parts.flatMap(list), formatRequirement);
  const agreed = <T>(what: string, values: (T | undefined)[]): T | undefined => {
    const [value, other] = new Set(values.filter((each) => each !== undefined));
    if (other === undefined) return value;
    throw new UserError(`the environments in \`${name}\` differ in ${what}`, {
      hint: "run them one at a time, or make them agree",
    });
  };
  const indexes = parts.map((part) => part.indexes);
  const rules = distinct(indexes.flatMap((each) => each.rules));
  for (const claimed of rules.flatMap(({ packages }) => packages ?? [])) {
    const holders = rules.filter(({ packages }) => packages?.includes(claimed));
    agreed(`the index of ${claimed}`, holders.map(({ url }) => url));
  }
  const origins = parts.flatMap(({ pyproject }) => pyproject ?? []);
  return {
    name,
    isLazy: true,
    pythonVersion: commonPython(parts.map((part) => part.pythonVersion)),
    nodeVersion: agreed("node_version", parts.map((part) => part.nodeVersion)),
    backend: agreed("backend", parts.map((part) => part.backend)),
    excludeNewer: agreed("exclude_newer", parts.map((part) => part.excludeNewer)),
    packages: all((part) => part.packages),
    devPackages: all((part) => part.devPackages),
    constraints: all((part) => part.constraints),
    overrides: all((part) => part.overrides),
    isolate: distinct(parts.flatMap((part) => part.isolate)),
    indexes: {
      rules,
      indexUrl: agreed("index_url", indexes.map((each) => each.indexUrl)),
      extraIndexUrls: distinct(indexes.flatMap((each) => each.extraIndexUrls)),
      findLinks: distinct(indexes.flatMap((each) => each.findLinks)),
      noIndex: agreed("no_index", indexes.map((each) => each.noIndex)),
    },
    pyproject: origins.find(({ fault }) => fault) ?? origins[0],
  };
}
