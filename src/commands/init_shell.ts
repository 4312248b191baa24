import { nameOf } from "../base/paths.ts";
import { usageError } from "../base/errors.ts";
import { print } from "../base/output.ts";
import { ownPath } from "../launch/caller.ts";
import { activationFunctions, type Shell, SHELLS } from "../shell/activation.ts";
import type { CommandSpec } from "./shared/spec.ts";

export const command: CommandSpec<{ shell?: Shell }> = {
  name: "init-shell",
  summary: "Print shell functions that activate an environment",
  details: "They are `envknit-activate [ENV]` and `envknit-deactivate`.",
  examples: [
    'eval "$(envknit init-shell --shell bash)"',
    "envknit init-shell --shell fish | source",
  ],
  options: [{ flags: "--shell <name>", help: "the shell, if not that of $SHELL", choices: SHELLS }],
  run(_, options) {
    const shell = options.shell ??
      SHELLS.find((name) => name === nameOf(Deno.env.get("SHELL") ?? "bash"));
    if (!shell) {
      throw usageError("$SHELL is not bash, zsh or fish", "name one of those with --shell");
    }
    print(activationFunctions(shell, ownPath()));
  },
};
