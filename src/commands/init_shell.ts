import { bestEffort, usageError } from "../base/errors.ts";
import { print } from "../base/output.ts";
import { nameOf } from "../base/paths.ts";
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
  options: [{
    flags: "--shell <name>",
    help: "the shell, if not the calling one",
    choices: SHELLS,
  }],
  run(_, options) {
    const parent = bestEffort(() => Deno.readTextFileSync(`/proc/${Deno.ppid}/comm`).trim());
    const guesses = [options.shell, parent, nameOf(Deno.env.get("SHELL") ?? "bash")];
    const [shell] = guesses.flatMap((guess) => SHELLS.filter((name) => name === guess));
    if (!shell) {
      throw usageError("$SHELL is not bash, zsh or fish", "name one of those with --shell");
    }
    print(activationFunctions(shell, ownPath()));
  },
};
