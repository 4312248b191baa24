// PEP 508 requirements, and the paths and bare URLs that pip accepts beside them.

import { fileUrl, isAbsolute, pathIn } from "../base/paths.ts";
import { platform } from "../base/platform/current.ts";
import { formatMarker, type Marker, readMarker } from "./markers.ts";
import { normalizeName } from "./names.ts";
import { Scanner } from "./scanner.ts";
import { clausesOf, isValidSpecifiers, normalizeVersion } from "./versions.ts";

/** Where a package comes from, if not from an index. */
export interface Source {
  url?: string;
  /** A local file or folder. */
  path?: string;
  editable?: boolean;
}

/** Whether a package comes from a URL or a path, and so from no index. */
export function hasSource({ url, path }: Source): boolean {
  return (url ?? path) !== undefined;
}

export interface Requirement extends Source {
  /** Normalised. Empty for a path or URL whose package is not known yet. */
  name: string;
  extras: string[];
  /** Comma-separated clauses; empty for any version. */
  specifiers: string;
  marker?: Marker;
  /**
   * Where Poetry's `||` leaves a gap that `specifiers` cannot: a version has to meet one of these.
   */
  alternatives?: string[];
}

const NAME = /[a-z0-9]([\w.-]*[a-z0-9])?/iy;
const ARCHIVE = /\.(whl|zip|tar\.gz|tgz|tar\.bz2)$/i;
const SCHEME = /^[a-z][a-z0-9+.-]*:\/\/|^file:/i;

export function isArchive(location: string): boolean {
  return ARCHIVE.test(location);
}

export function isVersionControl(url: string | undefined): boolean {
  return /^(git|hg|svn|bzr)\+/.test(url ?? "");
}

/**
 * Whether `url` stays one word in a requirements file, and no part of it can pass for a git option.
 */
export function isPlainUrl(url: string): boolean {
  return SCHEME.test(url) && !/[\s\\\p{Cc}]|(:\/\/|@)(-|%2d)/iu.test(url);
}

function readExtras(scanner: Scanner): string[] {
  if (!scanner.take(/\[/y) || scanner.take(/]/y)) return [];
  const extras = new Set<string>();
  do extras.add(normalizeName(scanner.expect(NAME, "the name of an extra"))); while (
    scanner.take(/,/y)
  );
  scanner.expect(/]/y, "`,` or `]`");
  return [...extras].sort();
}

function readSpecifiers(scanner: Scanner): string {
  const bracketed = scanner.take(/\(/y);
  const clauses: string[] = [];
  do {
    const clause = scanner.take(/[=~!<>]+[ \t]*[^\s,;)]*/y);
    if (clause === undefined) break;
    if (!isValidSpecifiers(clause)) {
      scanner.position -= clause.length;
      scanner.fail(`\`${clause}\` is no version specifier`);
    }
    clauses.push(...clausesOf(clause));
  } while (scanner.take(/,/y));
  if (bracketed) scanner.expect(/\)/y, "`)`");
  return clauses.join(",");
}

function sourceAt(scanner: Scanner, location: string): Source {
  if (!SCHEME.test(location)) {
    return /^[^/]+:\//.test(location) && !isAbsolute(location)
      ? scanner.fail("this URL has no valid scheme")
      : { path: platform.portable(location) };
  }
  if (!isPlainUrl(location)) {
    scanner.fail(
      "a URL cannot hold spaces or backslashes, nor a hostname or revision that starts with `-`",
    );
  }
  if (!/^file:/i.test(location)) return { url: location };
  return { path: pathIn(location) ?? scanner.fail("this file URL names no local path") };
}

