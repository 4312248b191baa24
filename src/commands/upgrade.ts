import { usageError } from "../base/errors.ts";
import { notice } from "../base/output.ts";
import { commandFor, commandLine } from "../base/wording.ts";
import { adviseUpgrade } from "../cures/retry.ts";
import { OFFLINE, ONE_ENV } from "../launch/options.ts";
import { exactly, type Requirement } from "../packaging/requirements.ts";
import { clausesOf, isPin, isValidVersion } from "../packaging/versions.ts";
import { environmentNamed } from "../project/config/model.ts";
import {
  addEntries,
  isRewritable,
  PACKAGE_LISTS,
  removeEntries,
  rewriteEntries,
} from "../project/edit/requirements.ts";
import { rootsOf } from "../project/lock/graph.ts";
import type { Lock } from "../project/lock/model.ts";
import type { Project } from "../project/project.ts";
import { ConflictError } from "../resolve/conflict.ts";
import { newerAlone } from "../resolve/newest.ts";
import { changeEnvironment, type ChangeOptions, type Edit } from "./shared/change.ts";
import { knownPackage } from "./shared/locked.ts";
import { type CommandSpec, NO_INSTALL } from "./shared/spec.ts";

interface Options extends ChangeOptions {
  version?: string;
}

function withoutPin(specifiers: string): string {
  return clausesOf(specifiers).filter((clause) => !isPin(clause)).join(",");
}

function pinTo(project: Project, name: string, wanted: string, version: string): Project {
  const pin = exactly(wanted, version);
  if (!isRewritable(project, name, wanted)) {
    return addEntries(project, name, "constraints", [pin]);
  }
  return rewriteEntries(
    project,
    name,
    PACKAGE_LISTS,
    (entry) =>
      entry.name === wanted ? { ...pin, extras: entry.extras, marker: entry.marker } : entry,
  );
}

/** Drops the `==` pins of `names`, or of all that the config lists, and says so. */
function unpin(project: Project, name: string, names: string[]): Project {
  const loosened = (entry: Requirement): Requirement => {
    const specifiers = withoutPin(entry.specifiers);
    if (specifiers !== entry.specifiers) {
      notice(`Dropping the pin ${entry.name}${entry.specifiers} from the config`);
    }
    return { ...entry, specifiers };
  };
  project = removeEntries(
    project,
    name,
    "constraints",
    (entry) => names.includes(entry.name) && loosened(entry).specifiers === "",
  );
  return rewriteEntries(
    project,
    name,
    PACKAGE_LISTS,
    (entry) => names.length === 0 || names.includes(entry.name) ? loosened(entry) : entry,
  );
}

async function run(typed: string[], options: Options): Promise<void> {
  const { version } = options;
  if (version !== undefined && (typed.length !== 1 || !isValidVersion(version))) {
    throw usageError(
      "--version takes one package and one version",
      "write it like `envknit upgrade httpx --version 0.27.2`",
    );
  }
  let names: string[] = [];
  let isDev = false;
  const edit = (before: Project, name: string, lock: Lock | undefined): Edit => {
    const known = [
      ...rootsOf(environmentNamed(before.config, name)),
      ...lock?.get(name)?.packages ?? [],
    ];
    names = typed.map((each) => knownPackage(each, known, `in environment \`${name}\``));
    isDev = known.some((each) => each.name === names[0] && "dev" in each && each.dev);
    const project = unpin(before, name, names);
    return {
      project: version ? pinTo(project, name, names[0]!, version) : project,
      update: names.length > 0 ? names : "all",
    };
  };
  const { env = "default" } = options;
  const upgradeTo = (name: string, wanted: string): string[] =>
    commandFor("upgrade", env, name, "--version", wanted);
  const { changes, target, locked } = await changeEnvironment(options, edit).catch((error) => {
    if (!(error instanceof ConflictError) || version === undefined) throw error;
    throw adviseUpgrade(error, env, `${names[0]}==${version}`, isDev);
  });
  if (version !== undefined) return;
  for (const name of names.filter((each) => !changes.some((change) => change.name === each))) {
    const newer = await newerAlone(await target(), locked, name);
    notice(
      newer
        ? `${name} ${newer} does not fit the other packages; to see why, run \`${
          commandLine(upgradeTo(name, newer))
        }\``
        : `No newer ${name} was found that the config allows`,
    );
  }
}

export const command: CommandSpec<Options> = {
  name: "upgrade",
  summary: "Move packages to their newest versions",
  details:
    "It drops their == pins from the config and keeps ranges. `lock --update` leaves the config alone.",
  examples: ["envknit upgrade", "envknit upgrade httpx", "envknit upgrade httpx --version 0.27.2"],
  arguments: { "[names...]": "the packages (default: all)" },
  completes: "package",
  options: [
    ONE_ENV,
    { flags: "--version <version>", help: "pin the package to this version" },
    NO_INSTALL,
    OFFLINE,
  ],
  run,
};
