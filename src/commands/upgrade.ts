import { usageError } from "../base/errors.ts";
import { notice } from "../base/output.ts";
import { OFFLINE, ONE_ENV } from "../launch/options.ts";
import { exactly, type Requirement } from "../packaging/requirements.ts";
import { clausesOf, isValidVersion } from "../packaging/versions.ts";
import { environmentNamed } from "../project/config.ts";
import {
  addEntries,
  isRewritable,
  PACKAGE_LISTS,
  removeEntries,
  rewriteEntries,
} from "../project/requirement_edits.ts";
import { rootsOf } from "../project/graph.ts";
import type { Project } from "../project/project.ts";
import { changeEnvironment, type ChangeOptions } from "./shared/change.ts";
import { knownPackage } from "./shared/locked.ts";
import { type CommandSpec, NO_INSTALL } from "./shared/spec.ts";

interface Options extends ChangeOptions {
  version?: string;
}

/** `==1.*` is a range, and stays. */
function withoutPin(specifiers: string): string {
  return clausesOf(specifiers).filter((clause) => !/^==[^*]*$/.test(clause)).join(",");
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
  const changes = await changeEnvironment(options, (before, name, lock) => {
    const known = [
      ...rootsOf(environmentNamed(before.config, name)),
      ...lock?.get(name)?.packages ?? [],
    ];
    names = typed.map((each) => knownPackage(each, known, `in environment \`${name}\``));
    const project = unpin(before, name, names);
    return {
      project: version ? pinTo(project, name, names[0]!, version) : project,
      update: names.length > 0 ? names : "all",
    };
  });
  for (
    const name of version
      ? []
      : names.filter((each) => !changes.some((change) => change.name === each))
  ) {
    notice(
      `No newer ${name} fits the other requirements; with --version you see what rules one out`,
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
