// Path arithmetic. Deno's `node:path` and `node:url` would add a third to a command's start-up.

import { platform } from "./platform/current.ts";

export const { currentFolder } = platform;

export function isAbsolute(path: string): boolean {
  return platform.rootOf(platform.portable(path)) !== "";
}

/** Whether a command's first word names a file, rather than something to look for on PATH. */
export function isPath(word: string): boolean {
  return platform.portable(word).includes("/");
}

/** `given` made absolute against `base`, without `.`, `..` or doubled slashes. */
export function absolute(given: string, base?: string): string {
  let path = platform.portable(given);
  if (platform.rootOf(path) === "") {
    base ??= currentFolder();
    path = `${path.startsWith("/") ? platform.rootOf(base) : base}/${path}`;
  }
  const root = platform.rootOf(path);
  const parts: string[] = [];
  for (const part of path.slice(root.length).split("/")) {
    if (part === "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return (root || "/") + parts.join("/");
}

/** The way from the folder `from` to `to`; `.` where they are the same. Both are absolute. */
export function relative(from: string, to: string): string {
  if (platform.rootOf(from) !== platform.rootOf(to)) return to;
  const [start, end] = [from, to].map((path) => path.split("/").filter(Boolean)) as [
    string[],
    string[],
  ];
  let shared = 0;
  while (shared < start.length && start[shared] === end[shared]) shared++;
  return [...start.slice(shared).fill(".."), ...end.slice(shared)].join("/") || ".";
}

export function parentOf(path: string): string {
  const [root, parent] = [platform.rootOf(path), path.slice(0, path.lastIndexOf("/"))];
  return parent.length < root.length ? root : parent || "/";
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** `folder` and each folder above it. */
export function ancestors(folder: string): string[] {
  return folder === parentOf(folder) ? [folder] : [folder, ...ancestors(parentOf(folder))];
}

/** Whether `path` is relative and stays below the folder that it is joined to. */
export function isConfined(path: string): boolean {
  return !/(^|\/)\.{0,2}(\/|$)|\0/.test(platform.portable(path)) && !isAbsolute(path);
}

/** An absolute path as a URL with no character that a requirements file or a shell would act on. */
export function fileUrl(path: string): string {
  const encoded = path.split("/").map(encodeURIComponent).join("/").replace(/^([A-Z])%3A/, "/$1:");
  return `file://${encoded.replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)}`;
}

/** A `%` that starts no escape stands for itself, as it does for pip. */
function unescape(text: string): string {
  return text.replace(
    /(%[0-9a-f]{2})+/gi,
    (escapes) =>
      new TextDecoder().decode(
        Uint8Array.from(escapes.slice(1).split("%"), (hex) => parseInt(hex, 16)),
      ),
  );
}

/** The path in a `file:` URL; undefined for any other URL, or one of another machine. */
export function pathIn(url: string): string | undefined {
  const path = /^file:(?:\/\/(?:localhost)?(?=\/)|(?!\/\/))([^#]+)/i.exec(url)?.[1];
  // On Windows the path proper starts after the slash, with its drive.
  return path && [unescape(path.slice(1)), unescape(path)].map(platform.portable)
    .find((each, at) => at > 0 || (!each.startsWith("/") && isAbsolute(each)));
}

/** The name of the file that a URL points at. */
export function fileNameIn(url: string): string {
  return unescape(nameOf(url.replace(/[?#].*/, "")));
}

/** What two paths have in common if a Mac's disk takes them for one. */
export function caseless(path: string): string {
  return path.normalize().toLowerCase();
}
