import { UserError } from "../../src/base/errors.ts";
import { capture } from "../../src/base/subprocess.ts";

/** Runs one step of the build, and returns what it printed. Its own words explain a failure. */
export async function runTool(
  argv: string[],
  cwd: string,
  hint = "mend what it names, and build again",
): Promise<string> {
  const env = { ...Deno.env.toObject(), NO_COLOR: "1" };
  const { ok, stdout, stderr } = await capture(argv, { cwd, env });
  if (ok) return stdout;
  throw new UserError(`\`${argv.slice(0, 2).join(" ")}\` failed`, {
    detail: stdout + stderr,
    hint,
  });
}
