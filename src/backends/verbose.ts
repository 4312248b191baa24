// What `--verbose` shows: each question to a backend, and the backend's own reasons for its answer.

import { explain, isVerbose } from "../base/output.ts";
import { formatRequirement, type Requirement } from "../packaging/requirements.ts";
import { formatScoped } from "../project/config/scoped.ts";
import { label } from "../project/lock/model.ts";
import type { Backend, BackendContext, ResolveRequest } from "./backend.ts";
import { tiersOf } from "./network.ts";

/** Makes uv log how it resolves, and nothing else. pip says as much by default. */
export const UV_LOGGING = { RUST_LOG: "uv_resolver::resolver=debug" };

const REASONS: [pattern: RegExp, wording: string][] = [
  [/^DEBUG Adding transitive dependency for (\S+): (.*)/, "$1 needs $2"],
  [/^DEBUG Selecting: (\S+) \[preference].*/, "keeps $1, which was locked or chosen already"],
  [/^DEBUG Selecting: (\S+) .*/, "tries $1, the newest version that fits so far"],
  [/^DEBUG Recording .*conflict of (.*)/, "meets a conflict of $1"],
  [/^Collecting (\S+) \(from -r .*/, "the project needs $1"],
  [/^Collecting (\S+) \(from ([^ )]+?)(?:->.*|\))/, "$2 needs $1"],
  [/^ +(?:Downloading|Using cached) (?:\S*\/)?(\S+?)(?:\.metadata)?(?: .*)?$/, "tries $1"],
  [/^INFO: pip is looking at multiple versions of (\S+) .*/, "meets a conflict of $1"],
];

/** Prints the reasons in a backend's output, and returns that output without uv's log. */
export function explainReasons(output: string): string {
  for (const line of isVerbose() ? output.split("\n") : []) {
    const reason = REASONS.find(([pattern]) => pattern.test(line));
    if (reason) explain(`  ${line.replace(...reason)}`);
  }
  return output.replace(/^(DEBUG|INFO|WARN) .*\n/gm, "");
}

function explainRequest(request: ResolveRequest, { python, network }: BackendContext): void {
  const listed = (requirements: Requirement[]): string[] => requirements.map(formatRequirement);
  const facts = {
    requirements: listed(request.requirements),
    constraints: listed(request.constraints),
    overrides: listed(request.overrides),
    relaxed: request.relax.map(formatScoped),
    "preferred versions": request.pins.map(label),
    "only files from before": network.excludeNewer ? [network.excludeNewer] : [],
    indexes: tiersOf(network).flat().map(({ url }) => url ?? "the default index"),
  };
  explain(`Resolving for Python ${request.requiresPython}, on ${python.executable}`);
  for (const [title, items] of Object.entries(facts)) {
    if (items.length > 0) explain(`  ${title}: ${items.join("; ")}`);
  }
}

/** `backend`, which under `--verbose` says what it is asked to resolve and what it chose. */
export function explainResolutions(backend: Backend, context: BackendContext): Backend {
  if (!isVerbose()) return backend;
  return {
    ...backend,
    async resolve(request) {
      explainRequest(request, context);
      const resolution = await backend.resolve(request);
      explain(`Chose ${resolution.packages.map(label).join(", ") || "nothing"}`);
      return resolution;
    },
  };
}
