// Finds the logins that uv would use, and keeps them out of uv's cache.

import { parse as parseToml } from "smol-toml";
import { bestEffort } from "../base/errors.ts";
import { exists, listFolder, lstat, readText, remove, walkFiles } from "../base/files.ts";
import { usualFolders } from "../base/places.ts";
import { rememberSecret, stripCredentials } from "../base/redact.ts";
import { netrcPath } from "./netrc.ts";

interface Login {
  username?: string;
  password?: string;
}

function loginVariable(index: string, part: keyof Login): string {
  return `UV_INDEX_${index.replace(/\W/g, "_")}_${part}`.toUpperCase();
}

/** What `uv auth login` saved for the longest start of `url`. */
function savedLogin(url: string): Login | undefined {
  const [data] = usualFolders("data");
  const folder = Deno.env.get("UV_CREDENTIALS_DIR") || `${data}/uv/credentials`;
  const text = bestEffort(() => readText(`${folder}/credentials.toml`));
  if (!text) return undefined;
  try {
    return (parseToml(text).credential as unknown as (Login & { service: string })[])
      .filter(({ service }) => `${url}/`.startsWith(service.replace(/\/*$/, "/")))
      .sort((a, b) => b.service.length - a.service.length)[0];
  } catch {
    // uv also goes on without the file, and an index that wants the login then says so.
    return undefined;
  }
}

/** `url` with the login that uv's variables hold for the index's `name`, or that uv has saved. */
export function withLogin(url: string, name?: string): string {
  const [username, password] = (["username", "password"] as const)
    .map((part) => name && Deno.env.get(loginVariable(name, part)));
  const login = username || password ? { username, password } : savedLogin(url);
  if (login === undefined) return url;
  if (login.password) rememberSecret(login.password);
  const text = [login.username ?? "", ...login.password ? [login.password] : []]
    .map(encodeURIComponent).join(":");
  return url.replace(/^(https?:\/\/)(?![^/]*@)/i, (scheme) => `${scheme}${text}@`);
}

export function hasLogin(url: string | undefined): boolean {
  return /^https?:\/\/[^/]*@/i.test(url ?? "");
}

/**
 * The variables that give uv these indexes, the last as its default. A login in a URL would reach
 * the cache under `Vary: Authorization`, while one in a named index's variables does not.
 */
export function indexVariables(urls: (string | undefined)[]): Record<string, string | undefined> {
  const logins: Record<string, string> = {};
  const decode = (text: string): string =>
    new URLSearchParams(
      `a=${text.replace(/[+&]/g, encodeURIComponent)}`,
    ).get("a")!;
  const entries = urls.map((url, position) => {
    if (!hasLogin(url)) return url;
    const [name, parts] = [`index${position}`, new URL(url!)];
    for (const part of ["username", "password"] as const) {
      if (parts[part]) logins[loginVariable(name, part)] = decode(parts[part]);
    }
    return `${name}=${stripCredentials(url!)}`;
  });
  return { ...logins, UV_INDEX: entries.slice(0, -1).join(" "), UV_DEFAULT_INDEX: entries.at(-1) };
}

export function mayLogIn(urls: (string | undefined)[]): boolean {
  return urls.some(hasLogin) || exists(netrcPath());
}

/**
 * An index may repeat the login in its links. If a page that uv has cached since `since` has such a
 * link, this deletes the page, and the wheel and sdist records of that time.
 */
export function forgetRepeatedLogins(cache: string, since: Date): void {
  const recent = (folders: RegExp): string[] =>
    listFolder(cache).filter((name) => folders.test(name)).flatMap((name) =>
      walkFiles(`${cache}/${name}`, (inner) => inner === "src").map((file) =>
        `${cache}/${name}/${file}`
      )
    ).filter((path) => /\.(rkyv|msgpack|http)$/.test(path) && (lstat(path)?.mtime ?? 0) >= since);
  const pages = recent(/^(simple|flat-index)-/)
    .filter((path) => /https?:\/\/[\w.~%!$&*+,;=:-]+@/.test(readText(path) ?? ""));
  if (pages.length > 0) [...pages, ...recent(/^(wheels|sdists)-/)].forEach(remove);
}
