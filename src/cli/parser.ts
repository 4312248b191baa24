// Reads any command line, prints help and explains mistakes. The only user of `commander`.

import { Argument, Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { usageError } from "../base/errors.ts";
import { print, terminalWidth } from "../base/output.ts";
import { suggest } from "../base/wording.ts";
import type { CommandSpec } from "../commands/shared/spec.ts";
import { COMMON_OPTIONS, type OptionSpec } from "../launch/options.ts";
import type { Invocation } from "./quick_parser.ts";

function toOption({ flags, help, choices, kind }: OptionSpec): Option {
  const option = new Option(flags, help);
  if (choices) option.choices(choices);
  if (kind === "list") option.argParser((value, previous: string[] = []) => [...previous, value]);
  if (kind === "number") {
    option.argParser((value) => {
      if (!/^\d+$/.test(value)) throw new InvalidArgumentError("It takes a whole number.");
      return Number(value);
    });
  }
  return option;
}

function addCommand(
  parent: Command,
  spec: CommandSpec,
  done: (invocation: Invocation) => void,
): void {
  const command = parent.command(spec.name, { hidden: spec.hidden }).summary(spec.summary)
    .description([`${spec.summary}.`, ...spec.details ? [spec.details] : []].join(" "))
    .addHelpText("after", `\nExamples:\n${spec.examples.map((line) => `  ${line}`).join("\n")}`);
  for (const [syntax, help] of Object.entries(spec.arguments ?? {})) {
    command.addArgument(new Argument(syntax, help));
  }
  for (const each of spec.subcommands ?? []) addCommand(command, each, done);
  if (!spec.run) return;
  for (const option of [...spec.options ?? [], ...COMMON_OPTIONS]) {
    command.addOption(toOption(option));
  }
  if (spec.passThrough) command.passThroughOptions();
  command.action(() => done({ spec, args: command.args, options: command.opts() }));
}

/** What other tools call our commands. */
const SYNONYMS = new Map(Object.entries({
  uninstall: "remove",
  rm: "remove",
  sync: "install",
  update: "upgrade",
  list: "tree",
  show: "why",
  freeze: "export",
  exec: "run",
  activate: "init-shell",
  shell: "init-shell",
}));

/** commander's complaint in our form: the cause, and a hint that names the right `--help`. */
function usageFailure(error: CommanderError, args: string[], specs: CommandSpec[]): Error {
  const spec = specs.find(({ name }) => name === args[0]);
  const path = [
    "envknit",
    spec?.name,
    spec?.subcommands?.find(({ name }) => name === args[1])?.name,
  ];
  const help = `\`${path.filter(Boolean).join(" ")} --help\` shows the usage`;
  if (error.code === "commander.help") {
    const names = (spec?.subcommands ?? specs).filter(({ hidden }) => !hidden).map(({ name }) =>
      name
    );
    const word = args[0] === "help" ? args[1] : undefined;
    return usageError(
      word ? `unknown command '${word}'` : "a command is missing",
      `${suggest(word ?? "", names)}; ${help}`,
    );
  }
  const [message = "", guess] = error.message.replace(/^error: /, "").split(/\n\(Did you mean /);
  if (SYNONYMS.has(args[0]!)) return usageError(message, `did you mean ${SYNONYMS.get(args[0]!)}?`);
  if (
    args[0] === "install" && (error.code === "commander.excessArguments" || /'-[re]'/.test(message))
  ) {
    return usageError(
      message,
      "`install` takes what the lock lists; `envknit add` takes new packages",
    );
  }
  return usageError(message, guess ? `did you mean ${guess.replace(/\)$/, "")}` : help);
}

/** Undefined where it printed help instead. */
export function readFully(specs: CommandSpec[], args: string[]): Invocation | undefined {
  const program = new Command("envknit")
    .description(
      "Locked Python environments from one shared store, and conflicting versions of a package in one program.",
    )
    .option("-V, --version", "print the version")
    .helpOption("-h, --help", "print this help")
    .addHelpText(
      "after",
      "\nExamples:\n  envknit init\n  envknit add requests\n  envknit run -- python app.py",
    )
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp({ subcommandTerm: (command) => command.name(), minWidthToWrap: 20 })
    .configureOutput({
      writeOut: (text) => print(text.trimEnd()),
      writeErr: () => {},
      getOutHelpWidth: () => Math.min(terminalWidth(), 100),
    });
  let invocation: Invocation | undefined;
  for (const spec of specs) addCommand(program, spec, (read) => invocation = read);
  try {
    program.parse(args.length > 0 ? args : ["--help"], { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode !== 0) throw usageFailure(error, args, specs);
  }
  return invocation;
}
