// Reads what an installer left in a `site-packages` folder.

import { listFolder, readText } from "../base/files.ts";
import { normalizeName } from "../packaging/names.ts";

export interface Distribution {
  name: string;
  version: string;
  /** The name of its `.dist-info` folder. */
  info: string;
  /** By path as RECORD spells it, relative to `site-packages`. */
  files: Map<string, { hash?: string; size?: number }>;
}

function readRecord(text: string): Distribution["files"] {
  const files: Distribution["files"] = new Map();
  // Only the path can hold a comma, so the fields are cut from the right.
  for (const line of text.split(/\r?\n/)) {
    const last = line.lastIndexOf(",");
    const first = line.lastIndexOf(",", last - 1);
    const [path, size] = [line.slice(0, first), line.slice(last + 1)];
    if (first < 1 || !/^\d*$/.test(size)) continue;
    const hasHash = /^sha256=[\w-]{43}=?$/.test(line.slice(first + 1, last));
    files.set(path.startsWith('"') ? path.slice(1, -1).replaceAll('""', '"') : path, {
      hash: hasHash ? line.slice(first + 8, first + 51) : undefined,
      size: size ? Number(size) : undefined,
    });
  }
  return files;
}

/** Reads each RECORD only when its turn comes. */
export function* eachDistributionIn(sitePackages: string): Generator<Distribution> {
  for (const info of listFolder(sitePackages)) {
    const [, name, version] = /^(.+)-([^-]+)\.dist-info$/.exec(info) ?? [];
    if (name === undefined || version === undefined) continue;
    const files = readRecord(readText(`${sitePackages}/${info}/RECORD`) ?? "");
    yield { name: normalizeName(name), version, info, files };
  }
}

export function distributionsIn(sitePackages: string): Distribution[] {
  return [...eachDistributionIn(sitePackages)];
}
