// The cold `run`: installs what is needed, and says what a plan of the launch depends on.

import { UserError } from "../base/errors.ts";
import { exists } from "../base/files.ts";
import { warn } from "../base/output.ts";
import { watch } from "../base/stamps.ts";
import type { Requirement } from "../packaging/requirements.ts";
import { emptyEnvironment, environmentNamed } from "../project/config.ts";
import { lockedAs } from "../project/lock.ts";
import { settings } from "../project/settings.ts";
import { inEnvironment, type LockedProject, requireCurrent } from "../resolve/refresh.ts";
import { targetFor } from "../resolve/target.ts";
import { linkPath, recordFile, viewLinkKind } from "../store/projects.ts";
import { namedTools } from "./arguments.ts";
import type { Launch } from "./compose.ts";
import { devToolsFor } from "./dev_tools.ts";
import type { Conditions } from "./plan.ts";
import {
  installable,
  launchOf,
  type Prepared,
  prepareEnvironment,
  type PrepareOptions,
  provide,
  select,
  withNode,
  witnessesOf,
} from "./prepare.ts";

export interface RunRequest extends PrepareOptions {
  environment: string;
  command: string[];
  pythonpath: boolean;
  /** Paths are relative to the project, or without one to the current folder. */
  extras: Requirement[];
  /** The caller prepares the other environments itself. */
  alone?: boolean;
}

export interface ColdLaunch extends Conditions {
  launch: Launch;
}

/** How soon a run tries again to install an environment that failed, other than its own. */
const RETRY_SECONDS = 600;

/** The view for this one command, where `--with` or a dev tool makes it differ from the lock's. */
async function prepareVariant(
  locked: LockedProject | undefined,
  request: RunRequest,
): Promise<Prepared | undefined> {
  const { environment: name, extras, dev, offline } = request;
  if (dev && extras.length === 0) return undefined;
  const environment = locked
    ? environmentNamed(locked.project.config, name)
    : emptyEnvironment(name);
  const target = await targetFor(environment, locked?.project.root ?? Deno.cwd(), offline);
  const own = lockedAs(locked?.lock, name);
  const packages = extras.length > 0
    ? await (await import("../resolve/unlocked.ts")).withExtraPackages(target, own, extras)
    : await installable(target, own);
  const tools = dev ? [] : await devToolsFor(namedTools(request.command), target, packages);
  return extras.length + tools.length > 0
    ? provide(select(target, packages, dev, tools))
    : undefined;
}

/**
 * The environments that any `run` installs, since the program may `use()` them. One that is
 * `on_demand` counts once it is installed with a local folder, whose old build would serve otherwise.
 */
export function installedAlongside({ project, lock }: LockedProject): string[] {
  const followsFolder = (name: string): boolean =>
    lockedAs(lock, name).packages.some(({ path }) => path) &&
    [true, false].some((dev) => watch(linkPath(project.root, viewLinkKind(dev), name)));
  return [...project.config.environments.values()]
    .filter(({ name, onDemand }) => !onDemand || followsFolder(name)).map(({ name }) => name);
}

/** An environment that cannot be installed is undefined, and a warning. */
async function prepareOthers(
  locked: LockedProject,
  request: RunRequest,
): Promise<(Prepared | undefined)[]> {
  const prepared = [];
  for (const name of installedAlongside(locked)) {
    if (name === request.environment) continue;
    try {
      // One that could not be locked has had its warning.
      const isLocked = await requireCurrent(locked, name).then(() => true, () => false);
      prepared.push(isLocked ? await prepareEnvironment(locked, name, request) : undefined);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      warn(
        error.message,
        `\`envknit install --env ${name}\` shows more; \`on_demand: true\` leaves it out of other runs`,
      );
      prepared.push(undefined);
    }
  }
  return prepared;
}

export async function prepareRun(
  locked: LockedProject | undefined,
  request: RunRequest,
): Promise<ColdLaunch> {
  const { environment: name, dev, extras } = request;
  const own = locked && await prepareEnvironment(locked, name, request);
  let main = await inEnvironment(name, "prepare", () => prepareVariant(locked, request)) ?? own!;
  if (locked) main = await withNode(main, locked);
  const others = locked && !request.alone ? await prepareOthers(locked, request) : [];
  const all = [main, own, ...others].filter((each) => each !== undefined);

  const launch = { ...launchOf(main, locked), noDev: !dev };
  launch.needs = [...new Set([...launch.needs, ...all.map(({ view }) => view)])];
  if (!request.pythonpath) delete launch.pythonPath;
  const record = locked ? [recordFile(locked.project.root)].filter(exists) : [];
  const lives = [
    ...extras.length > 0 ? [settings().cacheSeconds] : [],
    ...others.includes(undefined) ? [RETRY_SECONDS] : [],
  ];
  return {
    launch,
    witnesses: [...witnessesOf(all), ...record],
    lifeSeconds: lives.length > 0 ? Math.min(...lives) : undefined,
  };
}
