import { paint } from "../base/output.ts";
import { satisfies } from "../packaging/versions.ts";
import { formatScoped, scopedTo } from "../project/config/scoped.ts";
import { fullLabel } from "../project/lock/model.ts";
import { brokenBounds, brokenData, describeBroken } from "../project/lock/relaxed.ts";
import { dependencyGraph } from "../reports/graph.ts";
import { explainPackage, explanationLines } from "../reports/why.ts";
import { knownPackage, lockedEnvironments } from "./shared/locked.ts";
import { printResult } from "./shared/print.ts";
import { ANY_ENV, type CommandSpec, JSON_OUTPUT } from "./shared/spec.ts";

interface Options {
  env?: string;
  json?: boolean;
}

function run([typed = ""]: string[], { env, json }: Options): void {
  const environments = lockedEnvironments(env);
  const all = environments.flatMap(([, { packages }]) => packages);
  const name = knownPackage(
    typed,
    all,
    env === undefined ? "in the lock" : `in environment \`${env}\``,
  );
  const found = environments.flatMap(([environment, locked]) => {
    const graph = dependencyGraph(environment, locked, Infinity);
    return locked.packages.filter((entry) => entry.name === name).map((entry) => {
      const explanation = explainPackage(graph, entry);
      const relaxed = brokenBounds(locked.packages)
        .filter(({ holder, dependency }) => holder === entry || dependency === entry);
      const limits = (locked.inputs?.privateConstraints ?? []).filter((limit) =>
        limit.requirement.name === name && satisfies(entry.version, limit.requirement.specifiers) &&
        [...explanation.dependents.keys()].some((owner) => scopedTo([limit], owner).length > 0)
      );
      return { ...explanation, relaxed, limits };
    });
  });
  const data = found.map(({ environment, entry, chains, dependents, relaxed }) => ({
    environment,
    version: entry.version,
    private_to: entry.privateTo,
    relaxed: relaxed.length > 0 ? relaxed.map(brokenData) : undefined,
    chains: chains?.map((chain) => chain.map(({ to }) => fullLabel(to))) ?? null,
    dependents: Object.fromEntries(
      [...dependents].map((
        [each, edges],
      ) => [fullLabel(each), edges.map(({ to }) => fullLabel(to))]),
    ),
  }));
  printResult(
    json,
    { name, found: data },
    () =>
      found.flatMap((
        each,
      ) => [
        paint("bold", `${each.environment}: ${fullLabel(each.entry)}`),
        ...explanationLines(each),
        ...each.relaxed.map((broken) => `  ${describeBroken(broken)}`),
        ...each.limits.map((limit) => `  private_constraints has ${formatScoped(limit)}`),
      ]),
  );
}

export const command: CommandSpec<Options> = {
  name: "why",
  summary: "Show every chain that leads to a package",
  examples: ["envknit why urllib3"],
  arguments: { "<name>": "a locked package" },
  completes: "package",
  options: [ANY_ENV, JSON_OUTPUT],
  run,
};
