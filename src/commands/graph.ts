import { dependencyGraph, graphData } from "../reports/graph.ts";
import { GRAPH_FORMATS } from "../reports/graph_formats.ts";
import { lockedEnvironments } from "./shared/locked.ts";
import { printResult } from "./shared/print.ts";
import { ANY_ENV, type CommandSpec, JSON_OUTPUT } from "./shared/spec.ts";

interface Options {
  env?: string;
  depth?: number;
  format?: keyof typeof GRAPH_FORMATS | "json";
  json?: boolean;
}

function run(_: string[], { env, depth = Infinity, format = "text", json }: Options): void {
  const graphs = lockedEnvironments(env).map(([environment, locked]) =>
    dependencyGraph(environment, locked, depth)
  );
  printResult(
    json || format === "json",
    { environments: graphs.map(graphData) },
    () => GRAPH_FORMATS[format as keyof typeof GRAPH_FORMATS](graphs),
  );
}

export const command: CommandSpec<Options> = {
  name: "graph",
  summary: "Print the dependency graph",
  examples: [
    "envknit graph --format mermaid",
    "envknit graph --format dot | dot -Tsvg > graph.svg",
  ],
  options: [
    ANY_ENV,
    {
      flags: "--depth <levels>",
      help: "levels of dependencies to show (default: all)",
      kind: "number",
    },
    {
      flags: "--format <name>",
      help: "what to write",
      choices: [...Object.keys(GRAPH_FORMATS), "json"],
    },
    JSON_OUTPUT,
  ],
  run,
};
