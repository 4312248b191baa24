// `[tool.envknit]`, which says in TOML what envknit.yaml says.

import { UserError } from "../../base/errors.ts";
import { normalizeName } from "../../packaging/names.ts";
import { rootsOf } from "../lock/graph.ts";
import { dottedPath } from "../syntax/toml_schema.ts";
import { atPath, type DataSource, validate } from "../syntax/validate.ts";
import { type DataPath, isMapping, type YamlValue } from "../syntax/yaml.ts";
import type { Config, Environment } from "./model.ts";
import { checkIsolated, checkPrivateConstraints, configFrom } from "./reader.ts";
import { byPackage } from "./schema.ts";
import { readScoped, type ScopedLists, scopedLists, scopedOver } from "./scoped.ts";

/** TOML's values as our YAML reader gives them: numbers and dates are text. */
function asYamlValue(value: unknown, path: DataPath, source: DataSource): YamlValue {
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) {
    return value.map((item, at) => asYamlValue(item, [...path, at], source));
  }
  if (typeof value === "object" && value !== null) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, asYamlValue(item, [...path, key], source)]),
    );
  }
  if (typeof value === "number" && /version$/.test(String(path.at(-1)))) {
    atPath(source, path, () => {
      throw new UserError("a version must be text, since TOML reads 3.10 as 3.1", {
        hint: "put it in quotes",
      });
    });
  }
  return typeof value === "boolean" ? value : String(value);
}

/** `given`, where each isolates those of `names` that it lists. */
function isolateIn(given: Environment[], names: YamlValue): Environment[] {
  if (!Array.isArray(names) || !names.every((name) => typeof name === "string")) {
    throw new UserError("`isolate` must be a list of names", { hint: 'write it as ["NAME"]' });
  }
  const wanted = names.map(normalizeName);
  for (const name of wanted) checkIsolated(name, given.flatMap((each) => rootsOf(each)));
  return given.map((environment) => {
    const listed = wanted.filter((name) => rootsOf(environment).some((each) => each.name === name));
    return { ...environment, isolate: [...new Set([...environment.isolate, ...listed])] };
  });
}

/** `environment` with the table's own `relax`, and those `private_constraints` that concern it. */
function withScoped(environment: Environment, lists: ScopedLists): Environment {
  const limits = lists.privateConstraints.filter((each) =>
    environment.isolate.includes(each.package)
  );
  return {
    ...environment,
    relax: scopedOver(lists.relax, environment.relax),
    privateConstraints: scopedOver(limits, environment.privateConstraints),
  };
}

/**
 * The config of a file whose `[tool.envknit]` is `table`, and whose other keys declare `given`.
 * `isolate`, `relax` and `private_constraints` directly in the table apply to those.
 */
export function configFromTable(
  table: unknown,
  file: string,
  root: string,
  given: Environment[],
): Config {
  const source = (path: DataPath): string => `${file}: ${dottedPath(["tool", "envknit", ...path])}`;
  let data = asYamlValue(table ?? {}, [], source);
  if (isMapping(data)) {
    const { isolate = [], relax = {}, private_constraints = {}, ...rest } = data;
    given = atPath(source, ["isolate"], () => isolateIn(given, isolate));
    const lists = scopedLists((key) => {
      const written = validate(
        byPackage,
        { relax, private_constraints }[key],
        () => source([key]),
        {
          hint: 'write it as PACKAGE = ["REQUIREMENT"]',
        },
      );
      return atPath(source, [key], () => readScoped(written));
    });
    atPath(
      source,
      ["private_constraints"],
      () =>
        checkPrivateConstraints(lists.privateConstraints, given.flatMap((each) => each.isolate)),
    );
    given = given.map((environment) => withScoped(environment, lists));
    data = rest;
  }
  return configFrom(data, source, root, new Map(given.map((each) => [each.name, each])));
}
