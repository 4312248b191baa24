// The few files that make a folder a virtualenv (PEP 405).

import { makeFolder, stat, trySymlink } from "../base/files.ts";
import { absolute, parentOf } from "../base/paths.ts";
import type { Interpreter } from "./interpreter.ts";
import { isFreeThreaded } from "./python_request.ts";

export function virtualenvConfig(python: Interpreter): string {
  return [
    `home = ${parentOf(python.executable)}`,
    "include-system-site-packages = false",
    `version = ${python.version}`,
    `executable = ${python.executable}`,
    "",
  ].join("\n");
}

/** Each symbolic link of a virtualenv, with its target. */
export function virtualenvLinks(python: Interpreter): [path: string, target: string][] {
  return [
    ["bin/python", python.executable],
    ["bin/python3", "python"],
    [`bin/python3.${python.tags.minor}`, "python"],
    ...isFreeThreaded(python)
      ? [[`bin/python3.${python.tags.minor}t`, "python"] as [string, string]]
      : [],
    ["lib64", "lib"],
  ];
}

/** Where there are no symbolic links, the interpreter is copied, and `lib64` is left out. */
export function linkInVirtualenv(target: string, path: string): void {
  if (trySymlink(target, path)) return;
  const source = absolute(target, parentOf(path));
  if (stat(source)?.isFile) Deno.copyFileSync(source, path);
}

/** Makes an empty virtualenv, and returns its interpreter. */
export function createVirtualenv(folder: string, python: Interpreter): string {
  makeFolder(`${folder}/bin`);
  makeFolder(`${folder}/${python.sitePackages}`);
  Deno.writeTextFileSync(`${folder}/pyvenv.cfg`, virtualenvConfig(python));
  for (const [path, target] of virtualenvLinks(python)) {
    linkInVirtualenv(target, `${folder}/${path}`);
  }
  return `${folder}/bin/python`;
}
