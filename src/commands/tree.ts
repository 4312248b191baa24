import { paint } from "../base/output.ts";
import { dependencyGraph, graphData } from "../reports/graph.ts";
import { treeLines } from "../reports/tree.ts";
import { lockedEnvironments } from "./shared/locked.ts";
import { printResult } from "./shared/print.ts";
import { ANY_ENV, type CommandSpec, JSON_OUTPUT } from "./shared/spec.ts";

interface Options {
  env?: string;
  depth?: number;
  json?: boolean;
}

function run(_: string[], { env, depth = 3, json }: Options): void {
  const graphs = lockedEnvironments(env).map(([environment, locked]) =>
    dependencyGraph(environment, locked, depth)
  );
  printResult(
    json,
    { environments: graphs.map(graphData) },
    () =>
      graphs.flatMap((
        graph,
      ) => [paint("bold", graph.name), ...treeLines(graph.roots, graph.edges)]),
  );
}

export const command: CommandSpec<Options> = {
  name: "tree",
  summary: "Show the locked packages as a tree",
  details: "A package's dependencies are listed once; (*) marks its other places.",
  examples: ["envknit tree", "envknit tree --env legacy --depth 1"],
  options: [
    ANY_ENV,
    {
      flags: "--depth <levels>",
      help: "levels of dependencies to show (default: 3)",
      kind: "number",
    },
    JSON_OUTPUT,
  ],
  run,
};
