// The settings of [tool.uv] that go to uv, because they say how it resolves or builds.

import { normalizeName } from "../../packaging/names.ts";
import { VARIABLE_KEYS } from "../lock/variables.ts";
import { list, type Table, table, text } from "../syntax/toml.ts";

/** These decide what a build from source makes. */
export const BUILD_KEYS = [
  ...["extra-build-dependencies", "extra-build-variables"],
  ...["config-settings", "config-settings-package"],
  ...["build-constraint-dependencies", "no-build-isolation", "no-build-isolation-package"],
];
/** These change which versions are chosen, and the lock records a digest of them. */
export const LOCKED_KEYS = ["exclude-newer-package", "dependency-metadata"];
export const PASSED_KEYS = [
  ...BUILD_KEYS,
  ...LOCKED_KEYS,
  ...Object.values(VARIABLE_KEYS),
  ...["no-build", "no-build-package"],
];

export function pickKeys(settings: Table, keys: string[]): Table {
  return Object.fromEntries(Object.entries(settings).filter(([key]) => keys.includes(key)));
}

/** The entry for the package `name` in a table by package, however that spells the name. */
function entryFor(byPackage: unknown, name: string): unknown {
  return Object.entries(table(byPackage)).find(([key]) => normalizeName(key) === name)?.[1];
}

/** The name in an entry of `extra-build-dependencies` that asks for the locked version. */
export function matchedName(entry: unknown): string | undefined {
  const { requirement, "match-runtime": matches } = table(entry);
  return matches ? normalizeName(/^\s*([\w.-]*)/.exec(text(requirement) ?? "")![1]!) : undefined;
}

export interface BuildRules {
  /** All that the settings say of this package's build. */
  said: unknown[];
  /** The packages that the build needs in their locked versions. */
  matched: string[];
  /** The package is built in an environment that has the other locked packages. */
  isUnisolated: boolean;
}

/** Undefined where the settings say nothing of how the package `name` is built. */
export function buildRulesFor(settings: Table, name: string): BuildRules | undefined {
  const extra = entryFor(settings["extra-build-dependencies"], name);
  const isUnisolated = settings["no-build-isolation"] === true ||
    list(settings["no-build-isolation-package"]).map(String).map(normalizeName).includes(name);
  const said = [
    extra,
    entryFor(settings["extra-build-variables"], name),
    entryFor(settings["config-settings-package"], name),
    settings["config-settings"],
    settings["build-constraint-dependencies"],
    isUnisolated || undefined,
  ];
  if (said.every((each) => each === undefined)) return undefined;
  return { said, matched: list(extra).flatMap((each) => matchedName(each) ?? []), isUnisolated };
}
