// A user's machine in a temporary folder: a home, a project, an index and the built executable.

import assert from "node:assert/strict";
import { parse as parseYaml } from "yaml";
import {
  exists,
  joinPathList,
  listFolder,
  makeFolder,
  realPath,
  remove,
  splitPathList,
} from "../../src/base/files.ts";
import { fileUrl, isAbsolute, parentOf } from "../../src/base/paths.ts";
import { platform } from "../../src/base/platform/current.ts";
import { prepareCommand } from "../../src/base/subprocess.ts";
import { Index } from "./index.ts";
import { BINARY, IS_COMPILED, PYTHON, pythonOf, TOOLS } from "./machine.ts";
import {
  BATCH_FILES,
  INTERRUPTER,
  pythonProgram,
  shellCommand,
  uvFolder,
  windowsVariables,
} from "./programs.ts";
import { IS_WINDOWS, REPOSITORY } from "./system.ts";
import { type Dist, usualPackages } from "./wheels.ts";

export interface Result {
  code: number;
  signal: string | null;
  stdout: string;
  stderr: string;
}

export interface RunOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  stdin?: string;
  uid?: number;
}

/** What the machine needs to reach its registries. */
const NETWORK = /^(PIP_|npm_config_|SSL_CERT_|NODE_EXTRA_CA)|_CA_BUNDLE$|_proxy$/i;

let unpacked: string | undefined;

/** The executable's unpacked files, which each sandbox links to rather than unpack them again. */
function unpackedApp() {
  const home = `${REPOSITORY}/.tools/test-home-${Deno.statSync(BINARY).mtime!.getTime()}`;
  if (!unpacked) {
    const stale = listFolder(parentOf(home)).map((name) => `${parentOf(home)}/${name}`)
      .filter((path) => path.includes("/test-home-") && path !== home);
    new Deno.Command("rm", { args: ["-rf", ...stale] }).outputSync();
    new Deno.Command(BINARY, { args: ["--version"], env: { ENVKNIT_HOME: home } }).outputSync();
  }
  return unpacked = `${home}/app`;
}

export class Sandbox {
  readonly root = realPath(Deno.makeTempDirSync({ prefix: "envknit-test-" }));
  /** Spaces and accents are part of every test. */
  readonly project = `${this.root}/my prøject`;
  readonly store = `${this.root}/the störe`;
  readonly bin = `${this.root}/bin`;
  readonly envknit = IS_WINDOWS ? BINARY : `${this.bin}/envknit`;
  readonly index: Index;
  readonly env: Record<string, string>;
  /** The command that leads into another machine, where the sandbox is on one. */
  entrance: string[] = [];
  private readonly cleanups: (() => unknown)[] = [];

  constructor({ packages = usualPackages(), backend, online = false }: Setup) {
    this.index = this.serve(packages);
    for (const folder of [this.project, this.bin, `${this.root}/home`]) makeFolder(folder);
    this.seed(this.store);
    if (IS_WINDOWS) this.writeTree(this.bin, BATCH_FILES);
    else {
      Deno.symlinkSync(BINARY, this.envknit);
      Deno.symlinkSync(PYTHON, `${this.bin}/python3`);
      Deno.symlinkSync(Deno.env.get("ENVKNIT_TEST_UV") ?? `${TOOLS}/uv`, `${this.bin}/uv`);
    }
    if (backend === "pip") this.write(`${this.store}/config.yaml`, "default_backend: pip\n");
    const inherited = Object.entries(Deno.env.toObject()).filter(([name]) => NETWORK.test(name));
    const userConfig = `${Deno.env.get("HOME")}/.config`;
    this.env = {
      PATH: `${this.bin}:/usr/bin:/bin`,
      HOME: `${this.root}/home`,
      LANG: "C.UTF-8",
      ...IS_WINDOWS && windowsVariables(this.bin, `${this.root}/home`),
      ENVKNIT_HOME: this.store,
      ENVKNIT_PYTHON_DOWNLOAD: "0",
      ...online
        ? { ...Object.fromEntries(inherited), XDG_CONFIG_HOME: userConfig, no_proxy: "127.0.0.1" }
        : { PIP_CONFIG_FILE: platform.nullDevice, PIP_INDEX_URL: this.index.url },
    };
  }

