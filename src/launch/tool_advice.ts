// Tells the user when a command's tool is not the environment's, and where the project has it.

import { UserError } from "../base/errors.ts";
import { joinPathList } from "../base/files.ts";
import { warn } from "../base/output.ts";
import { currentFolder } from "../base/paths.ts";
import { commandFor, commandLine } from "../base/wording.ts";
import { normalizeName } from "../packaging/names.ts";
import { environmentsWith, findEnvironment } from "../project/config/model.ts";
import { rootsOf } from "../project/lock/graph.ts";
import { lockedAs } from "../project/lock/model.ts";
import type { LockedProject } from "../resolve/refresh.ts";
import { describeInterpreter, type Interpreter } from "../toolchains/interpreter.ts";
import { commandFile, type Launch, searchPathFor } from "./compose.ts";
import { startFailure } from "./exec.ts";
import { outsideTools } from "./outside_tools.ts";

/** The flags with which a run has `program`, if one of the project's lists seems to bring it. */
function adviseOnList(
  program: string,
  { environment: current, noDev }: Launch,
  locked: LockedProject | undefined,
): string | undefined {
  if (locked === undefined) return undefined;
  const { project: { config }, lock } = locked;
  const tool = normalizeName(program);
  const isNamesake = (name: string): boolean => name === tool;
  // `sphinx-build` comes from sphinx, and pytest-cov brings `pytest`.
  const isRelated = (name: string): boolean =>
    tool.startsWith(`${name}-`) || name.startsWith(`${tool}-`);
  const ownDev = findEnvironment(config, current)?.devPackages ?? [];
  if (noDev && ownDev.some(({ name }) => isNamesake(name))) {
    return `${program} is a dev package, so run it without --no-dev`;
  }
  const present = new Set(lockedAs(lock, current).packages.map(({ name }) => name));
  const [holder] = [isNamesake, isRelated].flatMap((brings) =>
    environmentsWith(config, config.derivable ?? []).filter((each) =>
      [...rootsOf(each), ...lockedAs(lock, each.name).packages]
        .some(({ name }) => !present.has(name) && brings(name))
    )
  );
  if (holder === undefined) return undefined;
  const list = [...config.additions ?? []].find(([, name]) => name === holder.name)?.[0];
  const [kind, flag] = list === undefined
    ? ["environment", "--env"]
    : config.extras?.includes(list)
    ? ["extra", "--extra"]
    : ["group", "--group"];
  const name = list ?? holder.name;
  return `the ${kind} \`${name}\` has it, so run it with \`${commandLine([flag, name])}\``;
}

/**
 * Warns of each Python tool that `command` takes from outside the environment. Where the user has
 * named a Python, a tool on another version is an error.
 */
export async function checkTools(
  command: string[],
  launch: Launch,
  wanted: Interpreter,
  locked: LockedProject | undefined,
): Promise<void> {
  const { environment } = launch;
  const path = searchPathFor(launch);
  const isAbsent = !launch.isScript && commandFile(command[0]!, path) === undefined;
  const advice = isAbsent ? adviseOnList(command[0]!, launch, locked) : undefined;
  if (advice) throw startFailure(command[0]!, environment, joinPathList(path), advice);
  for (const { program, file, python, isChosen } of outsideTools(command, launch)) {
    const version = (await describeInterpreter(python, currentFolder()))?.markers.python_version;
    const add = commandLine(commandFor("add", environment, "--dev", program));
    const hint = isChosen
      ? "name the tool without a path or a version, or drop --python"
      : adviseOnList(program, launch, locked) ??
        (locked ? `add the package that provides it: \`${add}\`` : "bring it with --with");
    const lacks = `environment \`${environment}\` has no ${program}`;
    const asked = wanted.markers.python_version;
    if (launch.namesPython && version !== asked) {
      const runs = `${file} runs on ${version ? `Python ${version}` : python}, not on ${asked}`;
      throw new UserError(isChosen ? runs : `${lacks}, and ${runs}`, { hint });
    }
    if (isChosen) continue;
    const other = version ? `Python ${version} and its` : "another Python's";
    warn(`${lacks}, so ${file} runs, with ${other} packages`, hint);
  }
}
