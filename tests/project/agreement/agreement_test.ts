// On generated projects, envknit must lock for each machine what real Poetry and real uv install:
// as the project is, after `init --from`, and after edits. ENVKNIT_TEST_SEEDS=1-200 tries more.

import assert from "node:assert/strict";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { parse as parseToml } from "smol-toml";
import { remove } from "../../../src/base/files.ts";
import { DEFAULT_STYLE } from "../../../src/base/text_file.ts";
import { evaluateMarker } from "../../../src/packaging/markers.ts";
import { parseRequirement } from "../../../src/packaging/requirements.ts";
import { type Config, environmentNamed } from "../../../src/project/config/model.ts";
import { applyProjectImport } from "../../../src/project/edit/imported.ts";
import { selectPackages } from "../../../src/project/lock/graph.ts";
import { parseLock } from "../../../src/project/lock/reader.ts";
import { pyprojectConfig } from "../../../src/project/other_tools/pyproject/config.ts";
import { projectAt } from "../../../src/project/other_tools/pyproject/file.ts";
import { importProject } from "../../../src/project/other_tools/pyproject/importing.ts";
import { projectFrom } from "../../../src/project/project.ts";
import { valueAt } from "../../../src/project/syntax/toml.ts";
import { BINARY, TOOLS } from "../../support/machine.ts";
import { type Sandbox, test } from "../../support/sandbox.ts";
import { IS_WINDOWS, REPOSITORY } from "../../support/system.ts";
import { bestVersions } from "./best_versions.ts";
import {
  type Generated,
  poetryProject,
  privatePackages,
  publicPackages,
  type Urls,
  uvProject,
} from "./projects.ts";

const [FIRST, LAST = FIRST] = (Deno.env.get("ENVKNIT_TEST_SEEDS") ?? "1-5").split("-").map(Number);

/** One project in so many is also edited and locked by the executable, which takes seconds. */
const EVERY = Number(Deno.env.get("ENVKNIT_TEST_EVERY") ?? 10);

const MACHINES = [
  "linux 3.10",
  "linux 3.12",
  "darwin 3.12",
  "darwin 3.13",
  "win32 3.10",
  "win32 3.13",
]
  .map((text) => text.split(" ") as [string, string])
  .map(([sys_platform, python_version]) => ({
    sys_platform,
    python_version,
    python_full_version: `${python_version}.4`,
  }));

interface Choice {
  extras: string[];
  /** Null stands for the groups that the tool installs unasked. */
  groups: string[] | null;
}

/** For each choice and machine the packages, or else why the tool refuses the project. */
type Oracle = (folder: string, choices: Choice[]) => Promise<string[][][] | string>;

function choicesIn(text: string) {
  const file = parseToml(text);
  const keys = (...paths: string[]) =>
    paths.flatMap((path) => Object.keys(valueAt(file, path.split(".")) ?? {}));
  return new Map<string, Choice>([
    ["default", { extras: [], groups: null }],
    ...keys("project.optional-dependencies", "tool.poetry.extras")
      .map((name): [string, Choice] => [name, { extras: [name], groups: [] }]),
    ...keys("dependency-groups", "tool.poetry.group").filter((name) =>
      !["dev", "main"].includes(name)
    )
      .map((name): [string, Choice] => [name, { extras: [], groups: [name] }]),
  ]);
}

function byMachine(names: string[], packages: string[][][]) {
  return Object.fromEntries(
    names.flatMap((name, at) =>
      MACHINES.map((
        machine,
        on,
      ) => [`${name} on ${Object.values(machine)}`, packages[at]![on]!.join(" ")])
    ),
  );
}

function locked(box: Sandbox, cwd: string, names: string[]) {
  const lock = parseLock({ text: box.read(`${cwd}/envknit.lock.yaml`), file: "lock" });
  return byMachine(
    names,
    names.map((name) =>
      MACHINES.map((machine) =>
        selectPackages(lock.get(name) ?? { packages: [] }, machine, true)
          .map(({ name, version }) => `${name}==${version}`).sort()
      )
    ),
  );
}

/** What the reader's result comes to, which spares a lock. */
function read(config: Config, folder: string, names: string[]) {
  return byMachine(
    names,
    names.map((name) =>
      MACHINES.map((machine) => bestVersions(environmentNamed(config, name), folder, machine))
    ),
  );
}

