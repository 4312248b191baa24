// SIGKILL at seeded random moments. ENVKNIT_TEST_KILLS sets how many.

import assert from "node:assert/strict";
import fc from "fast-check";
import { parse as parseYaml } from "yaml";
import { listFolder, remove } from "../../src/base/files.ts";
import { IS_COMPILED, which } from "../support/machine.ts";
import { type Sandbox, test } from "../support/sandbox.ts";
import { IS_WINDOWS } from "../support/system.ts";
import { sourceTree, wheel } from "../support/wheels.ts";

const KILLS = Number(Deno.env.get("ENVKNIT_TEST_KILLS") ?? 12);
/** Windows has no process groups, and there a kill always ends the backend too. */
const IN_OWN_GROUP = IS_WINDOWS ? [] : [which("setsid")];
const skip = IN_OWN_GROUP.includes(undefined) && "needs setsid(1)";
const BULK = ["bulk0", "bulk1", "bulk2"];

/** Each sets the scene, and returns the command to kill. */
const SCENES: Record<string, (box: Sandbox) => string | Promise<string>> = {
  install(box) {
    for (const folder of ["packages", "views", "runtime", "cache"]) {
      remove(`${box.store}/${folder}`);
    }
    return "install";
  },
  async add(box) {
    await box.run("remove tool");
    remove(`${box.store}/packages/tool`);
    return "add tool";
  },
  async "change in place"(box) {
    box.configure({ default: { packages: ["app", ...BULK.slice(2), "garbage"] } });
    await box.ok("install");
    box.configure({ default: { packages: ["app", ...BULK] } });
    await box.ok("lock");
    return "install";
  },
  lock(box) {
    remove(box.path("envknit.lock.yaml"));
    return "lock";
  },
  async cleanup(box) {
    await box.ok("run --with garbage python -V");
    return "store cleanup";
  },
  "first run"(box) {
    for (const folder of ["app", "cache/plans", "views"]) remove(`${box.store}/${folder}`);
    return "run python -V";
  },
};

/** Returns how long the command ran, and whether it was still running when the kill came. */
async function runAndKill(box: Sandbox, command: string, afterMs: number, wholeGroup: boolean) {
  const started = performance.now();
  const child = box.start([...IN_OWN_GROUP as string[], box.envknit, ...command.split(" ")]);
  let wasKilled = false;
  const kill = (pid: number) => {
    try {
      Deno.kill(pid, "SIGKILL");
      wasKilled = true;
    } catch { /* It has ended by itself. */ }
  };
  const timer = setTimeout(() => kill(wholeGroup && !IS_WINDOWS ? -child.pid : child.pid), afterMs);
  const { signal, success } = await child.output();
  clearTimeout(timer);
  return {
    ms: performance.now() - started,
    killed: IS_WINDOWS ? wasKilled && !success : signal === "SIGKILL",
    endOrphans: () => IS_WINDOWS || kill(-child.pid),
  };
}

test(
  `${KILLS} kills leave whole files, and a store that the next command can use`,
  { skip },
  async (box) => {
    const files = Object.fromEntries(
      Array.from({ length: 300 }, (_, n) => [`${n % 20}/m${n}.py`, `N = ${n}\n`]),
    );
    for (const name of [...BULK, "garbage"]) {
      box.index.add(
        wheel({
          name,
          version: "1",
          files: Object.fromEntries(
            Object.entries(files).map(([path, text]) => [`${name}/${path}`, text]),
          ),
        }),
      );
    }
    box.configure({ default: { packages: ["app", ...BULK] } });
    await box.ok("install");
    const scenes = Object.entries(SCENES);
    const durations = new Map<string, number>();
    for (const [name, scene] of scenes) {
      durations.set(name, (await runAndKill(box, await scene(box), 600_000, true)).ms);
    }

    const moments = fc.sample(fc.noBias(fc.integer({ min: 20, max: 100 })), {
      seed: 9,
      numRuns: KILLS * 10,
    });
    let kills = 0;
    for (const [round, percent] of moments.entries()) {
      if (kills === KILLS) break;
      const [name, scene] = scenes[kills % scenes.length]!;
      // Every other kill leaves the backend running, as the kernel's would when memory runs out.
      const result = await runAndKill(
        box,
        await scene(box),
        durations.get(name)! * percent / 100,
        round % 2 === 0,
      );
      if (!result.killed) durations.set(name, result.ms);
      kills += Number(result.killed);
      const what = `${name}, killed at ${percent}%`;
      assert.ok(
        parseYaml(box.read("envknit.yaml")).environments.default.packages.includes("bulk2"),
        what,
      );
      if (box.has("envknit.lock.yaml")) {
        assert.match(box.lockText(), /name: zosonly[^]*sha256:\w{64}\n$/, what);
      }
      assert.equal(await box.out("run app"), "app 2.0", what);
      assert.match(await box.out("verify"), /packages intact/, what);
      result.endOrphans();
    }
    assert.equal(kills, KILLS);
    await box.ok("lock");
    assert.deepEqual(
      [`${box.store}/staging`, `${box.store}/packages/.staging`].flatMap(listFolder),
      [],
    );
    assert.equal(listFolder(`${box.store}/app`).length, IS_COMPILED ? 0 : 1);
    assert.deepEqual(listFolder(box.project), ["envknit.lock.yaml", "envknit.yaml"]);
  },
);

const PYPROJECTS = {
  "a package": sourceTree({ name: "mine", version: "1", requires: ["lib==1.0", "speedup"] }),
  "a Poetry project": {
    "pyproject.toml":
      '[tool.poetry]\npackage-mode = false\n[tool.poetry.dependencies]\nlib = "1.0"\nspeedup = "*"\n',
  },
};
const EDITS = [
  "add tool",
  "add absent",
  "remove speedup",
  "upgrade lib",
  "pin",
  "add --dev helper",
];

for (const [kind, tree] of Object.entries(PYPROJECTS)) {
  test(
    `kills leave the pyproject.toml of ${kind} as it was, or with the whole edit`,
    { skip },
    async (box) => {
      box.writeTree(".", tree);
      await box.ok("install");
      const before = { ...tree, "envknit.lock.yaml": box.lockText() };
      const rounds = Math.ceil(KILLS / 20);
      const moments = fc.sample(fc.noBias(fc.integer({ min: 30, max: 100 })), {
        seed: 19,
        numRuns: EDITS.length * rounds,
      });
      let kills = 0;
      for (const command of EDITS) {
        const { ms } = await runAndKill(box, command, 600_000, true);
        const outcomes = [tree["pyproject.toml"], box.read("pyproject.toml")];
        for (const percent of moments.splice(0, rounds)) {
          box.writeTree(".", before);
          const result = await runAndKill(box, command, ms * percent / 100, percent % 2 === 0);
          kills += Number(result.killed);
          const what = `${command}, killed at ${percent}%`;
          assert.ok(outcomes.includes(box.read("pyproject.toml")), what);
          await box.python("import lib");
          result.endOrphans();
        }
        box.writeTree(".", before);
      }
      assert.ok(kills > 0);
    },
  );
}
