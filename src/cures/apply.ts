// What `add` does to the config under each of --fix, --relax and --isolate.

import { notice } from "../base/output.ts";
import { listed } from "../base/wording.ts";
import { addIsolated, removeIsolated } from "../project/edit/isolate.ts";
import type { LockedEnvironment } from "../project/lock/model.ts";
import type { Project } from "../project/project.ts";
import { ConflictError } from "../resolve/conflict.ts";
import { type Case, openCase } from "./attempt.ts";
import { findCure } from "./fix.ts";
import { clearRelaxing, linksBelow, relaxUntilLocked, withoutLinks } from "./relaxing.ts";
import type { Retry } from "./retry.ts";

interface Applied {
  project: Project;
  locked?: LockedEnvironment;
  isolated?: string[];
  conclusion?: string;
}

/** The case without the cures that its named packages have had so far. */
function startOver(problem: Case): Case {
  const { name, named } = problem;
  const unrelaxed = withoutLinks(problem, linksBelow(problem.old?.get(name), named));
  const project = named.reduce((edited, each) => removeIsolated(edited, name, each), unrelaxed);
  return { ...problem, project };
}

export async function applyCure(
  given: Case,
  cure: "fix" | "relax" | "isolate",
  test: string | undefined,
  retry: Retry,
): Promise<Applied> {
  const { name, named } = given;
  if (cure === "isolate") {
    const project = addIsolated(given.project, name, named);
    return { project: await clearRelaxing({ ...given, project }, named), isolated: named };
  }
  if (cure === "fix") return await findCure(startOver(given), test, retry);
  const [problem, start] = await openCase(startOver(given));
  if (start instanceof ConflictError) return await relaxUntilLocked(problem, start);
  notice(`No bound keeps ${listed(named) || "these packages"} out, so none is dropped`);
  return start;
}
