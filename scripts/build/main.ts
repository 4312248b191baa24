// Builds dist/envknit: compiled where `denort` can be had, and otherwise self-extracting.
//
//   --compile          only compiled, as for a release; DENORT_BIN and --target imply it
//   --self-extracting  only self-extracting
//   --target TRIPLE    for another platform
//   --entry FILE       package another main.ts, as the benchmark does
//   --output FILE

import { dirname, resolve } from "node:path";
import { parseArgs } from "node:util";
import { usageError, UserError } from "../../src/base/errors.ts";
import { remove } from "../../src/base/files.ts";
import { notice, printError } from "../../src/base/output.ts";
import { compile, selfExtracting } from "./forms.ts";
import { ROOT, stage } from "./stage.ts";

const { values } = parseArgs({
  args: Deno.args,
  options: {
    compile: { type: "boolean" },
    "self-extracting": { type: "boolean" },
    target: { type: "string" },
    entry: { type: "string", default: `${ROOT}/main.ts` },
    output: { type: "string", default: `${ROOT}/dist/envknit` },
  },
});

/** Returns the name of the form that it made. */
async function build(app: string, draft: string): Promise<string> {
  const isAsked = values.compile || values.target !== undefined;
  if (values["self-extracting"] && isAsked) {
    throw usageError(
      "--self-extracting cannot go with --compile or --target",
      "choose one form; the self-extracting one is only for this machine's platform",
    );
  }
  const key = await stage(resolve(values.entry), app);
  if (!values["self-extracting"]) {
    try {
      await compile(app, key, draft, values.target);
      return "compiled";
    } catch (error) {
      if (!(error instanceof UserError) || isAsked || Deno.env.get("DENORT_BIN")) throw error;
      notice("`deno compile` failed, as it does without denort; `task compile` shows why");
    }
  }
  await selfExtracting(app, key, draft);
  return "self-extracting";
}

const output = resolve(values.output);
Deno.mkdirSync(dirname(output), { recursive: true });
// The draft is renamed into place, so that a build never breaks an envknit that is running.
const draft = `${output}.${Deno.pid}.tmp${output.endsWith(".exe") ? ".exe" : ""}`;
const app = Deno.makeTempDirSync({ prefix: "envknit-build-" });
try {
  const form = await build(app, draft);
  Deno.renameSync(draft, output);
  notice(`Built ${output}: ${form}, on Deno ${Deno.version.deno}`);
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  printError(error);
  Deno.exitCode = error.exitCode;
} finally {
  [app, draft].forEach(remove);
}
