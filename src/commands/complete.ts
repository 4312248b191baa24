import { asUserError } from "../base/errors.ts";
import { print } from "../base/output.ts";
import {
  COMMON_OPTIONS,
  type Completion,
  type OptionSpec,
  spellingsOf,
  takesValue,
} from "../launch/options.ts";
import { rootsOf } from "../project/lock/graph.ts";
import { loadLock, loadProject } from "../project/project.ts";
import type { CommandSpec } from "./shared/spec.ts";

function namesOf(completion: Completion | undefined, words: string[]): readonly string[] {
  if (completion === undefined || completion === "file") return [];
  if (typeof completion !== "string") return completion;
  try {
    const { root, config } = loadProject();
    const names = [...config.environments.keys()];
    if (completion === "environment") return names;
    if (completion === "task") return [...config.tasks.keys()];
    const chosen = words.includes("--env") ? [words[words.indexOf("--env") + 1]!] : names;
    const lock = words[0] === "remove" ? undefined : loadLock(root);
    return [...config.environments.values()].filter(({ name }) => chosen.includes(name))
      .flatMap((each) => [...rootsOf(each), ...lock?.get(each.name)?.packages ?? []]).map((
        { name },
      ) => name);
  } catch (error) {
    // A prompt is no place for an error message.
    if (asUserError(error)) return [];
    throw error;
  }
}

function candidates(specs: CommandSpec[], words: string[], current: string): readonly string[] {
  const spec = specs.find(({ name }) => name === words[0]);
  if (spec === undefined) {
    return words.length > 0 ? [] : specs.filter(({ hidden }) => !hidden).map(({ name }) => name);
  }
  if (spec.subcommands) return candidates(spec.subcommands, words.slice(1), current);
  if (words.includes("--")) return [];
  const options = [...spec.options ?? [], ...COMMON_OPTIONS];
  const valued = (word: string | undefined): OptionSpec | undefined =>
    options.find((option) => takesValue(option) && spellingsOf(option).includes(word!));
  const hasArgument = words.some((word, at) =>
    at > 0 && !word.startsWith("-") && !valued(words[at - 1])
  );
  // The remaining words belong to the user's command.
  if (spec.passThrough && hasArgument) return [];
  const open = valued(words.at(-1));
  if (open) return namesOf(open.choices ?? open.completes, words);
  if (!current.startsWith("-")) return namesOf(spec.completes, words);
  return [...options.map((option) => spellingsOf(option).at(-1)!), "--help"];
}

/** The command that completes those of `loadCommands`, of which it is one itself. */
export function makeCompleteCommand(loadCommands: () => Promise<CommandSpec[]>): CommandSpec {
  return {
    name: "complete",
    hidden: true,
    summary: "Print what may follow the words of a command line",
    examples: ["envknit complete -- run --env ''"],
    arguments: { "[words...]": "the words after `envknit`; the last is the one being typed" },
    async run(args) {
      // bash splits `--env=name` into three words.
      const words = args.slice(0, -1).filter((word) => word !== "=");
      const current = (args.at(-1) ?? "").replace(/^=$/, "");
      const found = candidates(await loadCommands(), words, current).filter((name) =>
        name && name.startsWith(current)
      );
      if (found.length > 0) print([...new Set(found)].sort().join("\n"));
    },
  };
}
