// A build: one installed wheel, alone in its folder. docs/store.md describes the format.

import { listFolder, readJson, readText } from "../base/files.ts";
import { isConfined } from "../base/paths.ts";
import { settings } from "../project/config/settings.ts";

export const BUILD_INFO = ".envknit/build.json";
export const BUILD_FILES = ".envknit/files.json";
/** Where a build keeps what belongs beside `site-packages` rather than in it. */
export const PREFIX = ".envknit/prefix/";

export interface BuildInfo {
  format: 1;
  name: string;
  version: string;
  origin: string;
  tags: string[];
  native: boolean;
  /** The name of its `.dist-info` folder. */
  metadata?: string;
}

export interface Build extends BuildInfo {
  path: string;
}

export interface FileList {
  /** Paths are relative to the build, and hashes are spelled as in a RECORD. */
  files: [path: string, hash: string][];
  /** The files that start with `#!python`, which each view points at its own interpreter. */
  scripts: string[];
}

export function versionFolder(name: string, version: string): string {
  return `${settings().packagesDir}/${name}/${version}`;
}

export function readBuild(path: string): Build | undefined {
  const info = readJson<BuildInfo>(`${path}/${BUILD_INFO}`);
  return info?.format === 1 ? { ...info, path } : undefined;
}

/** A file of the build's `.dist-info` folder; empty where there is none. */
export function readMetadataFile(path: string, name: string): string {
  return readText(`${path}/${readBuild(path)?.metadata}/${name}`) ?? "";
}

/** The values of one field of the build's METADATA. */
export function metadataFields(path: string, field: string): string[] {
  const [headers = ""] = readMetadataFile(path, "METADATA").split(/\r?\n\r?\n/, 1);
  return [...headers.matchAll(new RegExp(`^${field}: *(.*)`, "gim"))].map(([, value]) => value!);
}

export function readFileList(file: string): FileList | undefined {
  const list = readJson<FileList>(file);
  return Array.isArray(list?.files) && list.files.every(([path]) => isConfined(path))
    ? list
    : undefined;
}

export function buildsOf(name: string, version: string): Build[] {
  const folder = versionFolder(name, version);
  return listFolder(folder).flatMap((each) => readBuild(`${folder}/${each}`) ?? []);
}

/** Every name and version that has a folder in the store. */
export function storedVersions(): { name: string; version: string }[] {
  const root = settings().packagesDir;
  return listFolder(root).filter((name) => !name.startsWith("."))
    .flatMap((name) => listFolder(`${root}/${name}`).map((version) => ({ name, version })));
}

export function isExtension(path: string): boolean {
  // A bundled C library, such as numpy.libs/libgfortran.so.5, is no module.
  return /^(\w+\/)*\w+(\.(cp|pypy|abi3)[\w-]*)?\.(so|pyd)$/.test(path);
}

/** Where a file of a build belongs in a virtualenv. */
export function placeInView(path: string, sitePackages: string): string {
  return path.startsWith(PREFIX) ? path.slice(PREFIX.length) : `${sitePackages}/${path}`;
}

/** The reverse of `placeInView`. */
export function pathInBuild(place: string, sitePackages: string): string {
  return place.startsWith(`${sitePackages}/`)
    ? place.slice(sitePackages.length + 1)
    : PREFIX + place;
}
