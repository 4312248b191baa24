import { notice } from "../base/output.ts";
import { count } from "../base/wording.ts";
import { prepareEnvironment, withNode } from "../launch/prepare.ts";
import { type Project, requireRoot } from "../project/project.ts";
import { currentLock } from "../resolve/refresh.ts";
import { closeStore, openStore } from "../store/access.ts";
import { compileBytecode } from "../store/bytecode.ts";
import { chosenEnvironments } from "./shared/locked.ts";
import { ANY_ENV, type CommandSpec, FROZEN, NO_DEV, OFFLINE } from "./shared/spec.ts";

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
  for (const name of names(locked.project)) {
    const { view, parts, target } = await withNode(
      await prepareEnvironment(locked, name, options),
      locked,
    );
    if (options.compile) await compileBytecode(view, target.python);
    notice(
      `${name} is ready: ${count(parts.length, "package")} on Python ${target.python.version}`,
    );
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