/** Returns whether the tool accepted the project. `isWhole` also runs the executable. */
async function compare(
  box: Sandbox,
  cwd: string,
  { files, edits }: Generated,
  oracle: Oracle,
  isWhole: boolean,
) {
  for (const [path, content] of Object.entries(files)) box.write(`${cwd}/${path}`, content);
  const folder = box.path(cwd);
  const ask = async () => {
    const choices = choicesIn(box.read(`${cwd}/pyproject.toml`));
    return [[...choices.keys()], await oracle(folder, [...choices.values()])] as const;
  };
  const [names, theirs] = await ask();
  if (typeof theirs === "string") {
    assert.match(theirs, /SolverProblem|incompatible constraints|No solution/);
    assert.notEqual((await box.run("lock", { cwd })).code, 0, theirs);
    return false;
  }
  assert.deepEqual(
    read(pyprojectConfig(folder, projectAt), folder, names),
    byMachine(names, theirs),
  );
  const imported = importProject(`${folder}/pyproject.toml`);
  // An envknit.yaml cannot say these two things, and the import warns of them.
  if (
    !imported.environments.values().some(({ dropped }) =>
      /only the last|does not list it/.test(String(dropped))
    )
  ) {
    const empty = projectFrom(folder, { text: "environments:\n", style: DEFAULT_STYLE });
    const { config } = applyProjectImport(empty, imported, {});
    assert.deepEqual(read(config, folder, names), byMachine(names, theirs));
  }
  if (!isWhole) return true;
  for (const words of edits) {
    await box.ok([...words, ...words[0] === "env" ? [] : ["--no-install"]], { cwd });
  }
  const [left, after] = await ask();
  assert.ok(typeof after !== "string", String(after));
  // Versions that are locked already would stay.
  remove(`${folder}/envknit.lock.yaml`);
  await box.ok("lock", { cwd });
  assert.deepEqual(locked(box, cwd, left), byMachine(left, after));
  return true;
}

async function compareAll(
  box: Sandbox,
  make: (seed: number, urls: Urls) => Generated,
  oracle: Oracle,
) {
  const urls = { main: box.index.url, own: box.serve(privatePackages()).url };
  const failures = [];
  let accepted = 0;
  for (let seed = FIRST!; seed <= LAST!; seed++) {
    try {
      if (
        await compare(box, `seed-${seed}`, make(seed, urls), oracle, seed % EVERY === 1 % EVERY)
      ) accepted++;
    } catch (error) {
      failures.push(`seed ${seed}: ${error}\n${box.read(`seed-${seed}/pyproject.toml`)}`);
    }
  }
  assert.ok(failures.length === 0, failures.join("\n"));
  assert.ok(accepted > 0, "the tool refused every project");
}

test(
  "generated projects mean what they mean to Poetry",
  { packages: publicPackages() },
  async (box) => {
    const poetry = new Deno.Command(BINARY, {
      args: [
        "run",
        "--with",
        "poetry==2.5.3",
        "--",
        "python",
        "-Xutf8",
        `${import.meta.dirname}/ask_poetry.py`,
      ],
      cwd: box.root,
      env: {
        ENVKNIT_HOME: `${REPOSITORY}/.tools/${IS_WINDOWS ? "windows-store" : "store"}`,
        POETRY_CONFIG_DIR: `${box.root}/poetry`,
        POETRY_CACHE_DIR: `${box.root}/poetry`,
        POETRY_KEYRING_ENABLED: "false",
        no_proxy: "127.0.0.1",
      },
      stdin: "piped",
      stdout: "piped",
    }).spawn();
    const questions = poetry.stdin.getWriter();
    const answers = createInterface(Readable.from(poetry.stdout))[Symbol.asyncIterator]();
    box.defer(() => questions.close().then(() => poetry.status));
    await compareAll(box, poetryProject, async (folder, choices) => {
      const question = JSON.stringify({ folder, machines: MACHINES, choices });
      await questions.write(new TextEncoder().encode(`${question}\n`));
      return JSON.parse((await answers.next()).value);
    });
  },
);

test(
  "generated projects mean what they mean to uv",
  { packages: publicPackages() },
  async (box) => {
    await compareAll(box, uvProject, async (cwd, choices) => {
      const uv = (...args: string[]) =>
        box.exec([`${TOOLS}/uv`, ...args], { cwd, env: { UV_PYTHON_DOWNLOADS: "never" } });
      const { code, stderr } = await uv("lock");
      if (code !== 0) return stderr;
      const results = [];
      for (const { extras, groups } of choices) {
        const { stdout } = await uv(
          ...[
            "export",
            "--frozen",
            "--all-packages",
            "--no-hashes",
            "--no-header",
            "--no-annotate",
          ],
          ...extras.map((name) => `--extra=${name}`),
          ...groups ? ["--no-default-groups", ...groups.map((name) => `--group=${name}`)] : [],
        );
        const pins = stdout.trim().split("\n").map(parseRequirement).map((
          { name, specifiers, path, marker },
        ) => ({
          // Each local wheel has the version 1.3, and each local folder 1.4.
          pin: name ? name + (specifiers || "==1.3") : `${path!.split("/").at(-1)}==1.4`,
          marker,
        }));
        results.push(
          MACHINES.map((machine) =>
            pins.filter(({ marker }) => evaluateMarker(marker, machine)).map(({ pin }) => pin)
              .sort()
          ),
        );
      }
      remove(`${cwd}/uv.lock`);
      return results;
    });
  },
);
