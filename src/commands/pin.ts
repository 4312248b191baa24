import { notice, warn } from "../base/output.ts";
import { count } from "../base/wording.ts";
import { OFFLINE, ONE_ENV } from "../launch/options.ts";
import { exactly, hasSource } from "../packaging/requirements.ts";
import { satisfies } from "../packaging/versions.ts";
import { environmentNamed } from "../project/config/model.ts";
import {
  addEntries,
  isRewritable,
  PACKAGE_LISTS,
  rewriteEntries,
} from "../project/edit/requirements.ts";
import { lockedAs } from "../project/lock/model.ts";
import { lockEnvironments } from "../resolve/lock_environments.ts";
import { findStale } from "../resolve/refresh.ts";
import { changeEnvironment, type ChangeOptions } from "./shared/change.ts";
import { knownPackage } from "./shared/locked.ts";
import type { CommandSpec } from "./shared/spec.ts";

async function run(typed: string[], options: ChangeOptions): Promise<void> {
  const pinned = new Set<string>();
  await changeEnvironment({ ...options, install: false }, async (project, name, old) => {
    const environments = [environmentNamed(project.config, name)];
    const [required, { offline }] = [[name], options];
    const stale = await findStale(project, old, environments, { required, offline });
    const due = stale.has(name) ? environments : [];
    const lock = await lockEnvironments(project, old, { due, required }, { offline });
    const { packages } = lockedAs(lock, name);
    const names = typed.map((each) => knownPackage(each, packages, `in environment \`${name}\``));
    const versionOf = (wanted: string, specifiers = "", owner?: string): string | undefined => {
      const entries = packages.filter((entry) =>
        entry.name === wanted && entry.privateTo === owner && satisfies(entry.version, specifiers)
      );
      if (entries.length > 1) {
        warn(
          `${wanted} stays unpinned: it is locked at ${
            entries.map(({ version }) => version).join(" and ")
          }`,
          "set python_version to one Python, or write one requirement for each marker",
        );
      }
      if (entries.length !== 1 || hasSource(entries[0]!)) return undefined;
      pinned.add(wanted);
      return entries[0]!.version;
    };
    project = rewriteEntries(project, name, PACKAGE_LISTS, (entry) => {
      const version = (names.length === 0 || names.includes(entry.name)) &&
        versionOf(entry.name, entry.specifiers);
      return version ? { ...entry, specifiers: `==${version}` } : entry;
    });
    const constraints = [...new Set(names)].flatMap((each) => {
      const shared = isRewritable(project, name, each) ? undefined : versionOf(each);
      const owners = new Set(
        packages.filter((entry) => entry.name === each).map((entry) => entry.privateTo),
      );
      // A constraint binds every copy that can meet it, so the shared one has to be pinned first.
      if (owners.delete(undefined) && !pinned.has(each)) return [];
      const versions = new Set([shared, ...[...owners].map((owner) => versionOf(each, "", owner))]);
      return [...versions].flatMap((version) => version ? [exactly(each, version)] : []);
    });
    return { project: addEntries(project, name, "constraints", constraints), seed: lock };
  });
  notice(`Pinned ${count(pinned.size, "package")}`);
}

export const command: CommandSpec<ChangeOptions> = {
  name: "pin",
  summary: "Write the locked versions into the config",
  details:
    "A private copy, or a dependency that the config does not list, is pinned under `constraints`.",
  examples: ["envknit pin", "envknit pin urllib3"],
  arguments: { "[names...]": "the packages (default: all that the config lists)" },
  completes: "package",
  options: [ONE_ENV, OFFLINE],
  run,
};
