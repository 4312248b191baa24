// The logins of ~/.netrc, for the few files that envknit downloads without a backend.

import { bestEffort } from "../base/errors.ts";
import { readText } from "../base/files.ts";
import { userHome } from "../base/places.ts";

export function netrcPath(): string {
  return Deno.env.get("NETRC") || `${userHome()}/.netrc`;
}

/** `user:password` for `hostname`, from its own entry or else the `default` one. */
export function netrcLogin(hostname: string): string | undefined {
  const text = bestEffort(() => readText(netrcPath())) ?? "";
  const words = (text.replace(/^\s*#.*/gm, "").match(/"(?:\\.|[^"\\])*"|\S+/g) ?? [])
    .map((word) => word.replace(/^"(.*)"$/, "$1").replace(/\\(.)/g, "$1"));
  const entries = new Map<string, Record<string, string | undefined>>();
  let entry: Record<string, string | undefined> = {};
  for (let word; (word = words.shift()) !== undefined;) {
    if (word === "machine") entries.set(words.shift() ?? "", entry = {});
    else if (word === "default") entries.set("", entry = {});
    else entry[word] = words.shift();
  }
  const found = entries.get(hostname) ?? entries.get("");
  return found && `${found.login ?? found.user ?? ""}:${found.password ?? ""}`;
}
