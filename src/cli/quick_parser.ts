// Reads a command line that needs no explaining. Loading `commander` takes longer than most
// commands do, so it is kept for help, and for everything that might be a mistake.

import type { CommandSpec } from "../commands/shared/spec.ts";
import { COMMON_OPTIONS, spellingsOf, takesValue } from "../launch/options.ts";

export interface Invocation {
  spec: CommandSpec;
  args: string[];
  options: Record<string, unknown>;
}

function keyOf(flag: string): string {
  return flag.replace(/^--(no-)?/, "").replace(
    /-(\w)/g,
    (_, letter: string) => letter.toUpperCase(),
  );
}

function fitsArguments({ arguments: declared = {} }: CommandSpec, args: string[]): boolean {
  const syntax = Object.keys(declared);
  const required = syntax.filter((each) => each.startsWith("<")).length;
  return args.length >= required &&
    (args.length <= syntax.length || syntax.some((each) => each.includes("...")));
}

/** `words` follow the command's name. Undefined where `commander` has to read them. */
export function readQuickly(spec: CommandSpec, words: string[]): Invocation | undefined {
  const subcommand = spec.subcommands?.find(({ name }) => name === words[0]);
  if (!spec.run) return subcommand && readQuickly(subcommand, words.slice(1));
  const known = new Map(
    [...spec.options ?? [], ...COMMON_OPTIONS].flatMap((option) =>
      spellingsOf(option).map((flag) => [flag, option] as const)
    ),
  );
  const negated = [...known.keys()].filter((flag) => flag.startsWith("--no-"));
  // An option with a `--no-` flag is on by default, unless another sets the same key, as
  // `--project` does.
  const options: Invocation["options"] = Object.fromEntries(
    negated.filter((flag) => !known.has(flag.replace("no-", ""))).map((
      flag,
    ) => [keyOf(flag), true]),
  );
  const args: string[] = [];
  const rest = [...words];
  for (let word; (word = rest.shift()) !== undefined;) {
    const option = known.get(word);
    if (word === "--") {
      args.push(...rest.splice(0));
    } else if (!word.startsWith("-")) {
      args.push(word, ...spec.passThrough ? rest.splice(0) : []);
    } else if (option === undefined || option.kind || option.choices) {
      return undefined;
    } else {
      const key = keyOf(spellingsOf(option).at(-1)!);
      options[key] = takesValue(option) ? rest.shift() : !negated.includes(word);
      if (options[key] === undefined) return undefined;
    }
  }
  return fitsArguments(spec, args) ? { spec, args, options } : undefined;
}
