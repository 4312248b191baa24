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
  for (const [, path, hash, size] of text.matchAll(/^(.+),([^,\n]*),(\d*)\r?$/gm)) {
    files.set(path!.startsWith('"') ? path!.slice(1, -1).replaceAll('""', '"') : path!, {
      hash: /^sha256=([\w-]{43})=?$/.exec(hash!)?.[1],
      size: size ? Number(size) : undefined,
    });
  }
  return files;
}

export function distributionsIn(sitePackages: string): Distribution[] {
  return listFolder(sitePackages).flatMap((info) => {
    const [, name, version] = /^(.+)-([^-]+)\.dist-info$/.exec(info) ?? [];
    if (name === undefined || version === undefined) return [];
    const files = readRecord(readText(`${sitePackages}/${info}/RECORD`) ?? "");
    return [{ name: normalizeName(name), version, info, files }];
  });
}
