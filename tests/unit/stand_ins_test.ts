import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import * as path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import fc from "fast-check";
import { hashFile } from "../../src/base/hash.ts";
import { absolute, fileUrl, nameOf, parentOf, pathIn, relative } from "../../src/base/paths.ts";
import { platform } from "../../src/base/platform/current.ts";
import { IS_WINDOWS } from "../support/system.ts";

const { portable } = platform;

Deno.test("path arithmetic agrees with node:path and node:url", () => {
  const name = fc.constantFrom("a", "b", ".", "..", "", "c d", "é", "%41", "#", "it's", "...");
  const written = fc.array(name, { maxLength: 6 }).map((names) => names.join("/"));
  fc.assert(
    fc.property(written, written, (one, other) => {
      const base = portable(path.resolve("/", `./${one}`));
      // On Windows, two slashes at the start would name another machine.
      if (IS_WINDOWS) other = other.replace(/^\/+/, "");
      const full = absolute(other, base);
      assert.equal(full, portable(path.resolve(base, other)));
      assert.equal(relative(base, full), portable(path.relative(base, full)) || ".");
      assert.deepEqual([parentOf(full), nameOf(full)], [path.dirname(full), path.basename(full)]);
      assert.equal(portable(fileURLToPath(fileUrl(full))), full);
      assert.equal(pathIn(pathToFileURL(full).href), full);
    }),
    { seed: 7, numRuns: 1000 },
  );
});

Deno.test("a file's hash is the same whichever code computes it", () => {
  const file = Deno.makeTempFileSync();
  try {
    // The last size is past the point where hashing changes over to node:crypto.
    for (const size of [0, 1, (1 << 18) + 1, 3 << 20]) {
      const bytes = Uint8Array.from({ length: size }, (_, at) => at % 251);
      Deno.writeFileSync(file, bytes);
      for (const encoding of ["hex", "base64url"] as const) {
        assert.equal(hashFile(file, encoding), createHash("sha256").update(bytes).digest(encoding));
      }
    }
  } finally {
    Deno.removeSync(file);
  }
});
