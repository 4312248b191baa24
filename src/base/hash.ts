import { createHash } from "node:crypto";

/** A short, stable name for `content`. */
export function digest(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 16);
}

const chunk = new Uint8Array(1 << 18);

/** The SHA-256 of a file of any size. `base64url` is the spelling of a wheel's RECORD. */
export function hashFile(path: string, encoding: "hex" | "base64url" = "base64url"): string {
  const hash = createHash("sha256");
  using file = Deno.openSync(path);
  for (let size; (size = file.readSync(chunk));) hash.update(chunk.subarray(0, size));
  return hash.digest(encoding);
}
