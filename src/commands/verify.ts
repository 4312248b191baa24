import { UserError } from "../base/errors.ts";
import { count } from "../base/wording.ts";
import { OFFLINE } from "../launch/options.ts";
import { loadProject, requireLock } from "../project/project.ts";
import { mend, verifyEnvironment } from "../reports/verify_environment.ts";
import { openStore } from "../store/access.ts";
import { chosenEnvironments } from "./shared/locked.ts";
import { printResult } from "./shared/print.ts";
import { ANY_ENV, type CommandSpec, JSON_OUTPUT } from "./shared/spec.ts";

interface Options {
  env?: string;
  repair?: boolean;
  offline?: boolean;
  json?: boolean;
}

async function run(_: string[], { env, repair, offline, json }: Options): Promise<void> {
  const project = loadProject();
  const locked = { project, lock: requireLock(project.root) };
  // Mending replaces files that other installs may be linking from.
  await openStore(repair ? "exclusive" : "shared");
  const environments = [];
  const lines: string[] = [];
  let unmended = 0;
  for (const { name } of chosenEnvironments(project, env)) {
    const result = await verifyEnvironment(locked, name, offline);
    const { findings, installed, packages } = result;
    const repaired = repair === true && findings.length > 0;
    if (repaired) await mend(result);
    unmended +=
      (repaired ? await verifyEnvironment(locked, name, offline) : result).findings.length;
    environments.push({ name, installed, packages, repaired, findings });
    const verdict = findings.length > 0
      ? `${count(findings.length, "problem")}${repaired ? ", repaired" : ""}`
      : installed
      ? `${count(packages, "package")} intact`
      : "not installed";
    lines.push(
      `${name}: ${verdict}`,
      ...findings.map(({ problem, path }) => `  ${problem.padEnd(7)} ${path}`),
    );
  }
  printResult(json, { ok: unmended === 0, environments }, () => lines);
  if (unmended === 0) return;
  throw new UserError("installed files differ from what was installed", {
    hint: repair
      ? "delete the folders above, and run `envknit install`"
      : "run `envknit verify --repair`",
  });
}

export const command: CommandSpec<Options> = {
  name: "verify",
  summary: "Check installed files against their hashes",
  details: "It names each changed, missing or extra file, and exits 1 if there is one.",
  examples: ["envknit verify", "envknit verify --repair"],
  options: [
    ANY_ENV,
    { flags: "--repair", help: "install the damaged packages again" },
    OFFLINE,
    JSON_OUTPUT,
  ],
  run,
};