  /**
   * Gives a store the executable's unpacked files. Deno caches compiled code by its address, so the
   * entry leads to the shared copy, and no test compiles the program again.
   */
  seed(store: string) {
    for (const key of IS_COMPILED ? [] : listFolder(unpackedApp())) {
      const [shared, own] = [`${unpackedApp()}/${key}`, `${store}/app/${key}`];
      const entry = JSON.stringify(fileUrl(`${shared}/js/start.js`));
      this.write(`${own}/js/start.js`, `import ${entry};\n`);
      for (const name of ["deno", "cache"]) Deno.symlinkSync(`${shared}/${name}`, `${own}/${name}`);
    }
    makeFolder(store);
  }

  serve(packages: Dist[], tls?: { cert: string; key: string }) {
    const index = new Index(packages, tls);
    this.defer(() => index.close());
    return index;
  }

  defer(cleanup: () => unknown) {
    this.cleanups.unshift(cleanup);
  }

  path(path: string) {
    return isAbsolute(path) ? path : `${this.project}/${path}`;
  }

  /** Replaces a file, read-only or not, by a new one. */
  write(path: string, content: string | Uint8Array, mode = 0o644) {
    makeFolder(parentOf(this.path(path)));
    remove(this.path(path));
    Deno.writeFileSync(
      this.path(path),
      typeof content === "string" ? new TextEncoder().encode(content) : content,
      { mode },
    );
    return this.path(path);
  }

  writeTree(folder: string, files: Record<string, string>) {
    for (const [path, text] of Object.entries(files)) this.write(`${folder}/${path}`, text);
  }

  /** Writes a program that runs the Python `code`, and returns its file. */
  writeProgram(path: string, code: string, python = PYTHON) {
    return this.write(path + platform.programSuffix, pythonProgram(code, python), 0o755);
  }

  /** Puts another Python on PATH, behind the usual one. */
  offerOnPath(minor: string) {
    const python = pythonOf(minor)!;
    if (IS_WINDOWS) this.env.PATH += `;${platform.native(parentOf(python))}`;
    else Deno.symlinkSync(python, `${this.bin}/python${minor}`);
  }

  takeOffPath(program: "uv" | "python3") {
    if (!IS_WINDOWS) return Deno.removeSync(`${this.bin}/${program}`);
    const folder = program === "uv" ? uvFolder() : parentOf(PYTHON);
    this.env.PATH = joinPathList(splitPathList(this.env.PATH!).filter((each) => each !== folder));
  }

  /** Where uv, Poetry and PDM keep the user's settings. */
  get userConfig() {
    return this.env.APPDATA ?? `${this.env.HOME}/.config`;
  }

  read(path: string) {
    return Deno.readTextFileSync(this.path(path));
  }

  has(path: string) {
    return exists(this.path(path));
  }

  /** Writes a config in JSON, which is YAML too. `folder` makes it another project. */
  configure(environments: Record<string, unknown>, folder = this.project) {
    this.write(`${folder}/envknit.yaml`, `${JSON.stringify({ environments }, null, 2)}\n`);
    return this.path(folder);
  }

  lockText() {
    return this.read("envknit.lock.yaml");
  }

  /** `name==version`, with ` dev` after the dev packages. */
  locked(environment = "default"): string[] {
    return parseYaml(this.lockText()).environments[environment]
      .map(({ name, version, dev }: Record<string, string>) =>
        `${name}==${version}${dev ? " dev" : ""}`
      );
  }

  builds(name: string, version: string) {
    const folder = `${this.store}/packages/${name}/${version}`;
    return listFolder(folder).map((build) => `${folder}/${build}`);
  }

