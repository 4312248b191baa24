// Refuses a new private copy whose native code cannot share a process with the other version.

import { UserError } from "../base/errors.ts";
import { pythonIn } from "../base/files.ts";
import { capture } from "../base/subprocess.ts";
import { commandFor, commandLine } from "../base/wording.ts";
import { installSelection, type Selection } from "../launch/prepare.ts";
import { formatRequirement } from "../packaging/requirements.ts";
import { rootsOf } from "../project/lock/graph.ts";
import { label, type LockedPackage } from "../project/lock/model.ts";
import { readBuild } from "../store/builds.ts";

interface Inseparable {
  name: string;
  version: string;
  privateTo: string;
  cause: string;
}

/**
 * The store must hold the selection's copies. A copy that `before` has already is let be, so that
 * it does not block every other change.
 */
export async function refuseInseparable(
  selection: Selection,
  before: LockedPackage[],
): Promise<void> {
  const { target, viewPackages } = selection;
  const isNew = (copy: { name: string; version: string }): boolean =>
    !before.some((entry) => entry.privateTo && label(entry) === label(copy));
  const isSuspect = viewPackages.some((pkg) =>
    pkg.routing?.isOutside && isNew(pkg) && readBuild(pkg.path)?.native
  );
  if (!isSuspect) return;
  const { view } = await installSelection(selection);
  // The runtime does the loading, so it is the one that knows what it cannot load.
  const answer = await capture([pythonIn(view), "-I", "-m", "envknit._for_cli.inseparable"]);
  if (!answer.ok) {
    throw new UserError("cannot check the private copies' native code", {
      detail: answer.stderr,
      hint: "run `envknit verify --repair`",
    });
  }
  const copy = (JSON.parse(answer.stdout.trim().split("\n").at(-1)!) as Inseparable[]).find(isNew);
  if (copy === undefined) return;
  const owner = viewPackages.find(({ name, routing }) =>
    name === copy.privateTo && !routing?.privateTo
  )!;
  const asked = rootsOf(target.environment).find(({ name }) => name === owner.name);
  const add = commandFor("add", owner.name, asked ? formatRequirement(asked) : owner.name);
  throw new UserError(`${owner.name} cannot keep its own ${label(copy)} in the same process`, {
    detail: copy.cause,
    hint: `run it in a process of its own:\n  ${commandLine(add)}\n` +
      `  with envknit.worker("${owner.name}", "${owner.version}") as module: ...`,
  });
}
