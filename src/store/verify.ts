// Compares builds and views with what they should hold, by hashing every file.

import { exists, lstat, pythonIn, walkFiles } from "../base/files.ts";
import { hashFile } from "../base/hash.ts";
import { caseless, isAbsolute } from "../base/paths.ts";
import type { Interpreter } from "../toolchains/interpreter.ts";
import { BUILD_FILES, BUILD_INFO, placeInView, PREFIX, readBuild, readFileList } from "./builds.ts";
import { runtimeContent, runtimeFolder } from "./runtime.ts";
import { isPinned, keyMark, PIN_MARK, VIEW_INFO } from "./view_info.ts";
import { sourceOf, ViewLayout } from "./view_layout.ts";
import type { ViewPackage } from "./view_packages.ts";
import { readView, viewKey } from "./views.ts";

export interface Finding {
  problem: "changed" | "missing" | "extra";
  path: string;
}

type Expected = { symlink: string } | { content: Uint8Array } | { hash: string } | "anything";

/** A view's files are hard links to its builds', so most need hashing only once. */
const hashes = new Map<string, string>();

function hashOf(path: string, info = Deno.statSync(path)): string {
  const identity = `${info.dev} ${info.ino} ${info.size} ${info.mtime?.getTime()}`;
  if (!hashes.has(identity)) hashes.set(identity, hashFile(path));
  return hashes.get(identity)!;
}

function matches(path: string, info: Deno.FileInfo, expected: Expected): boolean {
  if (expected === "anything") return true;
  if ("symlink" in expected) return info.isSymlink && Deno.readLinkSync(path) === expected.symlink;
  if (!info.isFile) return false;
  if ("content" in expected) {
    return expected.content.toBase64() === Deno.readFileSync(path).toBase64();
  }
  return hashOf(path, info) === expected.hash;
}

function compare(root: string, expected: Map<string, Expected>): Finding[] {
  const spellings = Map.groupBy(expected.keys(), caseless);
  /** The expected paths that lead to `file`. A disk that ignores case can make that several. */
  const namesOf = (file: string): string[] =>
    (spellings.get(caseless(file)) ?? []).filter((each) =>
      each === file || lstat(`${root}/${each}`)?.ino === lstat(`${root}/${file}`)?.ino
    );
  const findings: Finding[] = [];
  for (const file of expected.keys()) {
    const path = `${root}/${file}`;
    const info = lstat(path);
    if (info === undefined) findings.push({ problem: "missing", path });
    else if (!namesOf(file).some((name) => matches(path, info, expected.get(name)!))) {
      findings.push({ problem: "changed", path });
    }
  }
  const extras = walkFiles(root, (name) => name === "__pycache__")
    .filter((file) => namesOf(file).length === 0);
  return [
    ...findings,
    ...extras.map((file): Finding => ({ problem: "extra", path: `${root}/${file}` })),
  ];
}

export function verifyBuild(pkg: ViewPackage): Finding[] {
  if (pkg.unmanaged) return [];
  if (!exists(pkg.path)) return [{ problem: "missing", path: pkg.path }];
  const list = readFileList(`${pkg.path}/${BUILD_FILES}`);
  if ((pkg.recipe && readBuild(pkg.path)?.origin !== pkg.recipe.origin) || list === undefined) {
    const path = `${pkg.path}/${list ? BUILD_INFO : BUILD_FILES}`;
    return [{ problem: exists(path) ? "changed" : "missing", path }];
  }
  const expected = new Map<string, Expected>(list.files.map(([path, hash]) => [path, { hash }]));
  expected.set(BUILD_INFO, "anything").set(BUILD_FILES, "anything");
  if (lstat(`${pkg.path}/bin`)?.isSymlink) expected.set("bin", { symlink: `${PREFIX}bin` });
  return compare(pkg.path, expected);
}

/** Throws `DamagedPackage` where a build is too broken to tell what the view should hold. */
export function verifyView(
  view: string,
  python: Interpreter,
  viewPackages: ViewPackage[],
): Finding[] {
  if (readView(view) === undefined) {
    return [{ problem: "missing", path: exists(view) ? `${view}/${VIEW_INFO}` : view }];
  }
  const expected = new Map<string, Expected>();
  // Where there are no symbolic links, the interpreter is a copy and `lib64` is left out.
  const isCopied = lstat(pythonIn(view))?.isFile;
  for (const [path, file] of new ViewLayout(view, python, viewPackages).files()) {
    const place = placeInView(path, python.sitePackages);
    if ("link" in file) expected.set(place, { hash: file.hash ?? hashOf(sourceOf(path, file)) });
    else if (!("symlink" in file && isCopied)) expected.set(place, file);
    else if (place.includes("/")) {
      const copied = isAbsolute(file.symlink) ? file.symlink : python.executable;
      expected.set(place, { hash: hashOf(copied) });
    }
  }
  const mark = keyMark(view, viewKey(python, viewPackages)).slice(view.length + 1);
  for (const place of [VIEW_INFO, mark, ...isPinned(view) ? [PIN_MARK] : []]) {
    expected.set(place, "anything");
  }
  return compare(view, expected);
}

export function verifyRuntime(): Finding[] {
  const path = runtimeFolder();
  return exists(path)
    ? compare(
      path,
      new Map(
        runtimeContent().map((
          [file, content],
        ) => [file, { content: new TextEncoder().encode(content) }]),
      ),
    )
    : [];
}
