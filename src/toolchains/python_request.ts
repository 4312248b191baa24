// What a line of `.python-version` asks for, in the spellings of uv and pyenv.

import { isValidSpecifiers, satisfies } from "../packaging/versions.ts";
import { pythonRange } from "../project/config/ranges.ts";
import type { Interpreter } from "./interpreter.ts";

/** Whatever is absent may be anything. */
export interface PythonRequest {
  /** PEP 440 specifiers. */
  range?: string;
  /** As in `sys.implementation.name`. */
  implementation?: string;
  freeThreaded?: boolean;
  debug?: boolean;
  /** Words that `platformOf` must give. */
  platform?: string[];
}

const IMPLEMENTATIONS: Record<string, string> = {
  cpython: "cpython",
  cp: "cpython",
  pypy: "pypy",
  pp: "pypy",
  graalpy: "graalpy",
  gp: "graalpy",
};

const SPELLING = new RegExp(
  "^(?:(?<name>cpython|cp|pypy|pp|graalpy|gp|python|any|default)[-@]?)?" +
    "(?<version>\\d+(?:\\.\\d+){0,2}(?:(?:a|b|rc)\\d+)?|\\d+(?:\\.\\d+)?\\.[*x]|[<>=!~][^+]*[\\d*]|any)?" +
    "(?<letters>t?d?)(?<variants>(?:\\+(?:freethreaded|gil|debug))*)" +
    "(?<platform>(?:-(?:any|linux|macos|darwin|windows|gnu\\w*|musl\\w*|none|" +
    "x86\\w*|i686|amd64|aarch64|arm\\w+|powerpc\\w+|ppc\\w+|s390x|riscv64\\w*)){0,3})$",
);

/** Each system, processor and C library under one name. */
function platformWord(word: string): string {
  const names: Record<string, string> = {
    macos: "darwin",
    win32: "windows",
    arm64: "aarch64",
    amd64: "x86_64",
    glibc: "gnu",
    powerpc64le: "ppc64le",
  };
  return names[word] ?? word.replace(/_v\d$/, "");
}

/** Undefined for any other text, such as a path or the name of one of pyenv's folders. */
export function parsePythonRequest(text: string): PythonRequest | undefined {
  const parts = SPELLING.exec(text.toLowerCase())?.groups;
  if (!parts || !(parts.name ?? parts.version)) return undefined;
  const { name = "", version = "any", letters = "", variants = "", platform = "" } = parts;
  if (/^[<>=!~]/.test(version) && !isValidSpecifiers(version)) return undefined;
  const isThreaded = letters.includes("t") || variants.includes("freethreaded");
  return {
    // As in a wheel's tag, 312 means 3.12.
    range: version === "any" ? undefined : pythonRange(version.replace(/^3(\d+)$/, "3.$1")),
    implementation: IMPLEMENTATIONS[name],
    freeThreaded: isThreaded || (variants.includes("gil") ? false : undefined),
    debug: letters.includes("d") || variants.includes("debug") || undefined,
    platform: platform.split("-").filter((word) => !["", "any", "none"].includes(word))
      .map(platformWord),
  };
}

/** The request as uv's `--python` takes it. uv installs only for this machine's platform. */
export function spelledForUv(request: PythonRequest): string {
  const { implementation = "cpython", range = ">=3.10", freeThreaded, debug } = request;
  const variants = (freeThreaded ? "+freethreaded" : "") + (debug ? "+debug" : "");
  const version = range.replace(/^==([^,]*?)(\.\*)?$/, "$1");
  return (implementation === "cpython" ? "" : `${implementation}@`) + version + variants;
}

export function release(version: string): string {
  return /^[\d.]*\d/.exec(version)![0];
}

/** A pre-release counts as its release, but only wins where no final release matches. */
export function inRange(version: string, { range }: PythonRequest): boolean {
  return range === undefined || satisfies(release(version), range) || satisfies(version, range);
}

export function isFreeThreaded({ tags }: Interpreter): boolean {
  return /^cp\d+t$/.test(tags.abi);
}

function platformOf({ tags }: Interpreter): string[] {
  return [tags.system, tags.machine, tags.platformBase?.[0] ?? ""].map(platformWord);
}

/** CPython names a debug build's executable with a `d`, and managers name its folder. */
function isDebug({ executable }: Interpreter): boolean {
  return /\dt?d$|[-+]debug\b[^/]*\/bin\/[^/]+$/.test(executable);
}

/** What a request can ask of an interpreter besides its version, for messages. */
export function kindOf(python: Interpreter): string {
  const variant = isFreeThreaded(python) ? ["free-threaded"] : [];
  return [...variant, python.markers.implementation_name, ...platformOf(python)].join(" ").trim();
}

export function meets(python: Interpreter, request: PythonRequest): boolean {
  const { implementation, freeThreaded, debug, platform = [] } = request;
  return inRange(python.version, request) &&
    [undefined, python.markers.implementation_name].includes(implementation) &&
    [undefined, isFreeThreaded(python)].includes(freeThreaded) &&
    (!debug || isDebug(python)) &&
    platform.every((word) => platformOf(python).includes(word));
}
