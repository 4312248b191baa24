// Every command, in the order of `--help`. Each is loaded only when it is needed.

import type { CommandSpec } from "./shared/spec.ts";

export const COMMANDS: Record<string, () => Promise<{ command: CommandSpec }>> = {
  init: () => import("./init.ts"),
  add: () => import("./add.ts"),
  remove: () => import("./remove.ts"),
  run: () => import("./run.ts"),
  task: () => import("./task.ts"),
  install: () => import("./install.ts"),
  lock: () => import("./lock.ts"),
  upgrade: () => import("./upgrade.ts"),
  pin: () => import("./pin.ts"),
  status: () => import("./status.ts"),
  tree: () => import("./tree.ts"),
  why: () => import("./why.ts"),
  graph: () => import("./graph.ts"),
  diff: () => import("./diff.ts"),
  check: () => import("./check.ts"),
  verify: () => import("./verify.ts"),
  doctor: () => import("./doctor.ts"),
  export: () => import("./export.ts"),
  bundle: () => import("./bundle.ts"),
  env: () => import("./env.ts"),
  store: () => import("./store.ts"),
  "init-shell": () => import("./init_shell.ts"),
  completions: () => import("./completions.ts"),
  "shell-env": () => import("./shell_env.ts"),
  complete: async () => ({
    command: (await import("./complete.ts")).makeCompleteCommand(loadCommands),
  }),
};

export function loadCommands(only?: string): Promise<CommandSpec[]> {
  const loaders = only === undefined ? Object.values(COMMANDS) : [COMMANDS[only]!];
  return Promise.all(loaders.map(async (load) => (await load()).command));
}
