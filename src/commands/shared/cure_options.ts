// The flags that ask for a cure.

import { usageError } from "../../base/errors.ts";
import type { OptionSpec } from "../../launch/options.ts";

export interface CureOptions {
  fix?: boolean;
  test?: string;
  relax?: boolean;
  isolate?: boolean;
}

export const FIX_OPTIONS: OptionSpec[] = [
  { flags: "--fix", help: "try the cures for a conflict, and keep one that works" },
  { flags: "--test <command>", help: "with --fix, a shell command that a cure has to pass" },
];

/** The flag that was given, if one was. */
export function checkCureFlags(options: CureOptions): "fix" | "relax" | "isolate" | undefined {
  const [cure, other] = (["fix", "relax", "isolate"] as const).filter((flag) => options[flag]);
  if (other) throw usageError(`--${cure} and --${other} exclude each other`, "drop one of them");
  if (options.test !== undefined && cure !== "fix") {
    throw usageError("--test judges the cures that --fix tries", "add --fix");
  }
  if (options.test?.trim() === "") {
    throw usageError("--test is empty", "give it a command, as in --test 'pytest -x'");
  }
  return cure;
}
