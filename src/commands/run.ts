import { commandOf } from "../launch/arguments.ts";
import { RUN_OPTIONS } from "../launch/options.ts";
import { type RunOptions, startCommand } from "./shared/running.ts";
import type { CommandSpec } from "./shared/spec.ts";

export const command: CommandSpec<RunOptions & { module?: boolean }> = {
  name: "run",
  summary: "Run a command in an environment",
  details: "It locks and installs first where needed, then becomes the command. " +
    "A script that lists its own dependencies needs no project.",
  examples: [
    "envknit run -- python app.py",
    "envknit run --env-file .env -m app.server",
    "envknit run --env legacy -- pytest -x",
    "envknit run --with ipython -- ipython",
    "envknit run --all-envs -- pytest",
    "envknit run --python 3.10 --python 3.13 -- pytest",
    "envknit run tool.py",
  ],
  arguments: { "<command...>": "the command and its arguments" },
  completes: "file",
  passThrough: true,
  options: RUN_OPTIONS,
  run: (command, options) =>
    startCommand(commandOf({ command, isModule: Boolean(options.module) }), options, Deno.args),
};
