// The workflow steps and the Dockerfile of docs/ci.md. A folder stands in for each machine.

import assert from "node:assert/strict";
import { parse as parseYaml } from "yaml";
import { makeFolder, remove } from "../../src/base/files.ts";
import { BINARY, PYTHON } from "../support/machine.ts";
import { type Sandbox, succeeded, test } from "../support/sandbox.ts";
import { needsPosix, REPOSITORY } from "../support/system.ts";
import { sourceTree, wheel } from "../support/wheels.ts";

function blockOf(language: string) {
  const page = Deno.readTextFileSync(`${REPOSITORY}/docs/ci.md`);
  return new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\`$`, "m").exec(page)![1]!;
}

/** A project as a developer commits it: with the lock that `run` wrote. */
async function commitProject(box: Sandbox) {
  box.index.add(wheel({ name: "pytest", version: "1", scripts: { pytest: "pytest:main" } }));
  box.index.add(
    wheel({
      name: "app",
      version: "1.0",
      requires: ["lib<2"],
      files: { "app/old.py": "import lib" },
    }),
  );
  const tree = sourceTree({ name: "weather", version: "1", requires: ["app==1.0", "lib>=2"] });
  box.writeTree(".", {
    ...tree,
    "pyproject.toml": `${tree["pyproject.toml"]}[dependency-groups]\ndev = ["pytest"]\n` +
      'docs = ["absent"]\n[tool.envknit]\nisolate = ["app"]\n',
    "src/weather.py": "import app.old, lib\napp.old.lib.main(); lib.main()\n",
  });
  await box.ok("run pytest");
}

test("the workflow's steps pass, and with the cache they need no index", {
  skip: needsPosix("a Linux runner's shell"),
}, async (box) => {
  await commitProject(box);
  const steps: { run?: string; with?: { path: string } }[] = parseYaml(blockOf("yaml"));
  const cached = steps.find((step) => step.with)!.with!.path;
  for (const runner of ["first", "second"]) {
    const home = `${box.root}/${runner}`;
    box.seed(`${home}/.envknit`);
    await box.sh(`cp -R . "${home}/checkout"`);
    const options = { cwd: `${home}/checkout`, env: { HOME: home, ENVKNIT_HOME: undefined } };
    if (runner === "second") await box.sh(`tar -C ~ -xf "${box.root}/cache.tar"`, options);
    box.index.requests.length = 0;
    const printed = [];
    for (const { run } of steps) if (run) printed.push(await box.sh(run, options));
    assert.equal(printed.at(-1), "pytest 1");
    assert.equal(box.index.requests.length > 0, runner === "first");
    await box.sh(`tar -C ~ -cf "${box.root}/cache.tar" ${cached.replace("~/", "")}`, options);
  }
});

test("the Dockerfile's last stage runs without the first", {
  skip: needsPosix("a Linux runner's shell"),
}, async (box) => {
  await commitProject(box);
  Deno.symlinkSync(BINARY, box.path("envknit"));
  remove(`${box.bin}/envknit`);
  Deno.symlinkSync(PYTHON, `${box.bin}/python`);
  const stages = new Map<string, string>();
  let [root, home, cwd, env] = ["", "", "", {} as Record<string, string | undefined>];
  const inStage = (text: string, stage = root) =>
    text.replace(/(?<=^|[ =:])\/(?=src|opt|usr\/local)/g, `${stage}/`);
  let printed;
  for (const [, word, rest = ""] of blockOf("dockerfile").matchAll(/^([A-Z]+) (.*)/gm)) {
    if (word === "FROM") {
      cwd = root = `${box.root}/stage${stages.size}`;
      stages.set(/ AS (\w+)/.exec(rest)?.[1] ?? "last", root);
      home = `${root}/user`;
      env = {
        HOME: home,
        ENVKNIT_HOME: undefined,
        PATH: `${root}/usr/local/bin:${box.env.PATH}`,
      };
      for (const folder of ["usr/local/bin", "opt", "user"]) makeFolder(`${root}/${folder}`);
    } else if (word === "WORKDIR") {
      makeFolder(cwd = inStage(rest));
      box.seed(`${home}/.envknit`);
    } else if (word === "COPY") {
      const [, stage, sources, target] = /^(?:--from=(\w+) )?(.*) (\S+)$/.exec(rest)!;
      const from = stage ? inStage(sources!, stages.get(stage)) : sources;
      await box.sh(`cp -R ${from} "${target!.startsWith("/") ? inStage(target!) : cwd}"`);
    } else if (word === "ENV") {
      const [name, value] = inStage(rest).split("=");
      env[name!] = value!.replace("$PATH", env.PATH!);
    } else if (word === "RUN") {
      await box.sh(inStage(rest), { cwd, env });
    } else if (word === "CMD") {
      await box.sh(`rm -rf "${stages.get("build")}" "$ENVKNIT_HOME" ./*`);
      printed =
        succeeded(await box.exec(["/usr/bin/env", ...JSON.parse(rest)], { cwd, env }), rest).stdout;
    } else assert.equal(word, "USER", "the bundle's own tests run it as another user");
  }
  assert.equal(printed, "lib 1.0\nlib 2.0\n");
});
