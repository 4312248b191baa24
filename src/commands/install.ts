import { notice } from "../base/output.ts";
import { count } from "../base/wording.ts";
import { installKey, saveInstall } from "../launch/install_plan.ts";
import { FROZEN, NO_DEV, OFFLINE } from "../launch/options.ts";
import {
  linksOf,
  type Prepared,
  prepareEnvironment,
  withNode,
  witnessesOf,
} from "../launch/prepare.ts";
import type { Project } from "../project/project.ts";
import { requireRoot } from "../project/root.ts";
import { currentLock, disagreements } from "../resolve/refresh.ts";
import { closeStore, openStore } from "../store/access.ts";
import { compileBytecode } from "../store/bytecode.ts";
import { chosenEnvironments } from "./shared/locked.ts";
import { ANY_ENV, type CommandSpec } from "./shared/spec.ts";

interface Options {
  env?: string;
  dev: boolean;
  frozen?: boolean;
  offline?: boolean;
  compile?: boolean;
  autoCleanup?: boolean;
}

async function run(_: string[], options: Options): Promise<void> {
  const root = requireRoot();
  await openStore();
  const names = (project: Project): string[] =>
    chosenEnvironments(project, options.env).map(({ name }) => name);
  const locked = await currentLock(root, names, options);
  const prepared: Prepared[] = [];
  const summary: string[] = [];
  for (const name of names(locked.project)) {
    const each = await withNode(await prepareEnvironment(locked, name, options), locked);
    const { python } = each.target;
    if (options.compile) await compileBytecode(each.view, python, each.viewPackages);
    prepared.push(each);
    summary.push(
      `${name} is ready: ${count(each.viewPackages.length, "package")} on Python ${python.version}`,
    );
    notice(summary.at(-1)!);
  }
  // Local paths, and the folders of a 0.x lock, mean something else in each checkout.
  const isPortable = [...locked.lock.values()].every(({ inputs, packages }) =>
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
    NO_DEV,
    FROZEN,
    OFFLINE,
    { flags: "--compile", help: "write bytecode now, for a store that will be read-only" },
    { flags: "--auto-cleanup", help: "run `store cleanup` afterwards" },
  ],
  run,
};
