// A locked environment's packages and edges, on every platform, for `tree`, `graph` and `why`.

import { formatMarker } from "../packaging/markers.ts";
import type { Requirement } from "../packaging/requirements.ts";
import type { Environment } from "../project/config/model.ts";
import { targetFinder } from "../project/lock/graph.ts";
import { fullLabel, type LockedEnvironment, type LockedPackage } from "../project/lock/model.ts";

export interface Edge {
  to: LockedPackage;
  /** The marker under which the edge counts. */
  marker?: string;
  /** From the config's dev_packages. */
  dev?: boolean;
}

export interface Graph {
  name: string;
  roots: Edge[];
  /** Has every package within the depth, nearest first; those at the limit have no edges. */
  edges: Map<LockedPackage, Edge[]>;
}

/** `depth` counts the levels below the config's own packages. */
export function dependencyGraph(
  environment: Environment,
  { inputs, packages }: LockedEnvironment,
  depth: number,
): Graph {
  const targetsOf = targetFinder(packages);
  const edgesOf = (requirements: Requirement[], from?: LockedPackage, dev?: boolean): Edge[] => {
    const edges = requirements.flatMap((each) =>
      targetsOf(each, from).map((to, _, targets): Edge => {
        // Where one requirement leads to two versions, their own markers tell them apart.
        const marker = targets.length > 1 ? to.marker : each.marker;
        return { to, marker: marker && formatMarker(marker), dev };
      })
    );
    // One edge for each package, which counts wherever any of its requirements does.
    return [...Map.groupBy(edges, ({ to }) => to).values()].map((same) => ({
      ...same[0]!,
      marker: same.every(({ marker }) => marker)
        ? [...new Set(same.map(({ marker }) => marker))].join(" or ")
        : undefined,
    }));
  };
  const asked = inputs ?? environment;
  const roots = [...edgesOf(asked.packages), ...edgesOf(asked.devPackages, undefined, true)];
  // A lock of 0.x may hold packages that no edge leads to.
  const reached = new Set(
    [...roots, ...packages.flatMap((entry) => edgesOf(entry.dependencies, entry))].map(({ to }) =>
      to
    ),
  );
  roots.push(...packages.filter((entry) => !reached.has(entry)).map((to) => ({ to, dev: to.dev })));

  const levels = new Map(roots.map(({ to }) => [to, 0]));
  const edges = new Map<LockedPackage, Edge[]>();
  for (const [entry, level] of levels) {
    edges.set(entry, level < depth ? edgesOf(entry.dependencies, entry) : []);
    for (const { to } of edges.get(entry)!) if (!levels.has(to)) levels.set(to, level + 1);
  }
  return { name: environment.name, roots, edges };
}

export function graphData({ name, roots, edges }: Graph): object {
  const edgeData = ({ to, marker }: Edge): object => ({
    name: to.name,
    version: to.version,
    private_to: to.privateTo,
    marker: marker ?? null,
  });
  return {
    name,
    roots: roots.map((edge) => ({ ...edgeData(edge), dev: edge.dev ?? false })),
    packages: [...edges].map(([entry, list]) => ({
      name: entry.name,
      version: entry.version,
      private_to: entry.privateTo,
      dev: entry.dev ?? false,
      dependencies: list.map(edgeData),
    })),
  };
}

export function edgeText({ to, marker, dev }: Edge): string {
  return fullLabel(to) + (dev ? " (dev)" : "") + (marker ? ` [${marker}]` : "");
}
