// Reads requirements files as pip does.

import { locate, UserError } from "../../base/errors.ts";
import { exists } from "../../base/files.ts";
import { absolute, currentFolder, parentOf } from "../../base/paths.ts";
import { expandTilde } from "../../base/places.ts";
import { requireTextFile, shown } from "../../base/text_file.ts";
import { parseRequirement, type Requirement } from "../../packaging/requirements.ts";
import { hasMergeConflict } from "../lock/reader.ts";
import { emptyImport, type Imported } from "./imported.ts";

/** Hashed exports of large projects run to a few megabytes. */
const SIZE_LIMIT = 16 << 20;
const MAX_INCLUDE_DEPTH = 64;

const SHORT: Record<string, string> = {
  r: "requirement",
  c: "constraint",
  e: "editable",
  i: "index-url",
  f: "find-links",
  C: "config-settings",
};
const WITH_VALUE = [
  ...Object.values(SHORT),
  ..."extra-index-url hash trusted-host no-binary only-binary use-feature global-option".split(" "),
  ..."install-option all-releases only-final pypi-url".split(" "),
];
const WITHOUT_VALUE = ["no-index", "pre", "prefer-binary", "require-hashes"];

/** Lines with comments removed and continuations joined, each with the number of its first. */
function logicalLines(text: string): [number: number, text: string][] {
  const lines: [number, string][] = [];
  let continues = false;
  for (const [index, line] of text.split("\n").entries()) {
    const isComment = line.trimStart().startsWith("#");
    if (!continues) lines.push([index + 1, ""]);
    continues = !isComment && line.endsWith("\\");
    lines.at(-1)![1] += isComment ? "" : continues ? line.slice(0, -1) : line;
  }
  return lines.map((
    [number, line],
  ): [number, string] => [number, line.replace(/(^|\s)#.*/, "").trim()])
    .filter(([, line]) => line !== "");
}

function readOptions(text: string): [name: string, value: string][] {
  const words = (text.match(/(?:"[^"]*"|'[^']*'|\\.|\S)+/g) ?? [])
    .map((word) => word.replace(/"([^"]*)"|'([^']*)'|\\([ "'])/g, "$1$2$3"));
  const options: [string, string][] = [];
  for (let word; (word = words.shift()) !== undefined;) {
    const [, long, joined, short, attached] = /^(?:--([\w-]+)(?:=(.*))?|-(\w)(.+)?)$/.exec(word) ??
      [];
    const all = [...WITH_VALUE, ...WITHOUT_VALUE];
    // pip accepts any unambiguous start of an option's name.
    const matches = all.filter((name) =>
      long && (all.includes(long) ? name === long : name.startsWith(long))
    );
    const name = matches.length === 1 ? matches[0] : SHORT[short ?? ""];
    if (name === undefined) {
      throw new UserError(`\`${word}\` is no option of a requirements file`, { hint: "remove it" });
    }
    const value = WITHOUT_VALUE.includes(name) ? "" : joined ?? attached ?? words.shift();
    if (value === undefined) {
      throw new UserError(`\`${word}\` needs a value`, { hint: "add one after it" });
    }
    options.push([name, value]);
  }
  return options;
}

/** pip reads a package's path from the current folder; we fall back on the file's own. */
function resolvePath(requirement: Requirement, folder: string): Requirement {
  if (requirement.path === undefined) return requirement;
  const places = [currentFolder(), folder].map((base) =>
    absolute(expandTilde(requirement.path!), base)
  );
  return { ...requirement, path: places.find(exists) ?? places[0] };
}

class Reader {
  readonly result = emptyImport();
  private readonly done = new Set<string>();

  /** `chain` holds the files that include this one. */
  readFile(path: string, list: Requirement[], chain: string[]): void {
    if (chain.includes(path) || chain.length >= MAX_INCLUDE_DEPTH) {
      const fault = chain.includes(path)
        ? "includes itself"
        : `is included over ${MAX_INCLUDE_DEPTH} deep`;
      throw new UserError(`${shown(path)} ${fault}`, { hint: "remove that `-r` or `-c` line" });
    }
    const visit = `${list === this.result.constraints} ${path}`;
    if (this.done.has(visit)) return;
    this.done.add(visit);
    for (const [number, line] of logicalLines(requireTextFile(path, SIZE_LIMIT).text)) {
      const place = `${shown(path)}:${number}`;
      locate(place, () => this.readLine(line, place, list, [...chain, path]));
    }
  }

  private readLine(line: string, place: string, list: Requirement[], chain: string[]): void {
    if (hasMergeConflict(line)) {
      throw new UserError("unresolved merge conflict", {
        hint: "keep the lines you want and delete the markers",
      });
    }
    const folder = parentOf(chain.at(-1)!);
    const isEditable = /^(-e|--editable)\b.*;/.test(line);
    const split = isEditable ? -1 : line.search(/(^|\s)-(?=(?:[^"']|"[^"]*"|'[^']*')*$)/);
    const text = split < 0 ? line : line.slice(0, split);
    if (text !== "") list.push(resolvePath(parseRequirement(text), folder));
    for (const [name, value] of readOptions(split < 0 ? "" : line.slice(split))) {
      if (name === "editable") this.addEditable(value, place, list, folder);
      else if (name === "requirement") this.include(value, this.result.packages, chain);
      else if (name === "constraint") this.include(value, this.result.constraints, chain);
      else if (name === "hash") this.addHash(value, list.at(-1));
      else this.applySetting(name, value, place, folder);
    }
  }

  private include(target: string, list: Requirement[], chain: string[]): void {
    if (/^https?:/.test(target)) {
      throw new UserError(`cannot include ${target}`, {
        hint: "download it, and include the file",
      });
    }
    const path = expandTilde(target.replace(/^file:\/\//, ""));
    this.readFile(absolute(path, parentOf(chain.at(-1)!)), list, chain);
  }

  private addEditable(target: string, place: string, list: Requirement[], folder: string): void {
    const isRemote = /^\w+\+\w+:/.test(target);
    if (isRemote) {
      this.result.dropped.push(`${place}: a repository is installed as a copy, not editable`);
    }
    list.push(resolvePath(parseRequirement(isRemote ? target : `-e ${target}`), folder));
  }

  private addHash(value: string, requirement: Requirement | undefined): void {
    if (requirement === undefined || !value.startsWith("sha256:")) return;
    const { hashes } = this.result;
    hashes.set(
      requirement.name,
      (hashes.get(requirement.name) ?? new Set()).add(value.toLowerCase()),
    );
  }

  private applySetting(name: string, value: string, place: string, folder: string): void {
    const { indexes, dropped } = this.result;
    const location = /:\/\/|^[$~]/.test(value)
      ? value
      : [absolute(value, folder)].find(exists) ?? absolute(value);
    if (name === "index-url" || name === "pypi-url") indexes.indexUrl = location;
    else if (name === "extra-index-url") indexes.extraIndexUrls.push(location);
    else if (name === "find-links") indexes.findLinks.push(location);
    else if (name === "no-index") indexes.noIndex = true;
    else if (name !== "require-hashes") dropped.push(`${place}: --${name} ${value}`.trim());
  }
}

/** Paths in the result are absolute. */
export function readRequirementsFiles(
  paths: string[],
  as: "packages" | "constraints" = "packages",
): Imported {
  const other = paths.find((path) => /(^|\/)Pipfile|\.(toml|ya?ml|cfg|py|lock|json)$/.test(path));
  if (other !== undefined) {
    throw new UserError(`${other} is not a requirements file`, {
      hint: /\.(toml|cfg|py)$/.test(other)
        ? "`envknit add --editable .` adds that project"
        : "have its tool write one, as `pipenv requirements` or `pip freeze` do",
    });
  }
  const reader = new Reader();
  for (const path of paths) reader.readFile(absolute(path), reader.result[as], []);
  return reader.result;
}
