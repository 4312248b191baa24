import { usageError } from "../base/errors.ts";
import { exactly } from "../packaging/requirements.ts";
import { clausesOf, isValidVersion } from "../packaging/versions.ts";
import { environmentNamed } from "../project/config.ts";
import {
  addEntries,
  PACKAGE_LISTS,
  removeEntries,
  rewriteEntries,
} from "../project/config_edits.ts";
import { rootsOf } from "../project/graph.ts";
import type { Project } from "../project/project.ts";
import { changeEnvironment, type ChangeOptions } from "./shared/change.ts";
import { knownPackage } from "./shared/locked.ts";
import { type CommandSpec, NO_INSTALL, OFFLINE, ONE_ENV } from "./shared/spec.ts";

interface Options extends ChangeOptions {
  version?: string;
}

/** `==1.*` is a range, and stays. */
function withoutPin(specifiers: string): string {
  return clausesOf(specifiers).filter((clause) => !/^==[^*]*$/.test(clause)).join(",");
}

function pinTo(project: Project, name: string, wanted: string, version: string): Project {
  const pin = exactly(wanted, version);
  if (!rootsOf(environmentNamed(project.config, name)).some((entry) => entry.name === wanted)) {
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

function run(typed: string[], options: Options): Promise<void> {
  const { version } = options;
  if (version !== undefined && (typed.length !== 1 || !isValidVersion(version))) {
    throw usageError(
      "--version takes one package and one version",
      "write it like `envknit upgrade httpx --version 0.27.2`",
    );
  }
  return changeEnvironment(options, (project, name, lock) => {
    const known = [
      ...rootsOf(environmentNamed(project.config, name)),
      ...lock?.get(name)?.packages ?? [],
    ];
    const names = typed.map((each) => knownPackage(each, known, `in environment \`${name}\``));
    project = removeEntries(
      project,
      name,
      "constraints",
      (entry) => names.includes(entry.name) && withoutPin(entry.specifiers) === "",
    );
    if (version !== undefined) {
      return { project: pinTo(project, name, names[0]!, version), update: names };
    }
    project = rewriteEntries(
      project,
      name,
      PACKAGE_LISTS,
      (entry) =>
        names.length === 0 || names.includes(entry.name)
          ? { ...entry, specifiers: withoutPin(entry.specifiers) }
          : entry,
    );
    return { project, update: names.length > 0 ? names : "all" };
  });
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
