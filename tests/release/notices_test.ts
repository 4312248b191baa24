import assert from "node:assert/strict";
import { which } from "../support/machine.ts";
import { REPOSITORY } from "../support/system.ts";

Deno.test({
  name: `a release's notices cover Deno and each library${
    which("npm") ? "" : " (skipped: no npm)"
  }`,
  ignore: !which("npm"),
  async fn() {
    const args = ["run", "-A", "scripts/notices.ts"];
    const { stdout } = await new Deno.Command(Deno.execPath(), { args, cwd: REPOSITORY }).output();
    const sections = new TextDecoder().decode(stdout).split(/^==> /m).slice(1);
    for (const name of ["envknit", "Deno", "commander@", "yaml@", "zod@"]) {
      assert.match(sections.find((text) => text.startsWith(name)) ?? name, /Copyright/);
    }
    assert.ok(!sections.some((text) => text.startsWith("fast-check")), "only tests use it");
  },
});
