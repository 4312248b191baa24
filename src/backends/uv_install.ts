// Installs into a scratch virtualenv with `uv pip install`.

import { createStaging } from "../base/staging.ts";
import { count } from "../base/wording.ts";
import { precisely } from "../packaging/requirements.ts";
import { isForWindows } from "../toolchains/interpreter.ts";
import type { InstallItem } from "./backend.ts";
import { errandOf } from "./gateway.ts";
import { byHashing, writeItems } from "./invoke.ts";
import type { Network } from "./network.ts";
import { tryProvidePip } from "./pip_process.ts";
import { remoteCount } from "./uv_audit.ts";
import { writeConfigFile } from "./uv_config.ts";
import type { RunUv } from "./uv_process.ts";
import { UvRoutes } from "./uv_routes.ts";

/** With `==1.0`, uv could take 1.0+cpu. */
function pinPrecisely({ requirement, artifact }: InstallItem): InstallItem {
  const version = /^==([^,*=]+)$/.exec(requirement.specifiers)?.[1];
  return { requirement: version ? precisely(requirement.name, version) : requirement, artifact };
}

function cacheFlags(items: InstallItem[], fresh: boolean, { offline }: Network): string[] {
  const hasBuildSettings = items.some(({ artifact, buildVersions }) => artifact && buildVersions);
  return [
    // Otherwise uv reuses a local folder's last wheel after its code has changed.
    ...items.some(({ requirement }) => requirement.path) ? ["--reinstall"] : [],
    // uv's cache would give a wheel that was built under other settings.
    ...fresh || (hasBuildSettings && !offline) ? ["--no-cache"] : [],
  ];
}

async function runOnSafeRoute(
  run: (uv: RunUv) => Promise<string>,
  items: InstallItem[],
  fresh: boolean,
  routes: UvRoutes,
): Promise<string> {
  const requirements = items.map(({ requirement }) => requirement);
  const relayed = (): Promise<string> => routes.relay(requirements, errandOf(items, fresh), run);
  // No hash guards what a build needs, so uv must not pass over an index that refuses it.
  const isBuilding = items.some(({ artifact }) => !artifact?.file.endsWith(".whl"));
  if (
    isBuilding && remoteCount(routes.context.network) > 1 && await tryProvidePip(routes.context)
  ) {
    return relayed();
  }
  // If uv prefers another file to the locked one, the gateway hides that file.
  const urls = requirements.map(({ url }) => url);
  return routes.tryDirectFirst(() => run(routes.direct(urls)), relayed);
}

export async function installWithUv(
  virtualenv: string,
  all: InstallItem[],
  fresh: boolean,
  routes: UvRoutes,
): Promise<void> {
  const { python, network } = routes.context;
  using work = createStaging();
  for (const [isHashed, items] of byHashing(all)) {
    const file = `${work.path}/requirements.txt`;
    writeItems(file, items.map(pinPrecisely), { namesEditables: true });
    const versions = Object.assign({}, ...items.map(({ buildVersions }) => buildVersions));
    const { buildEnvironment } = items[0]!;
    // A prefix spares uv from starting the new virtualenv's Python to ask about it. But on Windows,
    // uv makes launchers that can be moved only for the virtualenv that it works in.
    const isPrefix = !isForWindows(python) || buildEnvironment !== undefined;
    const run = (uv: RunUv): Promise<string> =>
      uv(`Installing ${count(items.length, "package")}`, work.path, [
        ...["pip", "install", "--no-deps", "--no-sources", "--link-mode=hardlink"],
        ...isPrefix ? [`--prefix=${virtualenv}`] : [],
        `--requirements=${file}`,
        ...network.onlyBinary.map((name) => `--only-binary=${name}`),
        ...isHashed ? ["--require-hashes"] : [],
        ...cacheFlags(items, fresh, network),
        ...writeConfigFile(network.uvSettings, work.path, versions),
        ...buildEnvironment ? ["--no-build-isolation"] : [],
      ], isPrefix ? buildEnvironment : virtualenv);
    await runOnSafeRoute(run, items, fresh, routes);
  }
}
