import assert from "node:assert/strict";
import { programIn, remove, scriptsIn, splitPathList, walkFiles } from "../../src/base/files.ts";
import { platform } from "../../src/base/platform/current.ts";
import { stamp } from "../../src/base/stamps.ts";
import { IS_COMPILED, PYTHON, which } from "../support/machine.ts";
import { test } from "../support/sandbox.ts";
import { needsPosix } from "../support/system.ts";
import { sha256, wheel } from "../support/wheels.ts";

const linuxOnly = Deno.build.os !== "linux" && "reads /proc";

test("a command starts as if it had been started directly", { skip: linuxOnly }, async (box) => {
  box.configure({ default: {} });
  box.write(
    "probe.sh",
    `printf '[%s]' "$@" | od -c; cat; cat <&7; grep -E '^(Sig(Ign|Blk)|Umask|PPid)' /proc/$$/status |
  sed 's/^\\(Sig...:\\t\\)......../\\1/' # without the C library's own signals
ls /proc/$$/fd; ulimit -Sn; env | grep -E '^(DENO|NODE|_ek|ENVKNIT_(KEPT|CALLER|LAUNCHER))' | sort\n`,
  );
  // The compiled form has two limits here, which docs/architecture.md explains.
  const [word, signals] = IS_COMPILED ? ["café", "HUP INT"] : ["caf\\351", "PIPE HUP INT"];
  const script = (prefix: string, setUp: string) =>
    `${setUp}; ulimit -Sn 500
    echo typed | ${prefix} sh probe.sh '' 'a b' -- --help '$HOME' "$(printf '${word}')" 7<probe.sh | sed "s/\\t$$\\$/ parent/"`;
  const env = { DENO_DIR: "/users/own", NODE_OPTIONS: "--require /no/such.js" };
  for (const setUp of ["umask 027", `trap '' ${signals}`]) {
    const direct = await box.sh(script("", setUp), { env });
    for (const warmth of ["cold", "warm"]) {
      assert.equal(
        await box.sh(script("envknit run --", setUp), { env }),
        direct,
        `${warmth}, ${setUp}`,
      );
    }
  }
});

test("signals are the command's own", { skip: needsPosix("signals") }, async (box) => {
  box.configure({ default: {} });
  assert.equal((await box.run(["run", "sh", "-c", "kill -TERM $$"])).signal, "SIGTERM");
  assert.equal(
    await box.sh("(envknit run yes || echo $? >status) | head -1; cat status"),
    "y\n141",
  );
});

test("Ctrl-C reaches the command, which decides how to end", {}, async (box) => {
  box.configure({ default: {} });
  const program = `import time
try:
    open("ready", "w")
    while True: time.sleep(0.05)
except KeyboardInterrupt:
    time.sleep(0.3)
    print("tidied")
    raise SystemExit(7)`;
  for (const warmth of ["cold", "warm"]) {
    remove(box.path("ready"));
    const { code, stdout } = await box.interrupt(["run", "python", "-c", program], "ready");
    assert.deepEqual([code, stdout], [7, "tidied\n"], warmth);
  }
});

test("the exit code is the command's own, or says why it did not start", {}, async (box) => {
  box.configure({ default: {} });
  assert.equal((await box.run(["run", "python", "-c", "raise SystemExit(42)"])).code, 42);
  await box.fails("run -- no-such-tool", /no-such-tool: command not found[^]*envknit add/, {
    code: 127,
  });
  await box.fails("run pip install lib", /has no pip/);
  box.write("data.txt", "");
  await box.fails("run ./data.txt", /cannot run/, { code: 126 });
});

test("the terminal is the command's, and shows progress before", {
  skip: !which("script") && "needs script(1)",
}, async (box) => {
  box.configure({ default: { packages: ["lib"] } });
  const screen = await box.sh(
    `script -qec 'envknit run -- sh -c "test -t 0 -a -t 1 && echo on a terminal"' /dev/null`,
    { env: { TERM: "xterm" } },
  );
  assert.match(screen, /⠋ Installing 1 package[^]*on a terminal$/);
});

