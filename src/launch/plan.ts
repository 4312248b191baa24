// Launch plans: what an earlier `run` worked out, with every file that it depended on.

import { bestEffort } from "../base/errors.ts";
import { exists, readJson, replaceFile } from "../base/files.ts";
import { area, storeHome } from "../base/home.ts";
import { stamp, watch, watchedStamps } from "../base/stamps.ts";
import { MANAGER_VARIABLES } from "../toolchains/managers.ts";
import { namedTools, type RunArguments } from "./arguments.ts";
import type { Launch } from "./compose.ts";

interface Plan {
  key: string;
  stamps: [path: string, stamp: string][];
  /** Paths that never change, and only have to be there. */
  witnesses: string[];
  expires: number | null;
  launch: Launch;
}

/** Everything besides files that decides a launch. */
function keyOf({ options, command }: RunArguments): string {
  return JSON.stringify([
    [import.meta.url, storeHome(), Deno.cwd(), Deno.uid(), Deno.osRelease()],
    ["PATH", "ENVKNIT_NODE_DOWNLOAD", ...MANAGER_VARIABLES].map((name) => Deno.env.get(name)),
    options,
    options.includes("--no-dev") && namedTools(command),
  ]);
}

/** FNV-1a is enough, since the plan holds its whole key. Loading a real hash costs 35 ms. */
function fileFor(key: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) {
    hash = Math.imul(hash ^ key.charCodeAt(index), 0x1000193);
  }
  return `${area("plans")}/${(hash >>> 0).toString(16)}.json`;
}

export function loadPlan(run: RunArguments): Launch | undefined {
  const key = keyOf(run);
  const plan = readJson<Plan>(fileFor(key));
  const holds = plan?.key === key && (plan.expires ?? Infinity) > Date.now() &&
    plan.stamps.every(([path, then]) => then === "" ? !exists(path) : stamp(path) === then) &&
    plan.witnesses.every(exists);
  return holds ? plan.launch : undefined;
}

export function savePlan(
  run: RunArguments,
  launch: Launch,
  witnesses: string[],
  lifeSeconds?: number,
): void {
  watch(Deno.execPath());
  const key = keyOf(run);
  const expires = lifeSeconds === undefined ? null : Date.now() + lifeSeconds * 1000;
  const plan: Plan = { key, stamps: watchedStamps(), witnesses, expires, launch };
  bestEffort(() => replaceFile(fileFor(key), JSON.stringify(plan)));
}
