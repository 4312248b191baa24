import { version } from "../assets.ts";
import { print, setQuiet, setVerbose } from "../base/output.ts";
import { COMMANDS, loadCommands } from "../commands/index.ts";
import { adoptCaller, type Caller } from "../launch/caller.ts";
import { startSearchAt } from "../project/file_names.ts";
import { reportFailure } from "./failure.ts";
import { readQuickly } from "./quick_parser.ts";

async function runCommandLine(words: string[]): Promise<number> {
  const [name = "", ...rest] = words;
  if (["--version", "-V"].includes(name)) {
    print(`envknit ${version()}`);
    return 0;
  }
  if (name === "install" && (await import("../launch/install_plan.ts")).installIfWarm(words)) {
    return 0;
  }
  const isKnown = Object.hasOwn(COMMANDS, name);
  const specs = await loadCommands(isKnown ? name : undefined);
  const invocation = (isKnown && readQuickly(specs[0]!, rest)) ||
    (await import("./parser.ts")).readFully(specs, words);
  // Without an invocation, help was printed.
  if (invocation === undefined) return words.length > 0 ? 0 : 2;
  if (invocation.options.quiet) setQuiet();
  if (invocation.options.verbose) setVerbose();
  const { project } = invocation.options;
  if (typeof project === "string") startSearchAt(project);
  return await invocation.spec.run!(invocation.args, invocation.options as never) ?? 0;
}

/** Runs the command that `words` name, and returns its exit code. */
export function main(words: string[], caller: Caller | undefined): Promise<number> {
  adoptCaller(caller);
  return runCommandLine(words).catch(reportFailure);
}
