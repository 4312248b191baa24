import { platform } from "../../src/base/platform/current.ts";
import assert from "node:assert/strict";
import { test } from "../support/sandbox.ts";

test("16 installs and runs at once, beside cleanup", {}, async (box) => {
  const sets = [["app"], ["app", "tool"], ["tool"], ["app[fast]", "from-source"]];
  const projects = sets.map((packages, n) =>
    box.configure({ default: { packages: [...packages, "lib"] } }, `${box.root}/p${n}`)
  );
  const work = Array.from({ length: 16 }, async (_, n) => {
    const cwd = projects[n % 4];
    if (n < 8) await box.ok("install", { cwd });
    assert.equal(await box.out("run python -m lib", { cwd }), "lib 2.0");
  });
  const cleaning = async () => {
    for (let round = 0; round < 4; round++) await box.ok("store cleanup");
  };
  const failures = (await Promise.allSettled([...work, cleaning()])).filter(({ status }) =>
    status === "rejected"
  );
  assert.deepEqual(failures, []);
  for (const cwd of projects) await box.ok("verify", { cwd });
});

test("checkouts that switch branches at once never get each other's packages", {}, async (box) => {
  const branches = [["lib==1.0"], ["helper==1.0", "lib==2.0"]];
  const locks: string[] = [];
  for (const packages of branches) {
    box.configure({ default: { packages } });
    await box.ok("install");
    locks.push(box.lockText());
  }
  await Promise.all([0, 1, 2, 3].map(async (checkout) => {
    for (let turn = checkout; turn < checkout + 4; turn++) {
      const packages = branches[turn % 2]!;
      // Each turn of the last checkout is a new project, which takes any view that fits.
      const cwd = `${box.root}/p${checkout === 3 ? `3-${turn}` : checkout}`;
      box.configure({ default: { packages } }, cwd);
      box.write(`${cwd}/envknit.lock.yaml`, locks[turn % 2]!);
      if (turn % 3 === 0) await box.ok("install", { cwd });
      assert.deepEqual(await box.visible("", { cwd }), packages);
    }
  }));
});

test("adds at once all land, and a waiting one says what for", {}, async (box) => {
  await box.ok("init");
  const hold = platform.tryHold(box.project, "exclusive", () => `${box.store}/holds`)!;
  const children = ["helper", "lib", "speedup"].map((name) =>
    box.start([box.envknit, "add", name])
  );
  for (const child of children) {
    const reader = child.stderr.getReader();
    assert.match(
      new TextDecoder().decode((await reader.read()).value),
      /^Waiting for another envknit that is changing /,
    );
    reader.releaseLock();
  }
  hold[Symbol.dispose]();
  for (const child of children) assert.equal((await child.output()).code, 0);
  assert.deepEqual(await box.visible("--frozen"), ["helper==1.0", "lib==2.0", "speedup==1.0"]);
});
