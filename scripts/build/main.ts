// Builds dist/envknit.
//
//   --compile        only by `deno compile`, as for a release
//   --target TRIPLE  for another platform; implies --compile
//   --entry FILE     package another main.ts, as the benchmark does
//   --output FILE

import { dirname, resolve } from "node:path";
import { parseArgs } from "node:util";
import { compile, ROOT, selfExtracting, stage } from "./forms.ts";

const { values } = parseArgs({
  args: Deno.args,
  options: {
    compile: { type: "boolean" },
    target: { type: "string" },
    entry: { type: "string", default: `${ROOT}/main.ts` },
    output: { type: "string", default: `${ROOT}/dist/envknit` },
  },
});

const output = resolve(values.output);
Deno.mkdirSync(dirname(output), { recursive: true });
// The draft is renamed into place, so that a build never breaks an envknit that is running.
const draft = `${output}.${Deno.pid}.tmp`;
const app = Deno.makeTempDirSync({ prefix: "envknit-build-" });
try {
  await stage(resolve(values.entry), app);
  const compiled = await compile(app, draft, values.target);
  const mustCompile = values.compile || values.target !== undefined;
  if (mustCompile) console.error(compiled.output.trimEnd());
  if (!compiled.ok && mustCompile) {
    Deno.exitCode = 1;
  } else {
    if (!compiled.ok) {
      console.error(
        "`deno compile` could not get denort, so this build is self-extracting instead.",
      );
      await selfExtracting(app, draft);
    }
    Deno.renameSync(draft, output);
    console.error(`Built ${output}`);
  }
} finally {
  Deno.removeSync(app, { recursive: true });
}
