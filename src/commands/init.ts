import { UserError } from "../base/errors.ts";
import { lstat } from "../base/files.ts";
import { notice, warn } from "../base/output.ts";
import { absolute } from "../base/paths.ts";
import { DEFAULT_STYLE, shown } from "../base/text_file.ts";
import { someOf } from "../base/wording.ts";
import { OFFLINE, ONE_ENV } from "../launch/options.ts";
import { emptyEnvironment } from "../project/config/model.ts";
import { applyProjectImport, reportDropped } from "../project/edit/imported.ts";
import { setInEnvironment } from "../project/edit/keys.ts";
import {
  CONFIG_NAME,
  configPath,
  findRoot,
  pyprojectPath,
  searchStart,
} from "../project/file_names.ts";
import { staleReasons } from "../project/lock/staleness.ts";
import { emptyImport } from "../project/other_tools/imported.ts";
import type { ImportedProject } from "../project/other_tools/pyproject/importing.ts";
import { readProjectFile } from "../project/other_tools/readers.ts";
import {
  holdProject,
  loadLock,
  loadProject,
  type Project,
  projectFrom,
  saveProject,
} from "../project/project.ts";
import { nearestPyproject } from "../project/root.ts";
import { pythonInstaller } from "../resolve/target.ts";
import { openStore } from "../store/access.ts";
import { versionForNewProject } from "../toolchains/python.ts";
import { changeEnvironment, type ChangeOptions } from "./shared/change.ts";
import { BACKEND, type CommandSpec, NO_INSTALL } from "./shared/spec.ts";

interface Options extends ChangeOptions {
  backend?: string;
  python?: string;
  from?: string;
}

/** The pyproject.toml that is this folder's config now, even if it is faulty. */
function pyprojectInUse(): string | undefined {
  try {
    const folder = findRoot() === undefined ? nearestPyproject() : undefined;
    return folder && pyprojectPath(folder);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return [pyprojectPath(searchStart())].find(lstat);
  }
}

function warnOfHiding(pyproject: string | undefined): void {
  if (pyproject === undefined) return;
  warn(
    `${CONFIG_NAME} now takes the place of ${
      shown(pyproject)
    }, whose dependencies and indexes no longer count here`,
    `to go on with those, delete ${CONFIG_NAME}; such a project needs no \`init\``,
  );
}

/** `imported`, whose `default` is called `name`. */
function renameDefault({ environments, tasks }: ImportedProject, name: string): ImportedProject {
  if (name === "default") return { environments, tasks };
  if (environments.has(name)) {
    throw new UserError(`the file has an environment \`${name}\` of its own`, {
      hint: "choose another name with --env, or leave that out",
    });
  }
  const rename = (old = "default"): string => old === "default" ? name : old;
  return {
    environments: new Map([...environments].map(([old, each]) => [rename(old), each])),
    tasks: new Map([...tasks].map(([key, task]) => [key, { ...task, env: rename(task.env) }])),
  };
}

/**
 * Takes the imported extras and groups that cannot be locked out of envknit.yaml. In a
 * pyproject.toml they harm nothing, but here they would stop `--frozen`.
 */
async function dropUnlocked(root: string): Promise<void> {
  using _hold = await holdProject(root);
  const [project, lock] = [loadProject(root), loadLock(root)];
  const names = [...project.config.environments.values()]
    .filter((each) =>
      each.isInstalledOnUse && staleReasons(root, each, lock?.get(each.name)).length > 0
    )
    .map(({ name }) => name);
  if (names.length === 0) return;
  saveProject(names.reduce((edited, name) => setInEnvironment(edited, name, []), project));
  warn(`left out of ${CONFIG_NAME}, since they cannot be locked: ${names.join(", ")}`);
}

async function run(_: string[], options: Options): Promise<void> {
  const { env: name = "default", backend, from } = options;
  const root = searchStart();
  const blank = { environments: new Map([["default", emptyImport()]]), tasks: new Map() };
  const imported = renameDefault(from === undefined ? blank : readProjectFile(from), name);
  const hidden = pyprojectInUse();
  const namesPython = [...imported.environments.values()].some((each) => each.pythonVersion);
  let { python } = options;
  if (python === undefined && !namesPython && !lstat(configPath(root))) {
    const install = pythonInstaller(emptyEnvironment(name), root, options.offline);
    python = await versionForNewProject(
      root,
      (request) => openStore().then(() => install(request)),
    );
  }
  const load = (): Project => {
    if (lstat(configPath(root))) {
      throw new UserError(`${CONFIG_NAME} already exists here`, {
        hint:
          "`envknit add` adds packages to it, and `envknit add -r FILE` those of a requirements file",
      });
    }
    const empty = projectFrom(root, { text: "environments:\n", style: DEFAULT_STYLE });
    return applyProjectImport(empty, imported, { python_version: python, backend });
  };
  const saveConfig = async (): Promise<void> => {
    using _hold = await holdProject(root);
    saveProject(load());
  };
  if (from === undefined) {
    await saveConfig();
    warnOfHiding(hidden);
    const next = lstat("requirements.txt") ? "-r requirements.txt" : "PACKAGE";
    return notice(`Created ${CONFIG_NAME}. Next: envknit add ${next}`);
  }
  const { environments } = imported;
  const announce = (): void => {
    const names = environments.size > 1
      ? `, with the environments ${someOf([...environments.keys()])}`
      : "";
    notice(`Created ${CONFIG_NAME} from ${from}${names}`);
    if (hidden !== absolute(from)) warnOfHiding(hidden);
    reportDropped(...environments.values());
  };
  const seed = new Map([...environments].map(([each, { pins }]) => [each, { packages: pins }]));
  const { hashes } = environments.get(name)!;
  try {
    await changeEnvironment(options, (project) => ({ project, seed, hashes }), { root, load });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // A config that does not lock is saved all the same, since it is the thing to correct.
    await saveConfig();
    announce();
    throw error;
  }
  announce();
  if (environments.size > 1) await dropUnlocked(root);
}

export const command: CommandSpec<Options> = {
  name: "init",
  summary: "Start a project in this folder",
  details: "With --from it also locks and installs, and lists what it could not carry over.",
  examples: ["envknit init", "envknit init --python 3.12", "envknit init --from pyproject.toml"],
  options: [
    { ...ONE_ENV, help: "the first environment's name (default: default)" },
    BACKEND,
    { flags: "--python <version>", help: "a prefix such as 3.12, or a range" },
    {
      flags: "--from <file>",
      help: "a requirements file, a Pipfile or a pyproject.toml to import",
      completes: "file",
    },
    NO_INSTALL,
    OFFLINE,
  ],
  run,
};
