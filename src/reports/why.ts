// The chains of dependencies that lead to one package.

import type { LockedPackage } from "../project/lock/model.ts";
import { type Edge, edgeText, type Graph } from "./graph.ts";
import { treeLines } from "./tree.ts";

export interface Explanation {
  environment: string;
  entry: LockedPackage;
  /** For the package and all that lead to it: who needs it directly. This holds every chain. */
  dependents: Map<LockedPackage, Edge[]>;
  /** The packages among `dependents` that the config lists. */
  roots: Edge[];
  /** Each chain from the config down; absent where there are too many to list. */
  chains?: Edge[][];
}

/** A graph of diamonds has exponentially many chains, so the search for them is bounded. */
const MAX_CHAINS = 200;
const MAX_STEPS = 20_000;

function listChains(
  roots: Edge[],
  edges: Graph["edges"],
  leads: Explanation["dependents"],
  goal: LockedPackage,
): Edge[][] | undefined {
  const chains: Edge[][] = [];
  const chain: Edge[] = [];
  const onChain = new Set<LockedPackage>();
  const stack = [roots.values()];
  for (let steps = 0; stack.length > 0; steps++) {
    if (steps > MAX_STEPS || chains.length > MAX_CHAINS) return undefined;
    const { value: edge } = stack.at(-1)!.next();
    if (edge === undefined) {
      stack.pop();
      if (chain.length > 0) onChain.delete(chain.pop()!.to);
    } else if (edge.to === goal) {
      chains.push([...chain, edge]);
    } else if (leads.has(edge.to) && !onChain.has(edge.to)) {
      chain.push(edge);
      onChain.add(edge.to);
      stack.push(edges.get(edge.to)!.values());
    }
  }
  return chains;
}

export function explainPackage(graph: Graph, entry: LockedPackage): Explanation {
  const reversed = [...graph.edges].flatMap(([from, edges]) =>
    edges.map(({ to, marker }) => ({ of: to, to: from, marker }))
  );
  const direct = Map.groupBy(reversed, ({ of }) => of);
  const dependents = new Map<LockedPackage, Edge[]>([[entry, direct.get(entry) ?? []]]);
  for (const edges of dependents.values()) {
    for (const { to } of edges) if (!dependents.has(to)) dependents.set(to, direct.get(to) ?? []);
  }
  const roots = graph.roots.filter(({ to }) => dependents.has(to));
  return {
    environment: graph.name,
    entry,
    dependents,
    roots,
    chains: listChains(roots, graph.edges, dependents, entry),
  };
}

export function explanationLines({ entry, dependents, roots, chains }: Explanation): string[] {
  if (chains) {
    return chains.map((chain) =>
      `  ${chain.map(edgeText).join(" -> ")}${chain.length === 1 ? " is in the config" : ""}`
    );
  }
  return [
    "There are too many chains to list. Below each package are those that need it:",
    ...treeLines(dependents.get(entry)!, dependents),
    `In the config: ${roots.map(edgeText).join(", ")}`,
  ];
}
