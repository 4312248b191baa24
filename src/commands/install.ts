import { notice } from "../base/output.ts";
import { count } from "../base/wording.ts";
import { installKey, saveInstall } from "../launch/install_plan.ts";
import { FROZEN, LIST_OPTIONS, NO_DEV, OFFLINE } from "../launch/options.ts";
import {
  linksOf,
  type Prepared,
  prepareEnvironment,
  provideNode,
  witnessesOf,
} from "../launch/prepare.ts";
import { type Lock, lockedAs } from "../project/lock/model.ts";
import { expectCodeIn } from "../project/other_tools/pyproject/declared.ts";
import { loadLock, type Project } from "../project/project.ts";
import { requireRoot } from "../project/root.ts";
import { disagreements, ensureCurrentLock } from "../resolve/refresh.ts";
import { closeStore, openStore } from "../store/access.ts";
import { compileBytecode } from "../store/bytecode.ts";
import {
  choosingFlag,
  environmentAskedFor,
  type EnvironmentChoice,
} from "./shared/environment_choice.ts";
import { ANY_ENV, type CommandSpec } from "./shared/spec.ts";

interface Options extends EnvironmentChoice {
  dev: boolean;
  installProject: boolean;
  frozen?: boolean;
  compile?: boolean;
  autoCleanup?: boolean;
}

/**
 * The extras and groups of a pyproject.toml are no part of production, so `--no-dev` leaves them
 * out. `run` locks one only when it is used, so `--frozen` takes those that the lock has.
 */
function usualEnvironments(
  { config }: Project,
  lock: Lock | undefined,
  options: Options,
): string[] {
  const { dev, frozen } = options;
  return [...config.environments.values()].filter(({ name, isLockedOnUse }) =>
    !isLockedOnUse || name === "default" || (dev && (!frozen || lock?.has(name)))
  ).map(({ name }) => name);
}

async function run(_: string[], options: Options): Promise<void> {
  const root = requireRoot();
  await openStore();
  const hasOwnPackage = (): boolean =>
    lockedAs(loadLock(root), "default").packages.some(({ path }) => path === ".");
  if (!options.installProject && hasOwnPackage()) expectCodeIn(root);
  const chosen = choosingFlag(options) && await environmentAskedFor(options, root);
  const names = (project: Project, lock: Lock | undefined): string[] =>
    chosen ? [chosen] : usualEnvironments(project, lock, options);
  const locked = await ensureCurrentLock(root, names, options);
  const prepared: Prepared[] = [];
  const summary: string[] = [];
  for (const name of names(locked.project, locked.lock)) {
    const each = await provideNode(await prepareEnvironment(locked, name, options), locked);
    const { python } = each.target;
    if (options.compile) await compileBytecode(each.view, python, each.viewPackages);
    prepared.push(each);
    summary.push(
      `${name} is ready: ${count(each.viewPackages.length, "package")} on Python ${python.version}`,
    );
    notice(summary.at(-1)!);
  }
  // Local paths, and the folders of a 0.x lock, mean something else in each checkout.
  const isPortable = !locked.project.pyprojects &&
    [...locked.lock.values()].every(({ inputs, packages }) =>
      inputs && packages.every(({ path }) => !path)
    );
  if (isPortable && (await disagreements(locked.project, locked.lock)).size === 0) {
    const links = prepared.flatMap((each) => linksOf(each, options.dev));
    saveInstall(installKey(Deno.args), { links, summary }, witnessesOf(prepared));
  }
  if (!options.autoCleanup) return;
  closeStore();
  await (await import("./store.ts")).cleanUp({});
}

export const command: CommandSpec<Options> = {
  name: "install",
  summary: "Install the locked packages into the store",
  details:
    "It locks first where the lock is missing or out of date, and checks every file against the lock's hashes.",
  examples: ["envknit install", "envknit install --frozen --no-dev"],
  options: [
    ANY_ENV,
    ...LIST_OPTIONS,
    NO_DEV,
    { flags: "--no-install-project", help: "leave out the project itself, and keep what it needs" },
    FROZEN,
    OFFLINE,
    { flags: "--compile", help: "write bytecode now, for a store that will be read-only" },
    { flags: "--auto-cleanup", help: "run `store cleanup` afterwards" },
  ],
  run,
};