/** A path may hold spaces and semicolons, so only a semicolon before a comparison ends it. */
const LOCATION = /.+?(?=[ \t]*$|[ \t]*;[ \t(]*(?:["']|[a-z_.]+[ \t]*(?:[=~!<>]|in\b|not\b)))/y;
const URL_TEXT = /[a-z][a-z0-9+.-]*:\/\/\S+?(?=;?[ \t]|$)/iy;

function readLocation(scanner: Scanner): string {
  return scanner.take(URL_TEXT) ?? scanner.expect(LOCATION, "a URL or a path");
}

function readUnnamed(scanner: Scanner): Requirement {
  const [, location, extras] = /^(.+?)(\[[\w ,.-]*])?$/.exec(readLocation(scanner))!;
  const wheel = /(?:^|\/)([\w.]+)-[^/]*\.whl(?:[?#]|$)/.exec(location!);
  const egg = /[#&]egg=([a-z0-9][\w.-]*)/i.exec(location!);
  return {
    name: normalizeName(egg?.[1] ?? wheel?.[1] ?? ""),
    extras: readExtras(new Scanner(extras ?? "", "requirement")),
    specifiers: "",
    ...sourceAt(scanner, location!.replace(/([#&])egg=[^&]*&?/, "$1").replace(/[#&]$/, "")),
  };
}

function readNamed(scanner: Scanner): Requirement {
  const name = normalizeName(scanner.expect(NAME, "a package name"));
  const extras = readExtras(scanner);
  if (!scanner.take(/@/y)) return { name, extras, specifiers: readSpecifiers(scanner) };
  const start = scanner.position;
  const location = readLocation(scanner);
  if (!/^[.~]|\//.test(location) && !isArchive(location) && !SCHEME.test(location)) {
    scanner.position = start;
    scanner.fail("`@` takes a URL or a path; a version follows `==`");
  }
  return { name, extras, specifiers: "", ...sourceAt(scanner, location) };
}

function isUnnamed(text: string): boolean {
  const word = /^[^\s@;[<>=!]*/.exec(text)![0];
  return /^[.~]|\//.test(word) || SCHEME.test(word) || isArchive(word);
}

export function parseRequirement(text: string): Requirement {
  const scanner = new Scanner(text.trim(), "requirement");
  const editable = scanner.take(/(-e[ \t]+|--editable[ \t=]+)/y) !== undefined;
  const rest = scanner.text.slice(scanner.position);
  if (rest.startsWith("-")) scanner.fail("this is an option, not a package");
  const bareFolder = editable && !rest.includes("@");
  const requirement = bareFolder || isUnnamed(rest) ? readUnnamed(scanner) : readNamed(scanner);
  if (scanner.take(/;/y)) requirement.marker = readMarker(scanner);
  scanner.expect(/$/y, "a version specifier, `;` or the end");
  if (editable && (requirement.path === undefined || isArchive(requirement.path))) {
    scanner.position = 0;
    scanner.fail("only a local folder can be editable");
  }
  return editable ? { ...requirement, editable } : requirement;
}

/** The text that `parseRequirement` reads back as `requirement`. */
export function formatRequirement(requirement: Requirement): string {
  const { name, extras, specifiers, url, path, editable, marker } = requirement;
  const brackets = extras.length > 0 ? `[${extras.join(",")}]` : "";
  const location = url ??
    (path === undefined || /^[./~]/.test(path) || isAbsolute(path) ? path : `./${path}`);
  let text = name + brackets + specifiers;
  if (location !== undefined) text = name ? `${text} @ ${location}` : location + brackets;
  if (marker) text += `${location === undefined ? "" : " "}; ${formatMarker(marker)}`;
  return editable ? `-e ${text}` : text;
}

/** A requirement for exactly one version. */
export function exactly(name: string, version: string): Requirement {
  return { name, extras: [], specifiers: `==${version}` };
}

/** Unlike `exactly`, this is not met by a local version such as 1.0+cpu. */
export function precisely(name: string, version: string): Requirement {
  return { name, extras: [], specifiers: `===${normalizeVersion(version)}` };
}

/** `requirement` in strict PEP 508, for another tool to read. */
export function standardForm({ path, ...requirement }: Requirement): string {
  return formatRequirement({
    ...requirement,
    editable: false,
    url: path ? fileUrl(path) : requirement.url,
  });
}
