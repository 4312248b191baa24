// Finds lists of dependencies in the tables that envknit does not read, such as Rye's or pixi's.

import { type Table, table } from "../../syntax/toml.ts";

const LIST = /^((dev|test|pypi|optional|extra)[-_])?(dependencies|requirements)$/;
/** The tables that envknit reads, or that a build does. */
const KNOWN = new RegExp(
  "^(project\\.(optional-)?dependencies|dependency-groups|build-system|tool\\.pdm\\.dev-dependencies|" +
    "tool\\.(envknit|poetry|hatch|setuptools|flit|uv\\.(?!dependencies)|pdm\\.(?!dependencies)).*)$",
);

/** The dotted path of each such list that has entries. */
export function unreadLists(value: Table, path: string[] = []): string[] {
  return Object.entries(value).flatMap(([key, inner]) => {
    const dotted = [...path, key].join(".");
    if (KNOWN.test(dotted) || typeof inner !== "object" || path.length > 6) return [];
    const isList = LIST.test(key) || (key === "deps" && path[1] === "tox");
    if (isList) return Object.keys(inner ?? {}).length > 0 ? [`the packages in ${dotted}`] : [];
    return unreadLists(table(inner), [...path, key]);
  });
}
