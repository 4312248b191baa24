// The extras of a project whose setup.py, setup.cfg or build hook declares them. Only a build
// tells.

import { UserError } from "../base/errors.ts";
import { suggest } from "../base/wording.ts";
import { mentions } from "../packaging/conditions.ts";
import { formatMarker } from "../packaging/markers.ts";
import type { Config, Environment } from "../project/config/model.ts";
import type { LockedEnvironment } from "../project/lock/model.ts";
import { openStore } from "../store/access.ts";
import { inspectSource } from "../store/install.ts";
import { targetFor } from "./target.ts";

export async function buildToListExtras(
  environment: Environment,
  root: string,
  offline?: boolean,
): Promise<string[]> {
  await openStore();
  const requirement = { name: "", extras: [], specifiers: "", path: root, editable: true };
  return (await inspectSource({ requirement }, await targetFor(environment, root, offline))).extras;
}

/** A resolver only warns of an extra that does not exist, and the slip would stay in the lock. */
export async function refuseUnknownExtras(
  { extras: listed = [] }: Config,
  environment: Environment,
  { packages }: LockedEnvironment,
  root: string,
  offline?: boolean,
): Promise<void> {
  const markers = packages.filter(({ path }) => path === ".").flatMap((each) => each.dependencies)
    .flatMap(({ marker }) => marker && mentions(marker, "extra") ? [formatMarker(marker)] : []);
  const doubtful = environment.name.split("+").slice(1).filter((name) =>
    environment.packages.some(({ path, extras }) => path === "." && extras.includes(name)) &&
    !listed.includes(name) && !markers.some((text) => text.includes(`extra == "${name}"`))
  );
  if (doubtful.length === 0) return;
  const known = await buildToListExtras(environment, root, offline);
  const unknown = doubtful.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new UserError(`there is no extra or group \`${unknown}\``, {
    hint: suggest(unknown, known),
  });
}
