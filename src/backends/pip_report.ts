// Reads the report of `pip install --dry-run --report`.

import { UserError } from "../base/errors.ts";
import { fileNameIn, pathIn } from "../base/paths.ts";
import { assuming } from "../packaging/markers.ts";
import { normalizeName } from "../packaging/names.ts";
import { parseRequirement, type Requirement, type Source } from "../packaging/requirements.ts";
import { anyOf, reach } from "../project/lock/graph.ts";
import type { LockedPackage } from "../project/lock/model.ts";
import { isLocal } from "./network.ts";

interface ReportItem {
  metadata: { name: string; version: string; requires_dist?: string[] };
  is_direct: boolean;
  download_info: {
    url: string;
    subdirectory?: string;
    vcs_info?: { vcs: string; commit_id: string };
    archive_info?: { hash?: string; hashes?: { sha256?: string } };
  };
}

function sourceOf(
  { is_direct, download_info: { url, subdirectory, vcs_info } }: ReportItem,
): Source {
  const fragment = subdirectory ? `#subdirectory=${encodeURI(subdirectory)}` : "";
  if (!is_direct) return {};
  if (vcs_info) {
    return {
      url: `${vcs_info.vcs}+${
        url.replace("file://localhost/", "file:///")
      }@${vcs_info.commit_id}${fragment}`,
    };
  }
  return isLocal(url) ? { path: pathIn(url)! } : { url: url + fragment };
}

/** pip has accepted the metadata, so an edge that is no PEP 508 still counts by its name. */
function readEdge(text: string): Requirement {
  try {
    const { name, extras, marker } = parseRequirement(text);
    return { name, extras, marker, specifiers: "" };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return parseRequirement(text.replace(/^([\w.-]+)[^;]*/, "$1"));
  }
}

function readItem(item: ReportItem): LockedPackage {
  const { url, archive_info: archive } = item.download_info;
  const hex = archive?.hashes?.sha256 ?? /^sha256=(.*)/.exec(archive?.hash ?? "")?.[1];
  return {
    name: normalizeName(item.metadata.name),
    version: item.metadata.version,
    ...sourceOf(item),
    dependencies: (item.metadata.requires_dist ?? []).map(readEdge),
    artifacts: archive ? { [fileNameIn(url)]: hex ? `sha256:${hex}` : "" } : {},
  };
}

/** Drops the edges of extras that nobody asks for. */
function pruneExtras(packages: LockedPackage[], roots: Requirement[]): void {
  const wanted = reach(packages, roots).packages;
  for (const entry of packages) {
    const extras = [...wanted.get(entry)?.extras ?? [""]];
    entry.dependencies = entry.dependencies
      .filter(({ marker }) => extras.some((extra) => assuming(marker, { extra }) !== false));
    entry.marker = anyOf(wanted.get(entry)?.conditions ?? []);
  }
}

/** The resolved packages, each with the one file that pip chose. */
export function readReport(path: string, roots: Requirement[]): LockedPackage[] {
  const items: ReportItem[] = JSON.parse(Deno.readTextFileSync(path)).install;
  const packages = items.map(readItem);
  pruneExtras(packages, roots);
  return packages;
}
