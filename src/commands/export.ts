import { UserError } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import { notice, print, warn } from "../base/output.ts";
import { absolute, currentFolder, parentOf } from "../base/paths.ts";
import { DEFAULT_STYLE, writeTextFiles } from "../base/text_file.ts";
import { commandFor, commandLine } from "../base/wording.ts";
import { NO_DEV, OFFLINE, ONE_ENV } from "../launch/options.ts";
import { completeIfOld } from "../launch/prepare.ts";
import { environmentNamed } from "../project/config/model.ts";
import {
  fullLabel,
  lockedAs,
  type LockedEnvironment,
  type LockedPackage,
} from "../project/lock/model.ts";
import { loadProject, requireLock } from "../project/project.ts";
import { exportedPackages, pylockText, requirementsText } from "../reports/export.ts";
import { requireCurrent } from "../resolve/refresh.ts";
import { type Target, targetFor } from "../resolve/target.ts";
import { openStore, restoreUmask } from "../store/access.ts";
import type { CommandSpec } from "./shared/spec.ts";

interface Options {
  env?: string;
  format?: string;
  output?: string;
  dev: boolean;
  hashes: boolean;
  offline?: boolean;
}

/**
 * A lock of EnvKnit 0.x has no hashes, and may leave out dependencies that an install would add.
 */
async function completeOrWarn(
  locked: LockedEnvironment,
  target: () => Promise<Target>,
): Promise<LockedEnvironment> {
  if (locked.inputs) return locked;
  try {
    await openStore();
    const { packages } = await completeIfOld(await target(), locked);
    if (packages.every(({ artifacts }) => Object.keys(artifacts).length > 0)) return { packages };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
  }
  warn("this lock is from EnvKnit 0.x, and may leave out dependencies", "run `envknit lock` first");
  return locked;
}

function refusePrivateCopies(packages: LockedPackage[], environment: string): void {
  const copies = packages.filter(({ privateTo }) => privateTo);
  if (copies.length === 0) return;
  throw new UserError(
    `cannot export environment \`${environment}\`: it has private copies, and other tools install one copy of each package`,
    {
      detail: copies.map(fullLabel).join("\n"),
      hint: copies.every(({ dev }) => dev)
        ? "only dev packages need them, so export with --no-dev"
        : `\`${
          commandLine(commandFor("bundle", environment, "FOLDER"))
        }\` writes a virtualenv that has them, and needs no envknit to run`,
    },
  );
}

async function run(
  _: string[],
  { env, output, dev, hashes, offline, ...options }: Options,
): Promise<void> {
  const project = loadProject();
  const { root, config } = project;
  const [only] = config.environments.size === 1 ? config.environments.keys() : [];
  const environment = environmentNamed(config, env ?? only ?? "default");
  const lock = requireLock(root);
  await requireCurrent({ project, lock }, environment.name);
  const locked = await completeOrWarn(
    lockedAs(lock, environment.name),
    () => targetFor(environment, root, offline),
  );
  const packages = exportedPackages(locked, dev);
  refusePrivateCopies(packages, environment.name);
  const path = output === undefined || output === "-" ? undefined : absolute(output);

  let text: string;
  if (
    (options.format ?? (path?.endsWith(".toml") ? "pylock" : "requirements")) === "requirements"
  ) {
    text = requirementsText(packages, environment, hashes);
  } else {
    await openStore();
    const target = await targetFor(environment, root, offline);
    text = await pylockText(
      packages,
      locked.inputs ?? {},
      target,
      path ? parentOf(path) : currentFolder(),
    );
  }
  restoreUmask();
  if (path === undefined) return print(text.trimEnd());
  // A device or a pipe, such as /dev/stdout, is written to rather than replaced.
  if (stat(path)?.isFile === false) Deno.writeTextFileSync(path, text);
  else writeTextFiles([[path, { text, style: DEFAULT_STYLE }]]);
  notice(`Wrote environment ${environment.name} to ${output}`);
}

export const command: CommandSpec<Options> = {
  name: "export",
  summary: "Write the lock for pip, uv and other tools",
  details: "pylock is PEP 751's pylock.toml; it names each file's URL, so it asks the index.",
  examples: [
    "envknit export --no-dev --output requirements.txt",
    "envknit export --format pylock --output pylock.toml",
  ],
  options: [
    ONE_ENV,
    {
      flags: "--format <name>",
      help: "what to write",
      choices: ["requirements", "pylock", "pylock.toml"],
    },
    { flags: "-o, --output <file>", help: "write here instead of to stdout", completes: "file" },
    NO_DEV,
    { flags: "--no-hashes", help: "leave hashes out of a requirements file" },
    OFFLINE,
  ],
  run,
};
