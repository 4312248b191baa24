// The few files that make a folder a virtualenv (PEP 405).

import { makeFolder, pythonIn, scriptsIn, stat, trySymlink } from "../base/files.ts";
import { absolute, parentOf } from "../base/paths.ts";
import { platform } from "../base/platform/current.ts";
import { type Interpreter, isForWindows } from "./interpreter.ts";
import { isFreeThreaded } from "./python_request.ts";

export function virtualenvConfig(python: Interpreter): string {
  return [
    `home = ${platform.native(parentOf(python.executable))}`,
    "include-system-site-packages = false",
    `version = ${python.version}`,
    `executable = ${platform.native(python.executable)}`,
    "",
  ].join("\n");
}

/** Each symbolic link of a virtualenv, with its target. */
export function virtualenvLinks(python: Interpreter): [path: string, target: string][] {
  if (isForWindows(python)) {
    const [launcher = "", windowless = ""] = python.launchers;
    return [["Scripts/python.exe", launcher], ["Scripts/python3.exe", launcher], [
      "Scripts/pythonw.exe",
      windowless,
    ]];
  }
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
  if (!stat(source)?.isFile) return;
  Deno.copyFileSync(source, path);
  platform.setMode(path, 0o555);
}

/** Makes an empty virtualenv, and returns its interpreter. */
export function createVirtualenv(folder: string, python: Interpreter): string {
  makeFolder(scriptsIn(folder));
  makeFolder(`${folder}/${python.sitePackages}`);
  // With this, uv's launchers start the Python beside them.
  const relocatable = isForWindows(python) ? "relocatable = true\n" : "";
  Deno.writeTextFileSync(`${folder}/pyvenv.cfg`, virtualenvConfig(python) + relocatable);
  for (const [path, target] of virtualenvLinks(python)) {
    linkInVirtualenv(target, `${folder}/${path}`);
  }
  return pythonIn(folder);
}
