// The dependency graph as text, Mermaid and DOT.

import { fullLabel } from "../project/lock/model.ts";
import { type Edge, edgeText, type Graph } from "./graph.ts";

function text(graphs: Graph[]): string[] {
  return graphs.flatMap(({ name, edges }) => [
    name,
    ...[...edges].flatMap(([from, list]) =>
      list.length > 0
        ? list.map((edge) => `  ${fullLabel(from)} -> ${edgeText(edge)}`)
        : [`  ${fullLabel(from)}`]
    ),
  ]);
}

/** One environment's nodes and edges, with generated ids so that no name has to be one. */
function numberNodes(
  { edges }: Graph,
  index: number,
): { nodes: [string, string][]; arrows: [string, string, Edge][] } {
  const ids = new Map([...edges.keys()].map((entry, number) => [entry, `e${index}p${number}`]));
  return {
    nodes: [...ids].map(([entry, id]) => [id, fullLabel(entry)]),
    arrows: [...edges].flatMap(([from, list]) =>
      list.map((edge): [string, string, Edge] => [ids.get(from)!, ids.get(edge.to)!, edge])
    ),
  };
}

function mermaid(graphs: Graph[]): string[] {
  const quote = (words: string): string =>
    `"${words.replace(/["#<>&`|]/g, (mark) => `#${mark.charCodeAt(0)};`)}"`;
  return [
    "graph LR",
    ...graphs.flatMap((graph, index) => {
      const { nodes, arrows } = numberNodes(graph, index);
      return [
        `  subgraph e${index}[${quote(graph.name)}]`,
        ...nodes.map(([id, words]) => `    ${id}[${quote(words)}]`),
        ...arrows.map(([from, to, { marker }]) =>
          `    ${from} -->${marker ? `|${quote(marker)}|` : ""} ${to}`
        ),
        "  end",
      ];
    }),
  ];
}

function dot(graphs: Graph[]): string[] {
  const labelled = (words: string): string => `label=${JSON.stringify(words)}`;
  return [
    "digraph envknit {",
    "  rankdir=LR;",
    ...graphs.flatMap((graph, index) => {
      const { nodes, arrows } = numberNodes(graph, index);
      return [
        `  subgraph cluster_${index} {`,
        `    ${labelled(graph.name)};`,
        ...nodes.map(([id, words]) => `    ${id} [${labelled(words)}];`),
        ...arrows.map(([from, to, { marker }]) =>
          `    ${from} -> ${to}${marker ? ` [${labelled(marker)}]` : ""};`
        ),
        "  }",
      ];
    }),
    "}",
  ];
}

export const GRAPH_FORMATS = { text, mermaid, dot };
