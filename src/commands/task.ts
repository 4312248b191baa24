import { usageError, UserError } from "../base/errors.ts";
import { notice, print } from "../base/output.ts";
import { absolute } from "../base/paths.ts";
import { storeFolder } from "../base/places.ts";
import { platform } from "../base/platform/current.ts";
import { commandLine, suggest } from "../base/wording.ts";
import { ONE_ENV, STARTING_OPTIONS } from "../launch/options.ts";
import { runIfWarm } from "../launch/warm.ts";
import type { Task } from "../project/config/model.ts";
import { loadProject } from "../project/project.ts";
import { placeArguments } from "../shell/task_arguments.ts";
import { type RunOptions, startCommand } from "./shared/running.ts";
import type { CommandSpec } from "./shared/spec.ts";

const HOW_TO_ADD = "add one under `tasks` in the config, such as `test: pytest -x`";

function printTasks(tasks: Map<string, Task>): void {
  if (tasks.size === 0) return notice(`There are no tasks; ${HOW_TO_ADD}`);
  const width = Math.max(...[...tasks.keys()].map((name) => name.length));
  for (const [name, { command, env }] of tasks) {
    const text = typeof command === "string" ? command.trim() : commandLine(command);
    const lines = text.replaceAll("\n", `\n${" ".repeat(width + 2)}`);
    print(`${name.padEnd(width)}  ${lines}${env === undefined ? "" : `  (in ${env})`}`);
  }
}

/** The arguments reach a shell as its parameters, and never as part of the line that it reads. */
function wordsOf(name: string, { command }: Task, args: string[]): string[] {
  if (typeof command !== "string") return [...command, ...args];
  const line = args.length === 0 ? command.trim() : placeArguments(command.trim());
  if (line === undefined) {
    throw usageError(
      `task \`${name}\` has no place for arguments at its end`,
      'write "$@" in its command where they belong',
    );
  }
  return platform.shell(line, name, args);
}

async function run(words: string[], options: RunOptions): Promise<number | void> {
  const { root, config: { tasks } } = loadProject();
  const [name, ...args] = words;
  if (name === undefined) return printTasks(tasks);
  const task = tasks.get(name);
  if (task === undefined) {
    throw new UserError(`there is no task \`${name}\``, {
      hint: tasks.size > 0 ? suggest(name, [...tasks.keys()]) : HOW_TO_ADD,
    });
  }
  const command = wordsOf(name, task, args);
  const env = options.env ?? (options.allEnvs ? undefined : task.env);
  const flags = Deno.args.slice(1, -words.length).filter((word) => word !== "--");
  const envFile = options.envFile?.map((file) => absolute(file));
  const asRun = [
    ...["run", ...flags, ...env === undefined ? [] : ["--env", env]],
    // The paths among the flags start from a folder that the task is about to leave.
    ...typeof options.project === "string" ? ["--project", root] : [],
    ...envFile?.flatMap((file) => ["--env-file", file]) ?? [],
    ...["--", ...command],
  ];
  // A relative store would be another one from the project's folder.
  if (Deno.env.get("ENVKNIT_HOME")) Deno.env.set("ENVKNIT_HOME", storeFolder());
  Deno.chdir(root);
  Deno.env.set("PWD", root);
  runIfWarm(asRun);
  return await startCommand(command, { ...options, env, envFile }, asRun);
}

export const command: CommandSpec<RunOptions> = {
  name: "task",
  summary: "Run a command that the config names, or list them",
  details: "It runs from the project's folder. All that follows its name is passed on to it.",
  examples: ["envknit task", "envknit task test -k login", "envknit task --python 3.12 test"],
  arguments: { "[name]": "one of the config's `tasks`", "[args...]": "more arguments for it" },
  completes: "task",
  passThrough: true,
  options: [{ ...ONE_ENV, help: "the environment (default: the task's own)" }, ...STARTING_OPTIONS],
  run,
};
