// Plans: what an earlier command worked out, with every file that it depended on.

import { bestEffort } from "../base/errors.ts";
import { readJson, replaceFile, whichExist } from "../base/files.ts";
import { currentFolder } from "../base/paths.ts";
import { area, storeFolder } from "../base/places.ts";
import { stamp, watchedStamps } from "../base/stamps.ts";
import { LOCKED_VARIABLES } from "../project/lock/variables.ts";
import { MANAGER_VARIABLES } from "../toolchains/managers.ts";
import { commandOf, mayBeScript, namedTools, type RunArguments } from "./arguments.ts";

interface Plan<T> {
  key: string;
  stamps: [path: string, stamp: string][];
  absent: string[];
  witnesses: string[];
  expires: number | null;
  result: T;
}

export interface Conditions {
  /** Paths that never change, and only have to be there. */
  witnesses: string[];
  lifeSeconds?: number;
  /** Files that were looked at, but that the key already accounts for. */
  isInKey?: (path: string) => boolean;
}

/** A key of `parts`, and of everything besides files that any command depends on. */
export function planKey(...parts: unknown[]): string {
  // The build puts a digest of the program into the path of its main module.
  return JSON.stringify([
    [Deno.mainModule, storeFolder(), Deno.uid(), Deno.osRelease()],
    ["PATH", ...MANAGER_VARIABLES, ...LOCKED_VARIABLES].map((name) => Deno.env.get(name)),
    parts,
  ]);
}

export function runKey(run: RunArguments): string {
  const [{ options }, command] = [run, commandOf(run)];
  return planKey(
    currentFolder(),
    options,
    mayBeScript(command[0]!) && command[0],
    options.includes("--no-dev") && namedTools(command),
    options.some((word) => word.startsWith("--with")) && indexVariables(),
  );
}

/** No lock ties down what `--with` installs. The values are hashed, since they may hold a login. */
function indexVariables(): string[] {
  return Object.entries(Deno.env.toObject()).filter(([name]) => /^(PIP|UV)_/.test(name))
    .map(([name, value]) => `${name} ${shortHash(value)}`).sort();
}

function shortHash(key: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) {
    hash = Math.imul(hash ^ key.charCodeAt(index), 0x1000193);
  }
  return (hash >>> 0).toString(16);
}

/** FNV-1a is enough, since the plan holds its whole key. */
function fileFor(key: string): string {
  return `${area("plans")}/${shortHash(key)}.json`;
}

export function loadPlan<T>(key: string): T | undefined {
  const plan = readJson<Plan<T>>(fileFor(key));
  if (plan?.key !== key || (plan.expires !== null && plan.expires <= Date.now())) return undefined;
  const holds = plan.stamps.every(([path, then]) => stamp(path) === then) &&
    !whichExist(plan.absent).includes(true) && !whichExist(plan.witnesses).includes(false);
  return holds ? plan.result : undefined;
}

export function savePlan<T>(
  key: string,
  result: T,
  { witnesses, lifeSeconds, isInKey }: Conditions,
): void {
  const expires = lifeSeconds === undefined ? null : Date.now() + lifeSeconds * 1000;
  const watched = watchedStamps().filter(([path]) => !isInKey?.(path));
  const stamps = watched.filter(([, then]) => then !== "");
  const absent = watched.filter(([, then]) => then === "").map(([path]) => path);
  const plan: Plan<T> = { key, stamps, absent, witnesses, expires, result };
  // A key may hold a config, and a config a password.
  bestEffort(() => replaceFile(fileFor(key), JSON.stringify(plan), 0o600));
}
