import { UserError } from "../base/errors.ts";
import { pythonIn } from "../base/files.ts";
import { notice } from "../base/output.ts";
import { shellQuote } from "../base/wording.ts";
import { prepareLinkedView } from "../launch/linked_view.ts";
import { FROZEN, OFFLINE } from "../launch/options.ts";
import { environmentNamed, environmentsWith } from "../project/config/model.ts";
import { createEnvironment, setInEnvironment } from "../project/edit/keys.ts";
import { leftoverEnvironments } from "../project/lock/staleness.ts";
import {
  holdProject,
  loadLock,
  loadProject,
  type Project,
  saveProject,
} from "../project/project.ts";
import { requireRoot } from "../project/root.ts";
import { printResult, table } from "./shared/print.ts";
import { BACKEND, type CommandSpec, JSON_OUTPUT } from "./shared/spec.ts";

/** Changes which environments there are. An empty one needs no locking, and so no Python. */
async function changeEnvironments(
  edit: (project: Project) => Project,
  dropped?: string,
): Promise<void> {
  const root = requireRoot();
  using _hold = await holdProject(root);
  const project = edit(loadProject(root));
  const lock = loadLock(root);
  const removed = [
    ...leftoverEnvironments(project, lock),
    ...dropped && lock?.has(dropped) ? [dropped] : [],
  ];
  for (const name of removed) lock!.delete(name);
  saveProject(project, removed.length > 0 ? lock : undefined);
}

const list: CommandSpec<{ json?: boolean }> = {
  name: "list",
  summary: "List the environments",
  examples: ["envknit env list"],
  options: [JSON_OUTPUT],
  run(_, { json }) {
    const { config } = loadProject();
    const environments = environmentsWith(config, config.derivable ?? []).map((each) => ({
      name: each.name,
      python_version: each.pythonVersion ?? null,
      node_version: each.nodeVersion ?? null,
      backend: each.backend ?? null,
      packages: each.packages.length,
      dev_packages: each.devPackages.length,
    }));
    const rows = environments.map((each) =>
      Object.values(each).map((value) => String(value ?? "-"))
    );
    printResult(
      json,
      { environments },
      () => table([["Name", "Python", "Node", "Backend", "Packages", "Dev"], ...rows]),
    );
  },
};

const create: CommandSpec<{ backend?: string; python?: string; node?: string }> = {
  name: "create",
  summary: "Add an empty environment",
  examples: ["envknit env create legacy --python 3.10", "envknit env create web --node 22"],
  arguments: { "<name>": "its name" },
  options: [
    BACKEND,
    { flags: "--python <version>", help: "a prefix such as 3.12, or a range" },
    { flags: "--node <version>", help: "a prefix such as 22, or a range" },
  ],
  async run([name = ""], { backend, python, node }) {
    await changeEnvironments((project) => {
      if (project.config.environments.has(name)) {
        throw new UserError(`environment \`${name}\` already exists`, {
          hint: `\`envknit add --env ${shellQuote(name)} PACKAGE\` adds to it`,
        });
      }
      return createEnvironment(project, name, {
        python_version: python,
        node_version: node,
        backend,
      });
    });
    notice(`Created environment ${name}`);
  },
};

const remove: CommandSpec = {
  name: "remove",
  summary: "Remove an environment from the config and the lock",
  examples: ["envknit env remove legacy"],
  arguments: { "<name>": "the environment" },
  completes: "environment",
  async run([name = ""]) {
    await changeEnvironments((project) => {
      environmentNamed(project.config, name);
      // A combination is in the lock alone.
      return project.config.environments.has(name) ? setInEnvironment(project, name, []) : project;
    }, name);
    notice(`Removed environment ${name}`);
  },
};

const path: CommandSpec<{ frozen?: boolean; offline?: boolean; json?: boolean }> = {
  name: "path",
  summary: "Print a stable virtualenv path, for editors",
  details:
    "It installs the environment first. The path stays the same, and follows the lock at each install or run.",
  examples: ["envknit env path", '"$(envknit env path legacy)/bin/python" --version'],
  arguments: { "[name]": "the environment (default: default)" },
  completes: "environment",
  options: [FROZEN, OFFLINE, JSON_OUTPUT],
  async run([name = "default"], options) {
    const { view } = await prepareLinkedView(name, { ...options, node: false });
    printResult(options.json, { name, path: view, python: pythonIn(view) }, () => [view]);
  },
};

export const command: CommandSpec = {
  name: "env",
  summary: "List, create and remove environments",
  examples: ["envknit env list", "envknit env path"],
  subcommands: [list, create, remove, path],
};
