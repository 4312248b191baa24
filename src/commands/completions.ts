import { usageError } from "../base/errors.ts";
import { print } from "../base/output.ts";
import { suggest } from "../base/wording.ts";
import { COMPLETION_SCRIPTS } from "../shell/completion.ts";
import type { CommandSpec } from "./shared/spec.ts";

const SHELLS = [...COMPLETION_SCRIPTS.keys()];

export const command: CommandSpec = {
  name: "completions",
  summary: "Print a shell's completion script",
  examples: ['eval "$(envknit completions bash)"', "envknit completions fish | source"],
  arguments: { "<shell>": SHELLS.join(", ") },
  completes: SHELLS,
  run([shell = ""]) {
    const script = COMPLETION_SCRIPTS.get(shell);
    if (script === undefined) {
      throw usageError(`there are no completions for \`${shell}\``, suggest(shell, SHELLS));
    }
    print(script);
  },
};
