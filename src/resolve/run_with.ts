// Resolves the packages of `run --with` on top of an environment.

import { BackendError } from "../backends/invoke.ts";
import { isLocal, networkFor, tiersOf } from "../backends/network.ts";
import { UserError } from "../base/errors.ts";
import { listFolder } from "../base/files.ts";
import { pathIn } from "../base/paths.ts";
import { stripCredentials } from "../base/redact.ts";
import { stamp, watch } from "../base/stamps.ts";
import { normalizeName } from "../packaging/names.ts";
import { hasSource, type Requirement } from "../packaging/requirements.ts";
import { settings } from "../project/config/settings.ts";
import type { LockedEnvironment } from "../project/lock/model.ts";
import { resolveCached } from "./cached_resolutions.ts";
import { withName } from "./environment.ts";
import type { Target } from "./target.ts";

/**
 * Where the packages would come from now, by the config and by this machine's settings. A folder
 * counts with its files for `names`, since a wheel that is built again keeps its name.
 */
function sourcesNow({ environment, root, python }: Target, names: string[]): unknown {
  const network = networkFor(environment, root, python, false);
  const places = tiersOf(network).flat();
  const paths = places.flatMap(({ url = "" }) => isLocal(url) ? [pathIn(url)!] : []).flatMap((
    folder,
  ) => [
    folder,
    ...listFolder(folder).filter((file) =>
      names.some((name) => `${normalizeName(file)}-`.startsWith(`${name}-`))
    )
      .flatMap((file) => [`${folder}/${file}`, `${folder}/${file}/index.html`]),
  ]);
  return [
    places.map((place) => ({ ...place, url: place.url && stripCredentials(place.url) })),
    [...paths, ...network.constraintFiles].filter(watch).map(stamp),
    [
      network.prereleases,
      network.onlyBinary,
      environment.excludeNewer ?? Deno.env.get("UV_EXCLUDE_NEWER") ??
        Deno.env.get("PIP_UPLOADED_PRIOR_TO"),
    ],
  ];
}

/** The environment with `wanted` added, or in place of its own requirements for those packages. */
export async function resolveWith(
  target: Target,
  locked: LockedEnvironment | undefined,
  wanted: Requirement[],
): Promise<LockedEnvironment> {
  const added = await Promise.all(wanted.map((requirement) => withName(requirement, target)));
  const versioned = added.filter((each) => each.specifiers || hasSource(each));
  const others = (list: Requirement[]): Requirement[] =>
    list.filter(({ name }) => !versioned.some((each) => each.name === name));
  const { packages, devPackages, constraints, overrides } = target.environment;
  const changes = {
    packages: [...others(packages), ...added],
    devPackages: others(devPackages),
    constraints: others(constraints),
    overrides: others(overrides),
  };
  return resolveCached(
    { ...target, environment: { ...target.environment, ...changes } },
    {},
    locked,
    settings().cacheSeconds,
    [sourcesNow(target, added.map(({ name }) => name))],
  ).catch((error) => {
    if (!(error instanceof BackendError) || error.kind !== "conflict") throw error;
    throw new UserError(error.message, {
      detail: error.detail,
      hint:
        "--with cannot keep two versions; loosen one, or `envknit add` the package to a project, which can",
    });
  });
}
