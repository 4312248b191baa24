// Runs a script with inline metadata as a project in the store. Locking, the runtime and cleanup
// then treat it as they treat any other, and nothing is written beside the script.

import { UserError } from "../base/errors.ts";
import {
  can,
  isExecutable,
  readStart,
  readText,
  realPath,
  remove,
  replaceFile,
  replaceLink,
  searchPath,
  stat,
} from "../base/files.ts";
import { warn } from "../base/output.ts";
import { absolute, ancestors, currentFolder, isPath } from "../base/paths.ts";
import { platform } from "../base/platform/current.ts";
import { watch } from "../base/stamps.ts";
import { shown } from "../base/text_file.ts";
import { refusePlanted } from "../base/trust.ts";
import { formatRequirement, type Requirement } from "../packaging/requirements.ts";
import { writtenIndexRule } from "../project/config/indexes.ts";
import { type Environment, environmentNamed } from "../project/config/model.ts";
import { pythonRange } from "../project/config/ranges.ts";
import { writtenScoped } from "../project/config/scoped.ts";
import { CONFIG_NAME } from "../project/file_names.ts";
import { locatedIn } from "../project/other_tools/imported.ts";
import { readScript, type Script } from "../project/other_tools/script.ts";
import { ensureCurrentLock, type LockedProject } from "../resolve/refresh.ts";
import { pythonInstaller } from "../resolve/target.ts";
import { ensureScriptFolder } from "../store/script_folders.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { findNamedPython, findPythonIfAny } from "../toolchains/python.ts";
import { versionFileFor } from "../toolchains/python_version_file.ts";
import { allowsPython } from "./covered_python.ts";

/**
 * The script that `program` names, if it has metadata. Where envknit.yaml or `--with` gives a
 * command its environment, whatever the system can start stays a command.
 */
export function scriptToRun(program: string, usesWith: boolean): Script | undefined {
  const path = absolute(program);
  if (!watch(path) || !stat(path)?.isFile || !can("read", path)) return undefined;
  const head = new TextDecoder().decode(readStart(path, 256)).split("\n")[0]!;
  if (!program.endsWith(".py") && !head.startsWith("#")) return undefined;
  const places = isPath(program) ? [path] : searchPath().map((each) => `${each}/${program}`);
  const isCommand = places.flatMap(platform.filesNamed).some(isExecutable) &&
    !/^#!.*\benvknit\s+run\b/.test(head) &&
    (usesWith || ancestors(currentFolder()).some((folder) => watch(`${folder}/${CONFIG_NAME}`)));
  if (isCommand) return undefined;
  // Only the metadata has to be UTF-8; the rest may declare another encoding.
  return readScript(realPath(path), new TextDecoder().decode(Deno.readFileSync(path)));
}

/**
 * No other machine sees a script's lock, so it need only suit the Python that runs it. That lets
 * a dependency ask for a later Python than the script does.
 */
async function narrowedPython(
  environment: Environment,
  folder: string,
  chosen: Interpreter | undefined,
  offline: boolean | undefined,
): Promise<string | undefined> {
  const asked = environment.pythonVersion;
  const python = chosen && allowsPython(environment, chosen) ? chosen : asked &&
    await findPythonIfAny(environment, folder, pythonInstaller(environment, folder, offline));
  if (!python || !allowsPython(environment, python)) return asked;
  return [...asked ? [pythonRange(asked)] : [], `==${python.markers.python_version}.*`].join(",");
}

