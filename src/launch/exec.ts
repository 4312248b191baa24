// Replaces this process with the user's command.

import { UserError } from "../base/errors.ts";
import { exists, searchPath, splitPathList } from "../base/files.ts";
import { isPath } from "../base/paths.ts";
import { platform } from "../base/platform/current.ts";
import { shellQuote } from "../base/wording.ts";
import { recordRunning } from "../store/running.ts";
import { restoreLimits, restoreSigpipe } from "./caller.ts";
import { commandFile, type Launch, variablesFor, wordsFor } from "./compose.ts";

/** Why `program` did not start, with the exit code that a shell gives for it. */
export function startFailure(
  program: string,
  environment: string,
  path: string,
  advice?: string,
): UserError {
  const places = isPath(program)
    ? [program]
    : splitPathList(path).map((folder) => `${folder}/${program}`);
  const found = program !== "" && places.find(exists);
  if (found) {
    return new UserError(`cannot run ${found}`, {
      hint: "check that it is an executable file, and that its #! line names a program that exists",
      exitCode: 126,
    });
  }
  const flag = environment === "default" ? "" : ` --env ${shellQuote(environment)}`;
  const hint = /\s/.test(program)
    ? "give the command and its arguments as separate words, without quotes"
    : program.endsWith(".py")
    ? `run a script as \`envknit run${flag} -- python ${shellQuote(program)}\``
    : isPath(program)
    ? "check the path"
    : `add the package that provides it: \`envknit add${flag} --dev ${shellQuote(program)}\``;
  return new UserError(`${program}: command not found in environment \`${environment}\``, {
    hint: advice ?? hint,
    exitCode: 127,
  });
}

/** Changing the environment in place keeps the variables that are not UTF-8 as they are. */
function setVariables(variables: [string, string | undefined][]): void {
  for (const [name, value] of variables) {
    if (value === undefined) Deno.env.delete(name);
    else Deno.env.set(name, value);
  }
}

export function execCommand(given: string[], launch: Launch): never {
  const command = wordsFor(given, launch);
  recordRunning(launch.needs);
  const variables = variablesFor(launch, command[0]);
  const before = Object.keys(variables).map((
    name,
  ): [string, string | undefined] => [name, Deno.env.get(name)]);
  setVariables(Object.entries(variables));
  restoreSigpipe();
  restoreLimits();
  platform.become(command, () => commandFile(command[0]!, searchPath()));
  setVariables(before);
  throw startFailure(command[0]!, launch.environment, variables.PATH!);
}
