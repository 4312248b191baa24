// After a change of ours, brings the team's uv.lock up to date, or prints the command for their
// tool.

import { bareUrl, networkFor } from "../../backends/network.ts";
import { findUv } from "../../backends/provide_uv.ts";
import { UserError } from "../../base/errors.ts";
import { notice, warn, withProgress } from "../../base/output.ts";
import { capture } from "../../base/subprocess.ts";
import { readTextFile, writeTextFiles } from "../../base/text_file.ts";
import { commandLine } from "../../base/wording.ts";
import { hasSource } from "../../packaging/requirements.ts";
import { environmentNamed, environmentsWith } from "../../project/config/model.ts";
import { settings } from "../../project/config/settings.ts";
import { lockedAs, type LockedPackage } from "../../project/lock/model.ts";
import { LOCK_SIZE_LIMIT } from "../../project/lock/reader.ts";
import { departures, type TheirLock, unfollowedIn } from "../../project/lock/their_lock.ts";
import { pinsOfTool } from "../../project/other_tools/pins.ts";
import { saveProject } from "../../project/project.ts";
import { list, readToml, table, text } from "../../project/syntax/toml.ts";
import { type LockedProject, refreshLock } from "../../resolve/refresh.ts";
import { type Target, targetFor } from "../../resolve/target.ts";

/** The command by which each tool locks again, and takes newer versions of `names`. */
function commandOf({ tool }: TheirLock, names: string[]): string {
  const words = {
    uv: ["lock", ...names.flatMap((name) => ["--upgrade-package", name])],
    poetry: names.length > 0 ? ["update", "--lock", ...names] : ["lock"],
    pdm: names.length > 0 ? ["update", "--no-sync", ...names] : ["lock", "--update-reuse"],
  }[tool];
  return commandLine([tool, ...words]);
}

/** The index that each package of a uv.lock comes from. */
function registriesIn(path: string): Map<string, string> {
  return new Map(
    list(readToml(path, LOCK_SIZE_LIMIT).package).map(table).flatMap((entry) => {
      const registry = text(table(entry.source).registry);
      return registry ? [[String(entry.name), bareUrl(registry)]] : [];
    }),
  );
}

/** Runs the project's own `uv lock`. Returns why uv.lock stays as it was, if it does. */
async function runUvLock(target: Target, wanted: LockedPackage[]): Promise<string | undefined> {
  const { environment, root, python, offline } = target;
  const uv = await findUv();
  if (uv === undefined) return "there is no uv here";
  const path = `${root}/uv.lock`;
  const [before, registries] = [readTextFile(path, LOCK_SIZE_LIMIT)!, registriesIn(path)];
  const { indexUrl, caBundle } = networkFor(environment, root, python, offline);
  // uv does not read pip's settings, and would ask its default index for a private name.
  const machineIndex = environment.indexes.indexUrl ? undefined : indexUrl;
  if (
    machineIndex && registries.size > 0 && ![...registries.values()].includes(bareUrl(machineIndex))
  ) {
    return "it was made with another index than this machine's";
  }
  const { UV_FROZEN: _, UV_LOCKED: __, ...inherited } = Deno.env.toObject();
  const env = {
    ...caBundle && { SSL_CERT_FILE: caBundle },
    ...inherited,
    ...machineIndex && { UV_DEFAULT_INDEX: machineIndex },
    ...offline && { UV_OFFLINE: "1" },
    UV_PYTHON_DOWNLOADS: "never",
    NO_COLOR: "1",
  };
  const lock = (flags: string[]): ReturnType<typeof capture> =>
    capture([uv, "lock", `--project=${root}`, `--python=${python.executable}`, ...flags], {
      cwd: root,
      env,
      timeoutSeconds: settings().timeoutSeconds,
    });
  let result = await lock(
    wanted.map(({ name, version }) => `--upgrade-package=${name}==${version}`),
  );
  // uv resolves all groups together, so another group may rule out a version of ours.
  if (!result.ok && wanted.length > 0) result = await lock([]);
  if (!result.ok) return `uv failed:\n${result.stderr.trim().replace(/^/gm, "  ")}`;
  const rerouted = [...registriesIn(path)].find(([name, url]) =>
    (registries.get(name) ?? url) !== url
  );
  if (rerouted === undefined) return undefined;
  writeTextFiles([[path, before]]);
  return `uv would take ${rerouted[0]} from another index`;
}

/** Records the new uv.lock in ours, and follows it where uv has chosen otherwise. */
async function followUvLock({ project, lock }: LockedProject, offline?: boolean): Promise<void> {
  const fresh = await refreshLock(
    project,
    lock,
    { required: [], among: [...lock.keys()] },
    offline,
  );
  for (const environment of environmentsWith(project.config, fresh.keys())) {
    const { inputs, packages } = lockedAs(fresh, environment.name);
    const unfollowed = inputs && unfollowedIn(environment, project.root, { inputs, packages });
    if (unfollowed?.entries.length !== 0) continue;
    fresh.set(environment.name, {
      inputs: { ...inputs!, follows: unfollowed.theirs.mark },
      packages,
    });
  }
  saveProject(project, fresh);
}

/**
 * The caller has saved `locked`, and still holds the project. `isEdited` says that the lists which
 * their tool reads may have changed. A failure is a warning, since our own change is complete.
 */
export async function updateTheirLock(
  locked: LockedProject,
  name: string,
  theirs: TheirLock,
  { isEdited, offline }: { isEdited: boolean; offline?: boolean },
): Promise<void> {
  const { project: { config, root }, lock } = locked;
  const environment = environmentNamed(config, name);
  const { packages } = lockedAs(lock, name);
  const differing = departures(environment, root, theirs, packages).map((entry) => entry.name);
  // No other tool can lock a private copy, and the cure has had its warning.
  if ((!isEdited && differing.length === 0) || packages.some(({ privateTo }) => privateTo)) return;
  let obstacle: string | undefined;
  if (theirs.tool === "uv") {
    const known = new Set(pinsOfTool(root, "uv").pins.map((pin) => `${pin.name} ${pin.version}`));
    const wanted = packages.filter((entry) =>
      !hasSource(entry) && !known.has(`${entry.name} ${entry.version}`) &&
      packages.every((other) => other === entry || other.name !== entry.name)
    );
    try {
      const target = await targetFor(environment, root, offline);
      obstacle = await withProgress("Updating uv.lock", () => runUvLock(target, wanted));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      obstacle = error.message;
    }
    if (obstacle === undefined) {
      notice("Updated uv.lock");
      return await followUvLock(locked, offline);
    }
  }
  warn(
    `${theirs.file} is now out of date${obstacle ? `, since ${obstacle}` : ""}`,
    `run \`${commandOf(theirs, [...new Set(differing)])}\`, and commit it too`,
  );
}