/** An environment as envknit.yaml has it, with paths that hold from any folder. */
function formatEnvironment(environment: Environment, folder: string): Record<string, unknown> {
  const texts = (list: Requirement[]): string[] =>
    list.map((each) =>
      formatRequirement({ ...each, path: each.path && absolute(each.path, folder) })
    );
  const located = (location: string): string => locatedIn(folder, location);
  const { rules, indexUrl, extraIndexUrls, findLinks, noIndex } = environment.indexes;
  return {
    python_version: environment.pythonVersion,
    node_version: environment.nodeVersion,
    backend: environment.backend,
    on_demand: environment.isInstalledOnUse,
    packages: texts(environment.packages),
    dev_packages: texts(environment.devPackages),
    constraints: texts(environment.constraints),
    overrides: texts(environment.overrides),
    exclude_newer: environment.excludeNewer,
    isolate: environment.isolate,
    relax: writtenScoped(environment.relax),
    private_constraints: writtenScoped(environment.privateConstraints),
    indexes: rules.map((rule) => writtenIndexRule({ ...rule, url: located(rule.url) })),
    index_url: indexUrl && located(indexUrl),
    extra_index_urls: extraIndexUrls.map(located),
    find_links: findLinks.map(located),
    no_index: noIndex,
  };
}

/**
 * Python is sought from a project's folder, so that gets the version file nearest to the script.
 */
function followVersionFile(root: string, folder: string): void {
  const file = versionFileFor(folder);
  if (file === undefined) return remove(`${root}/.python-version`);
  refusePlanted(file);
  replaceLink(`${root}/.python-version`, file, () => Deno.readTextFileSync(file));
}

/** Writes the script's project, and returns its folder. */
async function writeScriptProject(
  script: Script,
  chosen: Interpreter | undefined,
  offline: boolean | undefined,
): Promise<string> {
  const { path, folder, config, dropped } = script;
  const environments: Record<string, unknown> = {};
  for (const [name, environment] of config.environments) {
    const pythonVersion = await narrowedPython(environment, folder, chosen, offline);
    environments[name] = formatEnvironment({ ...environment, pythonVersion }, folder);
  }
  const root = ensureScriptFolder(path, chosen?.executable);
  const [first] = config.environments.values();
  const downloads = { python_download: first?.pythonDownload, node_download: config.nodeDownload };
  const text = `${JSON.stringify({ environments, ...downloads }, null, 2)}\n`;
  if (readText(`${root}/${CONFIG_NAME}`) !== text) {
    // An index's URL may hold a password.
    replaceFile(`${root}/${CONFIG_NAME}`, text, 0o600);
    if (dropped.length > 0) warn([`${shown(path)}: ignored:`, ...dropped].join("\n  - "));
  }
  followVersionFile(root, folder);
  return root;
}

/** The usual remedy is an `envknit add`, which cannot edit a script. */
async function withScriptRemedy(error: UserError): Promise<UserError> {
  const { ConflictError } = await import("../resolve/conflict.ts");
  if (!(error instanceof ConflictError)) return error;
  const { name, older, newer } = error.conflict;
  const { holder, roots: [library = holder] } = older.holder ? older : newer;
  return new UserError(error.message, {
    hint: "add a cure to the metadata, under [tool.envknit] or in that environment's own table:\n" +
      `  relax = { "${holder}" = ["${name}"] }  # drops the bound\n` +
      `  isolate = ["${library}"]  # keeps both versions`,
  });
}

export async function lockScript(
  script: Script,
  request: { environment: string; python?: string; offline?: boolean; alone?: boolean },
): Promise<LockedProject> {
  const { config, folder, path } = script;
  try {
    const own = environmentNamed(config, request.environment);
    const chosen = request.python === undefined ? undefined : await findNamedPython(
      request.python,
      folder,
      pythonInstaller(own, folder, request.offline),
    );
    if (chosen && !allowsPython(own, chosen)) {
      throw new UserError(`it asks for Python ${own.pythonVersion}, not ${chosen.version}`, {
        hint: "name another with --python, or change `requires-python`",
      });
    }
    // A script declares an environment in order to use it, so one that fails stops the run.
    const needed = [...config.environments.values()]
      .filter((each) => each === own || !(request.alone || each.isInstalledOnUse)).map(({ name }) =>
        name
      );
    return await ensureCurrentLock(
      await writeScriptProject(script, chosen, request.offline),
      () => needed,
      request,
    );
  } catch (error) {
    throw error instanceof UserError ? (await withScriptRemedy(error)).at(shown(path)) : error;
  }
}
