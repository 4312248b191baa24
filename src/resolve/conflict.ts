// Turns a failed resolution into the command that gets past it, where isolating a package does.

import { BackendError } from "../backends/invoke.ts";
import { UserError } from "../base/errors.ts";
import { commandFor, commandLine, listed } from "../base/wording.ts";
import type { LockedEnvironment } from "../project/lock/model.ts";
import { canIsolate } from "../store/private_copies.ts";
import { coveragesFor, resolverFor } from "./coverage.ts";
import { questionFor, type Update } from "./environment.ts";
import { packagesToIsolate } from "./isolation/culprits.ts";
import type { Target } from "./target.ts";

export interface Culprit {
  name: string;
  dev: boolean;
}

/** The command that isolates packages which the config has. */
export function isolateCommand(environment: string, culprits: Culprit[]): string[] {
  const flags = culprits.every(({ dev }) => dev) ? ["--dev", "--isolate"] : ["--isolate"];
  return commandFor("add", environment, ...flags, ...culprits.map(({ name }) => name));
}

/** A conflict that is known to go away once `culprits` are isolated, which `commands` do. */
export class IsolableConflict extends UserError {
  constructor(
    { message, detail }: { message: string; detail?: string },
    readonly culprits: Culprit[],
    commands: string[][],
  ) {
    const own = culprits.length > 1 ? "their own copies" : "its own copy";
    const names = listed(culprits.map(({ name }) => name));
    super(message, {
      detail,
      hint: `${names} can keep ${own} of what conflicts:\n  ${
        commands.map(commandLine).join(" && ")
      }`,
    });
  }
}

/** `error`, from resolving `target`, with the best hint that there is for it. */
export async function withRemedy(
  error: UserError,
  target: Target,
  previous: LockedEnvironment | undefined,
  update: Update,
): Promise<UserError> {
  const isUnmet = error instanceof BackendError && ["conflict", "unmet"].includes(error.kind);
  if (!isUnmet || !canIsolate(target.python)) return error;
  const { request, isolation, wanted } = await questionFor(target, previous, update, true);
  const backend = await target.backend();
  // A lock narrows what it covers until it resolves, so the narrowest decides whether it can.
  const coverage = coveragesFor(backend, target, previous?.inputs).at(-1)!;
  const names = await packagesToIsolate(
    resolverFor(backend, target),
    { ...request, ...coverage, forks: [], refresh: false },
    isolation,
  ).catch((cause) => {
    // The conflict is still what the user needs to hear of.
    if (cause instanceof UserError) return [];
    throw cause;
  });
  if (names.length === 0) return error;
  const culprits = names.map((name) => ({
    name,
    dev: !wanted.packages.some((each) => each.name === name),
  }));
  return new IsolableConflict(error, culprits, [isolateCommand(target.environment.name, culprits)]);
}