test(
  "run sets its variables, works from a subfolder and leaves the project alone",
  {},
  async (box) => {
    box.configure({ default: { packages: ["app"] }, old: { packages: ["lib==1.0"] } });
    box.write("sub/folder/keep", "");
    await box.ok("lock");
    const stamps = () =>
      ["", ...walkFiles(box.project)].map((file) => [file, stamp(box.path(file))]);
    const before = stamps();
    const show = "import json, os; print(json.dumps(dict(os.environ)))";
    const own = `${box.root}/own`;
    const options = { cwd: "sub/folder", env: { PYTHONPATH: own } };
    const env = JSON.parse(await box.python(show, "", options));
    const entries = splitPathList(env.PYTHONPATH);
    assert.deepEqual([entries[0], entries[1], entries.at(-1)], [
      ...box.builds("app", "2.0"),
      ...box.builds("lib", "2.0"),
      own,
    ]);
    const scripts = scriptsIn(platform.portable(env.VIRTUAL_ENV));
    assert.deepEqual([env.ENVKNIT_ENV, env.PYTHON, env.PYTHON3].map(platform.portable), [
      "default",
      programIn(scripts, "python"),
      programIn(scripts, "python3"),
    ]);
    assert.equal(
      JSON.parse(await box.python(show, "--no-pythonpath", options)).PYTHONPATH,
      own,
    );
    assert.deepEqual(stamps(), before);

    assert.equal(
      await box.out(["run", PYTHON, "-c", "import envknit, lib; lib.main()"]),
      "lib 2.0",
    );
    assert.equal(
      await box.out(["run", "envknit", "run", "--env", "old", PYTHON, "-m", "lib"]),
      "lib 1.0",
    );
    const searched = await box.python("import sys; print(*sys.path, sep='|')", "", options);
    assert.deepEqual(
      searched.split("|").map(platform.portable).filter((path) => /\/packages\/|\/own$/.test(path)),
      [own],
    );
  },
);

test(
  "a fresh checkout can use another environment, and one that fails does not block",
  {},
  async (box) => {
    box.configure({
      default: { packages: ["app"] },
      old: { packages: ["app==1.0"] },
      heavy: { packages: ["tool"], on_demand: true },
      absent: { python_version: "3.99" },
    });
    const program = "import envknit\nwith envknit.use('app', '1.0'):\n  import lib; lib.main()";
    const { stdout, stderr } = await box.ok(["run", "python", "-c", program]);
    assert.equal(stdout, "lib 1.0\n");
    assert.match(stderr, /warning: no Python matches 3.99/);
    assert.deepEqual(box.builds("tool", "1.0"), []);
  },
);

test("a warm run notices every change, and --frozen refuses to lock", {}, async (box) => {
  box.configure({ default: { packages: ["lib==1.0"] } });
  await box.fails("run --frozen true", /lock.yaml is missing/);
  assert.deepEqual(await box.visible(), ["lib==1.0"]);
  const older = box.lockText();
  box.configure({ default: { packages: ["lib==2.0"] } });
  await box.fails("install --frozen", /out of date[^]*`lib==2.0` is new in packages/);
  assert.equal(box.lockText(), older);
  assert.deepEqual(await box.visible(), ["lib==2.0"]);

  box.write("sub/keep", "");
  assert.deepEqual(await box.visible("", { cwd: "sub" }), ["lib==2.0"]);
  box.configure({ default: { packages: ["helper"] } }, "sub");
  assert.deepEqual(await box.visible("", { cwd: "sub" }), ["helper==1.0"]);
});

