import { print } from "../base/output.ts";
import { prepareLinkedView } from "../launch/linked_view.ts";
import { activationCode, type Shell, SHELLS } from "../shell/activation.ts";
import type { CommandSpec } from "./shared/spec.ts";

export const command: CommandSpec<{ shell?: Shell }> = {
  name: "shell-env",
  hidden: true,
  summary: "Print the assignments that `envknit-activate` evaluates",
  examples: ["envknit shell-env --shell bash default"],
  arguments: { "[name]": "the environment (default: default)" },
  options: [{ flags: "--shell <name>", help: "the shell", choices: SHELLS }],
  async run([name = "default"], { shell = "bash" }) {
    print(activationCode(shell, await prepareLinkedView(name, { node: true })));
  },
};
