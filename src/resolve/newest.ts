// Finds out whether the rest of an environment keeps a package below its newest version.

import { UserError } from "../base/errors.ts";
import { hasSource } from "../packaging/requirements.ts";
import { compareVersions } from "../packaging/versions.ts";
import { rootsOf } from "../project/lock/graph.ts";
import type { Inputs, LockedEnvironment, LockedPackage } from "../project/lock/model.ts";
import { coveragesFor, resolverFor } from "./coverage.ts";
import { questionFor } from "./environment.ts";
import type { Target } from "./target.ts";

/** The highest version of `name` that is no private copy, and is from an index. */
export function highestOf(packages: LockedPackage[], name: string): string | undefined {
  return packages.filter((entry) => entry.name === name && !entry.privateTo && !hasSource(entry))
    .map(({ version }) => version).sort(compareVersions).at(-1);
}

/**
 * The version that `name` would get without the environment's other packages. This only serves
 * advice, so a failure counts as no answer.
 */
export async function newestAlone(
  target: Target,
  name: string,
  inputs?: Inputs,
): Promise<string | undefined> {
  const listed = rootsOf(target.environment).filter((each) => each.name === name);
  const environment = {
    ...target.environment,
    packages: [{ name, extras: [], specifiers: "" }, ...listed],
    devPackages: [],
    isolate: [],
  };
  try {
    const { request } = await questionFor({ ...target, environment }, undefined, []);
    const backend = await target.backend();
    const { requiresPython, platform } = inputs ?? coveragesFor(backend, target).at(-1)!;
    const { packages } = await resolverFor(backend, target)({
      ...request,
      requiresPython,
      platform,
    });
    return highestOf(packages, name);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** The answer of `newestAlone`, if that is higher than the locked version. */
export async function newerAlone(
  target: Target,
  { inputs, packages }: LockedEnvironment,
  name: string,
): Promise<string | undefined> {
  const locked = highestOf(packages, name);
  const alone = locked && inputs && await newestAlone(target, name, inputs);
  return alone && compareVersions(alone, locked) > 0 ? alone : undefined;
}