test("--no-dev shows only the tool that the command names", {}, async (box) => {
  const check =
    "import importlib.util as u\nprint([n for n in ('helper', 'speedup') if u.find_spec(n)])";
  box.index.add(
    wheel({
      name: "checker",
      version: "1",
      requires: ["helper"],
      files: { "chk.py": check },
      scripts: { "run-chk": "checker:main" },
    }),
  );
  box.configure({ default: { packages: ["lib"], dev_packages: ["checker", "speedup"] } });
  assert.deepEqual(await box.visible("--no-dev"), ["lib==2.0"]);
  await box.ok("run --no-dev -- python -m json.tool --help");
  await box.ok("run --no-dev -- true");
  assert.deepEqual(box.builds("speedup", "1.0"), []);
  assert.equal(await box.out("run --no-dev -- python -X dev -m chk"), "['helper']");
  assert.equal(await box.out("run --no-dev -- run-chk"), "checker 1");
  assert.equal(await box.out("run -- python -m chk"), "['helper', 'speedup']");
});

test("--with adds packages for one command, with or without a project", {}, async (box) => {
  assert.equal(await box.out("run --with tool -- run-tool"), "tool 1.0");
  assert.deepEqual(walkFiles(box.project), []);
  box.configure({ default: { packages: ["lib", "other-thing==1.10"] } });
  await box.ok("lock");
  const before = box.lockText();
  box.index.add(
    wheel({ name: "lib", version: "3.0" }),
    wheel({ name: "other-thing", version: "0.9" }),
  );
  const flags = "--with tool --with other-thing==0.9";
  const expected = ["helper==1.0", "lib==2.0", "other-thing==0.9", "tool==1.0"];
  assert.deepEqual(await box.visible(flags), expected);
  assert.deepEqual(await box.visible(`${flags} --offline`), expected);
  assert.deepEqual([await box.visible(), box.lockText()], [
    ["lib==2.0", "other-thing==1.10"],
    before,
  ]);
});

test("--all-envs runs everywhere and sums up", {}, async (box) => {
  box.configure({
    a: { packages: ["lib==1.0"] },
    b: {},
    c: { packages: ["lib"] },
    d: { python_version: "3.99" },
  });
  const { code, stdout, stderr } = await box.run("run --all-envs -- python -m lib");
  assert.deepEqual([code, stdout], [1, "lib 1.0\nlib 2.0\n"]);
  assert.match(
    stderr,
    /a {2}passed.*\nb {2}failed \(exit 1\).*\nc {2}passed.*\nd {2}failed.*\n2 of 4 environments passed\n$/,
  );
});

test(
  "a second checkout installs from the first one's plan, unless anything differs",
  { skip: needsPosix("views that projects share") },
  async (box) => {
    box.configure({ default: { packages: ["app"] } });
    await box.ok("install");
    const checkOut = async (name: string) => {
      await box.sh(`mkdir -p "../${name}"; cp envknit*.yaml "../${name}"`);
      return { cwd: `${box.root}/${name}` };
    };
    // Only the full program asks about interpreters, and it would fill this cache again.
    await box.sh('rm -r "$ENVKNIT_HOME/cache/interpreters"');
    const second = await checkOut("deeper/second");
    assert.match((await box.ok("install", second)).stderr, /default is ready: 2 packages/);
    assert.ok(!box.has(`${box.store}/cache/interpreters`));
    await box.sh(
      "rm envknit.lock.yaml; envknit remove app; envknit store cleanup; cp ../deeper/second/* .",
    );
    const path = `${box.store}/projects/v1/${sha256(second.cwd).slice(0, 16)}/envs/default`;
    assert.equal((await box.exec([programIn(scriptsIn(path), "app")])).stdout, "app 2.0\n");

    await box.ok("install");
    const third = await checkOut("pinned/third");
    box.write(`${box.root}/pinned/.python-version`, "3.99");
    await box.fails("install", /no Python matches 3.99/, third);
    await box.sh('rm -r "$ENVKNIT_HOME/packages/lib"');
    await box.ok("install", second);
    assert.equal(box.builds("lib", "2.0").length, 1);
  },
);
