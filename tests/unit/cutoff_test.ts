import assert from "node:assert/strict";
import { cutoffOf } from "../../src/project/config/cutoff.ts";

Deno.test("dates and ages", () => {
  assert.equal(cutoffOf("2024-02-29"), "2024-03-01T00:00:00.000Z");
  assert.equal(cutoffOf("2024-01-01T02:00:00+02:00"), "2024-01-01T00:00:00.000Z");
  assert.equal(cutoffOf("1 week, 2 hours"), cutoffOf("P7DT120M"));
  for (const text of ["2023-02-29", "01/02/2024", "2024-01-01T00:00", "P1M", "1 month", "7"]) {
    assert.throws(() => cutoffOf(text), /is no date/, text);
  }
});
