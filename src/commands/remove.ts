import { UserError } from "../base/errors.ts";
import { notice } from "../base/output.ts";
import { commandLine, shellQuote } from "../base/wording.ts";
import { withoutPrivatePins } from "../cures/private_pins.ts";
import { OFFLINE, ONE_ENV } from "../launch/options.ts";
import { normalizeName } from "../packaging/names.ts";
import { environmentNamed } from "../project/config/model.ts";
import { removeIsolated } from "../project/edit/isolate.ts";
import {
  entriesOf,
  isListed,
  type ListKey,
  PACKAGE_LISTS,
  removeEntries,
} from "../project/edit/requirements.ts";
import { rootsOf } from "../project/lock/graph.ts";
import { lockedNameOf } from "../project/lock/staleness.ts";
import { hatchNamesIn } from "../project/other_tools/hatch/environments.ts";
import { projectAt } from "../project/other_tools/pyproject/file.ts";
import { changeEnvironment, type ChangeOptions } from "./shared/change.ts";
import { knownPackage } from "./shared/locked.ts";
import { type CommandSpec, NO_INSTALL } from "./shared/spec.ts";

interface Options extends ChangeOptions {
  dev?: boolean;
}

async function run(names: string[], options: Options): Promise<void> {
  await changeEnvironment(options, async (project, name, lock) => {
    const before = project;
    const environment = environmentNamed(project.config, name);
    const locked = lock?.get(name);
    const keys: readonly ListKey[] = options.dev ? ["dev_packages"] : PACKAGE_LISTS;
    const namesIn = (key: ListKey): string[] =>
      entriesOf(before, name, key).map((entry) => lockedNameOf(entry, locked));
    for (const typed of names) {
      const wanted = normalizeName(typed);
      const key = keys.find((each) => namesIn(each).includes(wanted));
      if (key !== undefined) {
        const stays = PACKAGE_LISTS.some((each) => each !== key && namesIn(each).includes(wanted));
        if (!stays) {
          project = removeIsolated(project, name, wanted);
          const [rest, notices] = withoutPrivatePins(
            project,
            name,
            [wanted],
            locked?.packages ?? [],
          );
          notices.forEach((line) => notice(line));
          project = rest;
        }
        project = removeEntries(
          project,
          name,
          key,
          (entry) => lockedNameOf(entry, locked) === wanted,
        );
        continue;
      }
      const where = `in the ${
        options.dev ? "dev_packages" : "packages"
      } of environment \`${name}\``;
      const isInherited = rootsOf(environment).some((entry) => entry.name === wanted) &&
        !PACKAGE_LISTS.some((each) => namesIn(each).includes(wanted));
      if (isInherited && environment.extends !== undefined) {
        throw new UserError(
          `environment \`${name}\` has \`${typed}\` from \`${environment.extends}\`, which it extends`,
          {
            hint:
              "remove it there, or move what the two share into an environment that both extend",
          },
        );
      }
      const holder = project.pyprojects &&
        [...project.config.environments.keys()].find((other) =>
          other !== name && isListed(project, other, wanted)
        );
      if (holder) {
        throw new UserError(
          `\`${typed}\` is listed for environment \`${holder}\`, and not for \`${name}\``,
          {
            hint: `run \`${commandLine(["envknit", "remove", "--env", holder, wanted])}\``,
          },
        );
      }
      if (isInherited && project.pyprojects && hatchNamesIn(projectAt(project.root)).length > 0) {
        throw new UserError(`\`${typed}\` is not ${where}, as far as envknit can edit those`, {
          hint: "if it is listed for one of hatch's environments, take it out there",
        });
      }
      if (locked?.packages.some((entry) => entry.name === wanted)) {
        throw new UserError(`\`${typed}\` is not ${where}`, {
          hint: `\`envknit why ${shellQuote(wanted)}\` shows what needs it`,
        });
      }
      knownPackage(typed, keys.flatMap(namesIn).map((each) => ({ name: each })), where);
    }
    if (environmentNamed(project.config, name).relax.length === 0) return { project };
    const { clearRelaxing } = await import("../cures/relaxing.ts");
    const problem = { project, name, old: lock, named: [], offline: options.offline };
    return { project: await clearRelaxing(problem, names.map(normalizeName)) };
  });
}

export const command: CommandSpec<Options> = {
  name: "remove",
  summary: "Remove packages, then lock and install",
  examples: ["envknit remove httpx", "envknit remove --dev pytest"],
  arguments: { "<names...>": "the packages to remove" },
  completes: "package",
  options: [
    ONE_ENV,
    { flags: "--dev", help: "remove from dev_packages only" },
    NO_INSTALL,
    OFFLINE,
  ],
  run,
};
