import { paint } from "../base/output.ts";
import { redact } from "../base/redact.ts";
import { OFFLINE } from "../launch/options.ts";
import { diagnose } from "../reports/doctor.ts";
import { printResult } from "./shared/print.ts";
import { type CommandSpec, JSON_OUTPUT } from "./shared/spec.ts";

interface Options {
  offline?: boolean;
  json?: boolean;
}

const COLOURS = { ok: "green", warn: "yellow", fail: "red" } as const;

async function run(_: string[], { offline, json }: Options): Promise<number> {
  const checks = (await diagnose(offline ?? false))
    .map((check) => ({
      ...check,
      message: redact(check.message),
      fix: check.fix && redact(check.fix),
    }));
  const ok = checks.every(({ status }) => status !== "fail");
  printResult(json, { ok, checks }, () =>
    checks.flatMap(({ status, topic, message, fix }) => [
      `${paint(COLOURS[status], status.padEnd(4))}  ${topic.padEnd(7)}  ${
        message.replaceAll("\n", `\n${" ".repeat(15)}`)
      }`,
      ...fix ? [`${" ".repeat(15)}${paint("cyan", "fix:")} ${fix}`] : [],
    ]));
  return ok ? 0 : 1;
}

export const command: CommandSpec<Options> = {
  name: "doctor",
  summary: "Look for problems, and say how to fix each",
  details:
    "It checks the store, the config, the lock, interpreters, backends and indexes, and exits 1 if one fails.",
  examples: ["envknit doctor"],
  options: [{ ...OFFLINE, help: "skip the indexes" }, JSON_OUTPUT],
  run,
};
