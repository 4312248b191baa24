import { usageError } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import { notice } from "../base/output.ts";
import { currentFolder } from "../base/paths.ts";
import { closest, shellQuote } from "../base/wording.ts";
import { type AddFlags, retryOfAdd } from "../cures/retry.ts";
import { OFFLINE, ONE_ENV } from "../launch/options.ts";
import { normalizeName } from "../packaging/names.ts";
import {
  formatRequirement,
  parseRequirement,
  type Requirement,
} from "../packaging/requirements.ts";
import { satisfies } from "../packaging/versions.ts";
import {
  environmentNamed,
  findEnvironment,
  isCombination,
  partThatLists,
  rebase,
} from "../project/config/model.ts";
import { applyImport, reportDropped } from "../project/edit/imported.ts";
import { createEnvironment, refuseCombined, setInEnvironment } from "../project/edit/keys.ts";
import { withGroup } from "../project/edit/pyproject.ts";
import { addEntries, entriesOf, removeEntries } from "../project/edit/requirements.ts";
import { rootsOf } from "../project/lock/graph.ts";
import { type Lock, sortedTexts } from "../project/lock/model.ts";
import { inPlaceOfRelaxed } from "../project/lock/relaxed.ts";
import type { Imported } from "../project/other_tools/imported.ts";
import { readListedPackages } from "../project/other_tools/readers.ts";
import type { Project } from "../project/project.ts";
import { withName } from "../resolve/environment.ts";
import { inEnvironment } from "../resolve/lock_environments.ts";
import { targetFor } from "../resolve/target.ts";
import { changeEnvironment, type Edit } from "./shared/change.ts";
import { checkCureFlags, type CureOptions, FIX_OPTIONS } from "./shared/cure_options.ts";
import { BACKEND, type CommandSpec, NO_INSTALL } from "./shared/spec.ts";

type AddOptions = AddFlags & CureOptions;

function withEnvironment(project: Project, name: string, backend: string | undefined): Project {
  const existing = findEnvironment(project.config, name);
  if (existing) {
    return backend && backend !== existing.backend
      ? setInEnvironment(project, name, ["backend"], backend)
      : project;
  }
  const similar = closest(name, [...project.config.environments.keys()]);
  notice(`Creating environment ${name}${similar ? `, beside the similar ${similar}` : ""}`);
  // On the default environment's Python, its packages can be used in process from there.
  const python_version = project.pyprojects
    ? undefined
    : project.config.environments.get("default")?.pythonVersion;
  return createEnvironment(project, name, { python_version, backend });
}

/** A package that production needs no longer belongs among the dev packages. */
function promote(project: Project, name: string, added: Requirement[]): Project {
  const packages = entriesOf(project, name, "packages");
  const isMoving = (entry: Requirement): boolean =>
    added.some((each) => each.name === entry.name && !each.marker) &&
    !packages.some((each) => each.name === entry.name);
  const moving = entriesOf(project, name, "dev_packages").filter(isMoving);
  for (const entry of moving) notice(`Moving ${entry.name} from dev_packages to packages`);
  // Adding comes first, since `isolate` must name a listed package at every step.
  return removeEntries(
    addEntries(project, name, "packages", moving),
    name,
    "dev_packages",
    isMoving,
  );
}

/**
 * The environment whose list takes the package `wanted`. In a combination that is the part that
 * lists it already, and a new dev package goes to the first part.
 */
function listOwner(project: Project, name: string, wanted: string, isDev = false): string {
  if (!isCombination(project.config, name)) return name;
  const lister = partThatLists(project.config, name, wanted);
  if (lister === undefined && !isDev) refuseCombined(project, name);
  return lister ?? name.split("+")[0]!;
}

/** A pin on the command line replaces a line of the `-r` files that rules it out, hashes and all. */
function overrule(imported: Imported, typed: Requirement[]): Imported {
  const packages = imported.packages.filter((line) => {
    const pin = typed.find(({ name, marker, specifiers }) => {
      const version = /^==([^=*,]+)$/.exec(specifiers)?.[1];
      const isSameLine = name === line.name && marker === line.marker;
      return isSameLine && version !== undefined && !satisfies(version, line.specifiers);
    });
    if (pin) notice(`Taking ${formatRequirement(pin)} in place of ${formatRequirement(line)}`);
    return pin === undefined;
  });
  const hashes = new Map(imported.hashes);
  for (const { name } of imported.packages) {
    if (!packages.some((each) => each.name === name)) hashes.delete(name);
  }
  return { ...imported, packages, hashes };
}

/** Words that are valid names, but that nobody means as one. */
function refuseSlip(spec: string): void {
  if (/^[^\s@]*\.(txt|in)$/.test(spec) && (/^requirements/.test(spec) || stat(spec)?.isFile)) {
    throw usageError(
      `${spec} is a file, not a package`,
      `add what it lists with \`envknit add -r ${shellQuote(spec)}\``,
    );
  }
  if (/^\d+(\.\d+)+$/.test(spec)) {
    throw usageError(
      `${spec} is a version, not a package`,
      `write it after the name, as in \`httpx==${spec}\``,
    );
  }
}

