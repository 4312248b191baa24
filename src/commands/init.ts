import { UserError } from "../base/errors.ts";
import { lstat } from "../base/files.ts";
import { notice } from "../base/output.ts";
import { DEFAULT_STYLE } from "../base/text_file.ts";
import { OFFLINE, ONE_ENV } from "../launch/options.ts";
import { applyImport, reportDropped } from "../project/edit/imported.ts";
import { createEnvironment } from "../project/edit/keys.ts";
import { CONFIG_NAME, configPath } from "../project/file_names.ts";
import type { Imported } from "../project/foreign/imported.ts";
import { readPipfile } from "../project/foreign/pipfile.ts";
import { readPyproject } from "../project/foreign/pyproject.ts";
import { readRequirementsFiles } from "../project/foreign/requirements_file.ts";
import { holdProject, projectFrom, saveProject } from "../project/project.ts";
import { changeEnvironment, type ChangeOptions } from "./shared/change.ts";
import { BACKEND, type CommandSpec, NO_INSTALL } from "./shared/spec.ts";

interface Options extends ChangeOptions {
  backend?: string;
  python?: string;
  from?: string;
}

function readForeignFile(path: string): Imported {
  if (/(^|\/)Pipfile(\.lock)?$/i.test(path)) return readPipfile(path.replace(/\.lock$/i, ""));
  return /\.toml$/i.test(path) ? readPyproject(path) : readRequirementsFiles([path]);
}

async function run(_: string[], options: Options): Promise<void> {
  const { env: name = "default", backend, python, from } = options;
  const root = Deno.cwd();
  const imported = from === undefined ? undefined : readForeignFile(from);
  {
    using _hold = await holdProject(root);
    if (lstat(configPath(root))) {
      throw new UserError(`${CONFIG_NAME} already exists here`, {
        hint:
          "`envknit add` adds packages to it, and `envknit add -r FILE` those of a requirements file",
      });
    }
    const empty = projectFrom(root, { text: "environments:\n", style: DEFAULT_STYLE });
    const project = createEnvironment(empty, name, {
      python_version: python ?? imported?.pythonVersion,
      backend,
    });
    saveProject(imported ? applyImport(project, name, imported) : project);
  }
  if (imported === undefined) {
    const next = lstat("requirements.txt") ? "-r requirements.txt" : "PACKAGE";
    return notice(`Created ${CONFIG_NAME}. Next: envknit add ${next}`);
  }
  notice(`Created ${CONFIG_NAME} from ${from}`);
  reportDropped(imported);
  // The config stays even if this fails, since it is the thing to correct.
  const seed = new Map([[name, { packages: imported.pins }]]);
  await changeEnvironment(options, (project) => ({ project, seed, hashes: imported.hashes }));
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
