// SHA-256. Deno's own is far faster but takes 35 ms to load, so small amounts are hashed in
// JavaScript.

import { sha256 } from "@noble/hashes/sha2.js";

const WORTH_LOADING_BYTES = 2 << 20;
let bytesHashed = 0;

function hasherFor(size: number): { update(bytes: Uint8Array): unknown; digest(): Uint8Array } {
  bytesHashed += size;
  if (bytesHashed < WORTH_LOADING_BYTES) return sha256.create();
  // deno-lint-ignore no-process-global
  return process.getBuiltinModule("node:crypto").createHash("sha256");
}

/** The form of what `digest` returns. */
export const DIGEST = /^[0-9a-f]{16}$/;

/** A short, stable name for `text`. */
export function digest(text: string): string {
  return sha256(new TextEncoder().encode(text)).toHex().slice(0, 16);
}

const chunk = new Uint8Array(1 << 18);

/** The hash of a file of any size. `base64url` is the spelling of a wheel's RECORD. */
export function hashFile(path: string, encoding: "hex" | "base64url" = "base64url"): string {
  using file = Deno.openSync(path);
  const hasher = hasherFor(file.statSync().size);
  for (let size; (size = file.readSync(chunk));) hasher.update(chunk.subarray(0, size));
  const bytes = hasher.digest();
  return encoding === "hex"
    ? bytes.toHex()
    : bytes.toBase64({ alphabet: "base64url", omitPadding: true });
}
