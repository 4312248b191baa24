import { UserError } from "../base/errors.ts";
import { absolute } from "../base/paths.ts";
import { requireTextFile } from "../base/text_file.ts";
import { suggest } from "../base/wording.ts";
import type { Lock } from "../project/lock/model.ts";
import { LOCK_SIZE_LIMIT, parseLock } from "../project/lock/reader.ts";
import { lockChanges } from "../reports/changes.ts";
import { changeLines, printResult } from "./shared/print.ts";
import { ANY_ENV, type CommandSpec, JSON_OUTPUT } from "./shared/spec.ts";

interface Options {
  env?: string;
  json?: boolean;
}

function run(files: string[], { env, json }: Options): void {
  const [base, head] = files.map((file) =>
    parseLock({ file, text: requireTextFile(absolute(file), LOCK_SIZE_LIMIT).text })
  ) as [Lock, Lock];
  if (env !== undefined && !base.has(env) && !head.has(env)) {
    throw new UserError(`neither lock has an environment \`${env}\``, {
      hint: suggest(env, [...new Set([...base.keys(), ...head.keys()])]),
    });
  }
  const changes = lockChanges(base, head).filter(({ environment }) =>
    (env ?? environment) === environment
  );
  printResult(
    json,
    { changes },
    () => changes.length > 0 ? changeLines(changes) : ["No differences"],
  );
}

export const command: CommandSpec<Options> = {
  name: "diff",
  summary: "Compare two lock files",
  examples: ["envknit diff <(git show main:envknit.lock.yaml) envknit.lock.yaml"],
  arguments: { "<base>": "the older lock", "<head>": "the newer lock" },
  completes: "file",
  options: [ANY_ENV, JSON_OUTPUT],
  run,
};
