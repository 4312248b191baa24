import { realPath } from "../base/files.ts";
import { warn } from "../base/output.ts";
import { nameOf } from "../base/paths.ts";
import { storeFolder } from "../base/places.ts";
import { byteSize, count } from "../base/wording.ts";
import { normalizeName } from "../packaging/names.ts";
import { settings } from "../project/config/settings.ts";
import { label } from "../project/lock/model.ts";
import { openStore } from "../store/access.ts";
import { buildsOf, storedVersions, versionFolder } from "../store/builds.ts";
import { applyCleanup, findCleanup } from "../store/cleanup.ts";
import { diskUsage } from "../store/disk_usage.ts";
import { storedNodes } from "../store/node.ts";
import { ownEntries } from "../store/ownership.ts";
import { isUnmanagedFolder } from "../store/unmanaged_folders.ts";
import { printResult, table } from "./shared/print.ts";
import { type CommandSpec, JSON_OUTPUT } from "./shared/spec.ts";

/** `build` is null for a folder of EnvKnit 0.x. */
function storedPackages(): { name: string; version: string; build: string | null; path: string }[] {
  return storedVersions().flatMap(({ name, version }) => {
    const folder = versionFolder(name, version);
    return [
      ...isUnmanagedFolder(folder) ? [{ name, version, build: null, path: folder }] : [],
      ...buildsOf(name, version).map(({ path }) => ({ name, version, build: nameOf(path), path })),
    ];
  });
}

const list: CommandSpec<{ package?: string; json?: boolean }> = {
  name: "list",
  summary: "List the packages in the store",
  examples: ["envknit store list", "envknit store list --package numpy"],
  options: [
    { flags: "--package <name>", help: "only this package", completes: "package" },
    JSON_OUTPUT,
  ],
  async run(_, options) {
    await openStore();
    const packages = storedPackages().filter(({ name }) =>
      normalizeName(options.package ?? name) === normalizeName(name)
    );
    const rows = packages.map((
      { name, version, build },
    ) => [name, version, build ?? "(EnvKnit 0.x)"]);
    printResult(
      options.json,
      { packages },
      () => rows.length > 0 ? table([["Package", "Version", "Build"], ...rows]) : ["No packages"],
    );
  },
};

const stats: CommandSpec<{ json?: boolean }> = {
  name: "stats",
  summary: "Show what the store holds, and its size",
  examples: ["envknit store stats"],
  options: [JSON_OUTPUT],
  async run(_, { json }) {
    await openStore();
    const packages = storedPackages();
    const counts = {
      packages: new Set(packages.map(({ name }) => name)).size,
      versions: new Set(packages.map(label)).size,
      builds: packages.length,
      views: ownEntries("views").length,
      projects: ownEntries("projects").length,
      nodes: storedNodes().length,
    };
    const folders = [storeFolder(), settings().packagesDir];
    const { bytes } = diskUsage(folders.map((folder) => realPath(folder)));
    const rows = Object.entries({ path: storeFolder(), ...counts, size: byteSize(bytes) });
    printResult(
      json,
      { path: storeFolder(), ...counts, bytes },
      () => rows.map(([key, value]) => `${key.padEnd(9)} ${value}`),
    );
  },
};

export async function cleanUp(
  { dryRun, json }: { dryRun?: boolean; json?: boolean },
): Promise<void> {
  await openStore(dryRun ? "shared" : "exclusive");
  const cleanup = findCleanup();
  for (const { path, reason } of cleanup.unreadable) {
    warn(
      `keeping the packages of ${path}, which cannot be read: ${reason}`,
      "mend or delete that project",
    );
  }
  if (!dryRun) applyCleanup(cleanup);
  const builds = cleanup.builds.map(({ name, version, path }) => ({ name, version, path }));
  const data = {
    dry_run: dryRun ?? false,
    builds,
    views: cleanup.views,
    unreadable: cleanup.unreadable,
    freed_bytes: cleanup.freedBytes,
  };
  printResult(json, data, () => [
    ...builds.map((build) => `- ${label(build)}`),
    `${dryRun ? "Would remove" : "Removed"} ${count(builds.length, "build")}, ${
      count(cleanup.views.length, "view")
    } ` +
    `and the caches, freeing ${byteSize(cleanup.freedBytes)}`,
  ]);
}

const cleanup: CommandSpec<{ dryRun?: boolean; json?: boolean }> = {
  name: "cleanup",
  summary: "Delete what no project and no running command needs",
  examples: ["envknit store cleanup --dry-run"],
  options: [{ flags: "--dry-run", help: "say what would go, and delete nothing" }, JSON_OUTPUT],
  run: (_, options) => cleanUp(options),
};

export const command: CommandSpec = {
  name: "store",
  summary: "Inspect and clean the shared store",
  examples: ["envknit store stats", "envknit store cleanup"],
  subcommands: [list, stats, cleanup],
};
