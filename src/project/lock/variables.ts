// The variables of uv that change which versions are chosen, and so count among a lock's inputs.

import type { Environment } from "../config/model.ts";

/** Each variable, with the values that mean the same as leaving it unset. */
const DEFAULTS: Record<string, string[]> = {
  UV_EXCLUDE_NEWER: ["false"],
  UV_FORK_STRATEGY: ["requires-python"],
  UV_PRERELEASE: ["if-necessary", "if-necessary-or-explicit"],
  UV_RESOLUTION: ["highest"],
};

export const LOCKED_VARIABLES = Object.keys(DEFAULTS);

export type Variables = Record<string, string>;

/** The keys of [tool.uv] that say the same as a variable. */
export const VARIABLE_KEYS: Record<string, string> = {
  UV_FORK_STRATEGY: "fork-strategy",
  UV_PRERELEASE: "prerelease",
  UV_RESOLUTION: "resolution",
};

/**
 * Those that are set now, or that the project's [tool.uv] stands in for. A config's own
 * `excludeNewer` replaces the variable.
 */
export function lockedVariables(
  { excludeNewer, pyproject }: Pick<Environment, "excludeNewer" | "pyproject">,
): Variables {
  return Object.fromEntries(LOCKED_VARIABLES.flatMap((name) => {
    const value = Deno.env.get(name) || String(pyproject?.uv[VARIABLE_KEYS[name] ?? ""] ?? "");
    const isReplaced = name === "UV_EXCLUDE_NEWER" && excludeNewer !== undefined;
    return value && !isReplaced && !DEFAULTS[name]!.includes(value) ? [[name, value]] : [];
  }));
}

/**
 * The names that are not as they were. A date counts only against another date: a lock from before
 * dates were recorded may have had one, and without a date every locked file is still allowed.
 */
export function changedVariables(now: Variables, then: Variables = {}): string[] {
  return LOCKED_VARIABLES.filter((name) =>
    now[name] !== then[name] && (name !== "UV_EXCLUDE_NEWER" || (now[name] && then[name]))
  );
}
