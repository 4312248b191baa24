// Replaces this process with the user's command.

import { bestEffort, UserError } from "../base/errors.ts";
import { exists } from "../base/files.ts";
import { cString, libc } from "../base/libc.ts";
import { shellQuote } from "../base/wording.ts";
import { recordRunning } from "../store/running.ts";
import { restoreLimits, restoreSigpipe } from "./caller.ts";
import { type Launch, variablesFor, wordsFor } from "./compose.ts";

/** Deno replaces the bytes of an argument that is not UTF-8. Linux still has them. */
function argumentBytes(command: string[]): Uint8Array<ArrayBuffer>[] {
  const raw = command.some((word) => word.includes("\ufffd")) &&
    bestEffort(() => Deno.readFileSync("/proc/self/cmdline"));
  if (!raw) return command.map(cString);
  const words: Uint8Array<ArrayBuffer>[] = [];
  for (let start = 0; start < raw.length; start += words.at(-1)!.length) {
    words.push(raw.slice(start, raw.indexOf(0, start) + 1));
  }
  // A script or a task puts words of its own first, so only the ends of the two lists agree.
  return command.map((word, at) => {
    const given = words.at(at - command.length);
    return given && new TextDecoder().decode(given) === `${word}\0` ? given : cString(word);
  });
}

/** Why `program` did not start, with the exit code that a shell gives for it. */
export function startFailure(
  program: string,
  environment: string,
  path: string,
  advice?: string,
): UserError {
  const places = program.includes("/")
    ? [program]
    : path.split(":").map((folder) => `${folder}/${program}`);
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
    : program.includes("/")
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
  const words = argumentBytes(command);
  const pointers = words.map((word) => Deno.UnsafePointer.value(Deno.UnsafePointer.of(word)));
  restoreSigpipe();
  restoreLimits();
  libc().execvp(words[0]!, new BigUint64Array([...pointers, 0n]));
  setVariables(before);
  throw startFailure(command[0]!, launch.environment, variables.PATH!);
}
