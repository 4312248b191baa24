import { paint } from "../base/output.ts";
import { loadLock, loadProject } from "../project/project.ts";
import { type Access, projectStatus } from "../reports/status.ts";
import { chosenEnvironments } from "./shared/locked.ts";
import { printResult, table } from "./shared/print.ts";
import { ANY_ENV, type CommandSpec, JSON_OUTPUT } from "./shared/spec.ts";

interface Options {
  env?: string;
  json?: boolean;
}

const ACCESS: Record<Access, string> = {
  use: "use()",
  native: "use(native=True) or worker()",
  worker: "worker(): needs another Python",
  unknown: "not known until installed",
};

async function run(_: string[], { env, json }: Options): Promise<void> {
  const project = loadProject();
  const names = chosenEnvironments(project, env).map(({ name }) => name);
  const status = await projectStatus(project, loadLock(project.root), names);
  printResult(json, status, () => {
    const environments = status.environments.map((each) => [
      each.name,
      each.python ?? "not found",
      each.node ?? (each.node_version ? "not found" : "-"),
      `${each.packages.length} (${each.packages.filter(({ dev }) => dev).length} dev)`,
      each.lock,
      each.installed ? "yes" : "no",
    ]);
    const versions = status.multiple_versions.flatMap(({ name, versions }) =>
      versions.map((
        { version, environments, access },
        index,
      ) => [index === 0 ? name : "", version, environments.join(", "), ACCESS[access]])
    );
    const copies = status.environments.flatMap((environment) =>
      environment.packages.flatMap(({ name, version, private_to }) =>
        private_to ? [[name, version, environment.name, private_to]] : []
      )
    );
    const relaxed = status.environments.flatMap(({ name, relaxed = [] }) =>
      relaxed.map((each) => [each.package!, each.asks_for!, name, each.runs_on!])
    );
    const tables = [
      [["Relaxed", "Asks for", "In", "Runs on"], ...relaxed],
      [["Private copy", "Version", "In", "Private to"], ...copies],
      [["In several versions", "Version", "In", "Load it with"], ...versions],
    ].filter((rows) => rows.length > 1);
    return [
      ...table([
        ["Environment", "Python", "Node", "Packages", "Lock", "Installed"],
        ...environments,
      ]),
      ...tables.length > 0
        ? tables.flatMap((rows) => ["", ...table(rows)])
        : ["", paint("dim", "No package is held in several versions.")],
    ];
  });
}

export const command: CommandSpec<Options> = {
  name: "status",
  summary: "Show the environments and their version conflicts",
  details:
    "It lists relaxed bounds and private copies, and says how a program can load each version of a contested package.",
  examples: ["envknit status", "envknit status --json"],
  options: [ANY_ENV, JSON_OUTPUT],
  run,
};
