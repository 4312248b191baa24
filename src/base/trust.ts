// Refuses files that another user of this machine could have planted.

import { UserError } from "./errors.ts";
import { lstat, stat } from "./files.ts";
import { parentOf } from "./paths.ts";
import { platform } from "./platform/current.ts";
import { shellQuote } from "./wording.ts";

function isOurs(info: Deno.FileInfo | undefined): boolean {
  return info === undefined || info.uid === 0 || info.uid === Deno.uid();
}

/** A config or a lock is found by walking up, and so may lie in a folder such as /tmp. */
export function refusePlanted(path: string): void {
  if (!platform.hasOwners) return;
  const anyoneWrites = ((stat(parentOf(path))?.mode ?? 0) & 0o002) !== 0;
  if (anyoneWrites && !(isOurs(lstat(path)) && isOurs(stat(path)))) {
    throw new UserError(`${path} belongs to another user, in a folder that anyone can write to`, {
      hint: "if you trust it, copy it to a folder of your own; `envknit init` starts a new project",
    });
  }
}

/** We run what a folder of the store holds, so no other user may write to it. */
export function refuseShared(folder: string): void {
  const info = platform.hasOwners ? stat(folder) : undefined;
  if (info === undefined || Deno.env.get("ENVKNIT_TRUST_STORE") === "1") return;
  if (!isOurs(info)) {
    throw new UserError(`the store folder ${folder} belongs to another user`, {
      hint: "set ENVKNIT_HOME to a folder of your own, or ENVKNIT_TRUST_STORE=1 if you trust them",
    });
  }
  // Many systems give each user a group of their own, and make everything writable for it.
  const others = info.gid === Deno.gid() || info.gid === 0 ? 0o002 : 0o022;
  if (((info.mode ?? 0) & others) !== 0) {
    throw new UserError(`other users can write to the store folder ${folder}`, {
      hint: `run \`chmod go-w ${shellQuote(folder)}\`, or set ENVKNIT_HOME to a folder of your own`,
    });
  }
}
