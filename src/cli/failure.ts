import { asUserError, UserError } from "../base/errors.ts";
import { printError } from "../base/output.ts";

/** Prints why the command failed, and returns its exit code. */
export function reportFailure(error: unknown): number {
  const known = asUserError(error) ?? new UserError("envknit has run into a bug of its own", {
    detail: error instanceof Error ? error.stack : String(error),
    hint: "please report it, with the text above and the command that you ran",
    exitCode: 70,
  });
  printError(known);
  return known.exitCode;
}