  start(argv: string[], { cwd, env, stdin, uid }: RunOptions = {}) {
    return prepareCommand([...this.entrance, ...argv], {
      cwd: this.path(cwd ?? "."),
      env: { ...this.env, ...env },
      uid,
      gid: uid,
      stdin: stdin === undefined ? "null" : "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
  }

  async exec(argv: string[], options: RunOptions = {}): Promise<Result> {
    const child = this.start(argv, options);
    if (options.stdin !== undefined) await new Blob([options.stdin]).stream().pipeTo(child.stdin);
    const { code, signal, stdout, stderr } = await child.output();
    const decode = (bytes: Uint8Array) =>
      new TextDecoder().decode(bytes).replaceAll(IS_WINDOWS ? "\r\n" : "\n", "\n");
    return { code, signal, stdout: decode(stdout), stderr: decode(stderr) };
  }

  /** Runs a shell script that must succeed, and returns what it printed. */
  async sh(script: string, options?: RunOptions) {
    return succeeded(await this.exec(shellCommand(script), options), script).stdout.trim();
  }

  /** Runs envknit. A string is split at its spaces. */
  run(args: string | string[], options?: RunOptions) {
    return this.exec(
      [this.envknit, ...typeof args === "string" ? args.split(" ") : args],
      options,
    );
  }

  /** Runs envknit, and interrupts it as a terminal would once the file `ready` exists. */
  interrupt(args: string[], ready: string, signal: "SIGINT" | "SIGTERM" = "SIGINT") {
    return this.exec([PYTHON, "-c", INTERRUPTER, this.path(ready), signal, this.envknit, ...args]);
  }

  async ok(args: string | string[], options?: RunOptions) {
    return succeeded(await this.run(args, options), String(args));
  }

  async out(args: string | string[], options?: RunOptions) {
    return (await this.ok(args, options)).stdout.trim();
  }

  async json(args: string, options?: RunOptions) {
    return JSON.parse(await this.out(`${args} --json`, options));
  }

  /** The command must fail with a message that matches, a hint, and no stack trace. */
  async fails(
    args: string | string[],
    message: RegExp,
    options: RunOptions & { code?: number } = {},
  ) {
    const result = await this.run(args, options);
    assert.match(result.stderr, message);
    assert.match(result.stderr, /^error: [^]*^hint: /m);
    assert.doesNotMatch(result.stderr, /^\s+at .*\.[jt]s:\d+|Traceback/m);
    assert.equal(result.code, options.code ?? 1, result.stderr);
    return result;
  }

  python(code: string, flags = "", options?: RunOptions) {
    return this.out(
      ["run", ...flags.split(" ").filter(Boolean), "--", "python", "-c", code],
      options,
    );
  }

  /** `name==version` of all that the environment's Python sees. */
  async visible(flags = "", options?: RunOptions) {
    return (await this.python(LIST_DISTRIBUTIONS, flags, options)).split(" ").filter(Boolean);
  }

  async close() {
    for (const cleanup of this.cleanups) await cleanup();
    if (!IS_WINDOWS) await new Deno.Command("chmod", { args: ["-R", "u+w", this.root] }).output();
    remove(this.root);
  }
}

export const LIST_DISTRIBUTIONS = "import importlib.metadata as m\n" +
  "print(*sorted({f'{d.name.lower().replace(chr(95), chr(45))}=={d.version}' for d in m.distributions()}))";

export function succeeded(result: Result, what: string) {
  assert.equal(
    result.code,
    0,
    `${what} exited with ${result.code}:\n${result.stdout}${result.stderr}`,
  );
  return result;
}

export interface Setup {
  packages?: Dist[];
  backend?: "uv" | "pip";
  /** Use the machine's real index instead of the loopback one. */
  online?: boolean;
  /** Why this machine cannot run the test. */
  skip?: string | false;
}

export function test(name: string, setup: Setup, body: (box: Sandbox) => Promise<void> | void) {
  Deno.test({
    name: setup.skip ? `${name} (skipped: ${setup.skip})` : name,
    ignore: Boolean(setup.skip),
    // An older Deno would take the C library, which stays loaded, for a leak.
    sanitizeResources: false,
    async fn() {
      const box = new Sandbox(setup);
      try {
        await body(box);
      } finally {
        await box.close();
      }
    },
  });
}

export function testBothBackends(
  name: string,
  setup: Setup & { skipWithPip?: string | false },
  body: (box: Sandbox, backend: string) => Promise<void>,
) {
  for (const backend of ["uv", "pip"] as const) {
    const skip = setup.skip || backend === "pip" && setup.skipWithPip;
    test(`${name} [${backend}]`, { ...setup, backend, skip }, (box) => body(box, backend));
  }
}

/** Waits for something that another process does. */
export async function until(condition: () => unknown) {
  for (const deadline = Date.now() + 120_000; !await condition();) {
    assert.ok(Date.now() < deadline, `never happened: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}
