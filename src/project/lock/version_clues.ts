// What a local project's computed version may come from. Only a build tells the version, and these
// clues tell when to build again. A needless clue costs one build, so they err on that side.

import { bestEffort } from "../../base/errors.ts";
import { listFolder, readJson, readText, replaceFile, stat } from "../../base/files.ts";
import { digest } from "../../base/hash.ts";
import { absolute, ancestors } from "../../base/paths.ts";
import { area } from "../../base/places.ts";
import { watch } from "../../base/stamps.ts";

const USUAL_FILES = ["__init__.py", "__about__.py", "__version__.py", "_version.py", "version.py"];

/** `settings` is the text of the project's build settings. */
export function takesVersionFromGit(settings: string): boolean {
  return /[-_"']scm\b|-vcs\b|versioneer|versioningit|(dynamic|git)[-_]versioning|\bpbr\b/
    .test(settings);
}

function textOf(path: string): string | undefined {
  const info = watch(path) ? stat(path) : undefined;
  return info?.isFile && info.size < 1 << 20 ? bestEffort(() => readText(path)) : undefined;
}

/** The tags and the branch. A new commit is left out, since it would cost a build each time. */
function gitState(folder: string): unknown[] | undefined {
  const dotGit = ancestors(folder).map((each) => `${each}/.git`).find(stat);
  if (dotGit === undefined) return undefined;
  // In a worktree or a submodule, `.git` is a file that names the folder.
  const named = stat(dotGit)!.isFile && /^gitdir: (.+)/.exec(readText(dotGit) ?? "")?.[1];
  const own = named ? absolute(named, `${dotGit}/..`) : dotGit;
  const common = absolute(readText(`${own}/commondir`)?.trim() ?? ".", own);
  watch(`${common}/refs/tags`);
  return [
    textOf(`${own}/HEAD`),
    listFolder(`${common}/refs/tags`),
    textOf(`${common}/packed-refs`)?.match(/.* refs\/tags\/.*/g),
  ];
}

/** A container image often lacks the repository that it was built with, and cannot build again. */
function rememberGitState(folder: string): unknown[] {
  const file = `${area("resolutions")}/git-${digest(folder)}.json`;
  const state = gitState(folder);
  if (state === undefined) return readJson<unknown[]>(file) ?? [];
  const text = JSON.stringify(state);
  if (readText(file) !== text) bestEffort(() => replaceFile(file, text));
  return state;
}

/** The files that the settings name, by path or as a module, and those that convention does. */
function likelyFiles(folder: string, settings: string): string[] {
  const paths =
    settings.match(/(?<![\w./-])([\w./-]+\.(py|txt|toml|json|cfg)|[\w./-]*\bVERSION)\b/g) ?? [];
  const attributes = [...settings.matchAll(/\b(?:attr\s*[=:]\s*["']?|from\s+)([\w.]+)/g)]
    .map((match) => match[1]!.split("."));
  const names = [...settings.matchAll(/\bname\s*=\s*["']?([\w.-]+)/g)]
    .map((match) => match[1]!.replaceAll("-", "_").split("."));
  const roots = ["", "src/", "lib/", "python/"].filter((root) => stat(`${folder}/${root}`));
  const modules = [...attributes, ...attributes.map((parts) => parts.slice(0, -1)), ...names]
    .filter((parts) => parts.length > 0).map((parts) => parts.join("/"));
  return roots.flatMap((root) => {
    const packages = listFolder(`${folder}/${root}`).filter((name) =>
      /^\w+$/.test(name) && bestEffort(() => stat(`${folder}/${root}${name}/__init__.py`))
    );
    return [
      ...paths,
      ...modules.map((module) => `${module}.py`),
      ...[...modules, ...packages].flatMap((each) => USUAL_FILES.map((file) => `${each}/${file}`)),
    ].map((path) => root + path);
  });
}

/** The lines that may hold the version, so that an edit to the code around them costs no build. */
export function versionClues(folder: string, settings: string): unknown[] {
  if (takesVersionFromGit(settings)) return rememberGitState(folder);
  return [...new Set(likelyFiles(folder, settings))].flatMap((name) => {
    const text = bestEffort(() => textOf(`${folder}/${name}`));
    const lines = /version|about/i.test(name) || !name.endsWith(".py")
      ? text
      : text?.split("\n").filter((line) => /version|["'(]\s*v?\d+\s*["'.,]/i.test(line)).join("\n");
    return lines ? [[name, lines]] : [];
  });
}