/** The group `dev` is what --dev adds to, and any other is the environment of its name. */
function withGroupChosen({ group, ...options }: AddOptions): AddOptions {
  if (group === undefined) return options;
  if (options.env !== undefined || options.dev) {
    throw usageError(
      `--group and --${options.dev ? "dev" : "env"} exclude each other`,
      "drop one of them",
    );
  }
  const name = normalizeName(group);
  return name === "dev" ? { ...options, dev: true } : { ...options, env: name, group: name };
}

async function run(specs: string[], given: AddOptions): Promise<void> {
  const options = withGroupChosen(given);
  const cure = checkCureFlags(options);
  if (specs.length === 0 && !options.requirement) {
    throw usageError(
      "nothing to add",
      "name a package, as in `envknit add httpx`, or a file with -r",
    );
  }
  if (specs.length === 0 && cure === "isolate") {
    throw usageError(
      "--isolate applies to the packages that the command names, and it names none",
      "name the one that pins an old version, as in `envknit add --isolate NAME -r FILE`",
    );
  }
  specs.forEach(refuseSlip);
  const typed = specs.map((spec) => parseRequirement(options.editable ? `-e ${spec}` : spec));
  const imported = overrule(readListedPackages(options.requirement ?? []), typed);
  await changeEnvironment(
    { ...options, takesCombination: !options.requirement },
    async (before: Project, name: string, lock: Lock | undefined): Promise<Edit> => {
      let project = withEnvironment(
        options.group ? withGroup(before, name) : before,
        name,
        options.backend,
      );
      // The file's index options go in first, since learning a source's name may need them.
      project = applyImport(project, name, { ...imported, packages: [] });
      const environment = environmentNamed(project.config, name);
      const inputs = lock?.get(name)?.inputs;
      const named = async (
        requirement: Requirement,
        known: Requirement[] = [],
      ): Promise<Requirement> =>
        requirement.name ? requirement : await inEnvironment(name, "lock", async () =>
          withName(
            requirement,
            await targetFor(environment, project.root, options.offline),
            known,
          ));
      const requirements: Requirement[] = [];
      const asked = cure === "isolate"
        ? typed.flatMap((each) => inPlaceOfRelaxed(each, lock?.get(name)))
        : typed;
      for (const each of [...imported.packages, ...asked]) {
        requirements.push(await named(rebase(each, currentFolder(), project.root)));
      }
      const names = requirements.slice(imported.packages.length).map((each) => each.name);
      // To cure a package that is there already, its name is enough, and its entry stays as it is.
      const present: string[] = [];
      for (const entry of cure ? rootsOf(environment) : []) {
        present.push((await named(entry, inputs && rootsOf(inputs))).name);
      }
      let added = requirements.filter((each) => !present.includes(formatRequirement(each)));
      if (options.dev) {
        // A requirements file for development usually includes the one for production.
        const listed = new Set(sortedTexts(environmentNamed(project.config, name).packages));
        added = added.filter((each) => !listed.has(formatRequirement(each)));
      }
      const byOwner = Map.groupBy(
        added,
        (each) => listOwner(project, name, each.name, options.dev),
      );
      for (const [owner, entries] of byOwner) {
        project = options.dev
          ? addEntries(project, owner, "dev_packages", entries)
          : addEntries(promote(project, owner, entries), owner, "packages", entries);
      }
      const words = asked.map((each) => specs[typed.indexOf(each)] ?? each.name);
      const retry = retryOfAdd(new Map(words.map((word, at) => [word, names[at]!])), options);
      const edit = { project, hashes: imported.hashes, added: names, retry };
      if (cure === undefined) return edit;
      const { applyCure } = await import("../cures/apply.ts");
      const problem = { project, name, old: lock, named: names, offline: options.offline };
      return { ...edit, ...await applyCure(problem, cure, options.test, retry) };
    },
  );
  reportDropped(imported);
}

export const command: CommandSpec<AddOptions> = {
  name: "add",
  summary: "Add packages, then lock and install",
  details:
    "The environment is created if it is new. If anything fails, the config and the lock stay as they were.",
  examples: [
    "envknit add 'httpx[http2]>=0.27'",
    "envknit add --dev ruff pytest",
    "envknit add --env legacy requests==2.28.2",
    "envknit add --fix sphinx-rtd-theme==2.0.0",
    "envknit add --fix --test 'pytest -x' anthropic==0.3.6",
    "envknit add --editable .",
    "envknit add -r requirements.txt",
  ],
  arguments: { "[specs...]": "PEP 508 requirements, URLs or paths" },
  completes: "file",
  options: [
    ONE_ENV,
    { flags: "--dev", help: "add to dev_packages" },
    { flags: "--group <name>", help: "add to this dependency group of pyproject.toml" },
    ...FIX_OPTIONS,
    { flags: "--relax", help: "drop the bounds that keep these packages out" },
    { flags: "--isolate", help: "let these packages keep their own copy of what conflicts" },
    { flags: "-e, --editable", help: "run the code of these local folders in place" },
    {
      flags: "-r, --requirement <file>",
      help: "add all that a requirements file or a pyproject.toml lists",
      kind: "list",
      completes: "file",
    },
    BACKEND,
    NO_INSTALL,
    OFFLINE,
  ],
  run,
};
