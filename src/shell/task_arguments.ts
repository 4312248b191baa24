// Finds the place for a task's arguments in its line for the shell. They go after the last command,
// but only where that command has a name of its own. Otherwise the shell would run them.

/** These run their first argument, or read it as code. */
const RUNNERS = /^(exec|command|builtin|time|\.|source|trap|env|nohup|nice|sudo|xargs)$/;
/** The shell's own words, after which a command starts. */
const OPENERS = /^(!|\{|if|then|elif|else|while|until|do)$/;
/** These end a block, except for `eval`, which reads all its arguments as code. */
const TAKE_NO_ARGUMENTS = /^(\}|fi|done|esac|eval)$/;
const ASSIGNMENT = /^\w+=/;
const REDIRECTION = /^\d*(>[>&|]?|<[&>]?)$/;
const SEPARATOR = /^[;&|()\n]$/;
const CLOSING: Record<string, string> = { '"': '"', "`": "`", "$(": ")", "(": ")", "${": "}" };

/**
 * Where the piece of a word that starts at `start` ends. Past the end of `line` if it stays open.
 */
function endOfPiece(line: string, start: number, within = ""): number {
  if (line[start] === "\\") return start + 2;
  if (line[start] === "'" && within !== '"') return line.indexOf("'", start + 1) + 1 || Infinity;
  const opening = Object.keys(CLOSING).find((each) => line.startsWith(each, start));
  if (opening === undefined || (opening === "(" && !within.endsWith("("))) return start + 1;
  let at = start + opening.length;
  while (at < line.length && line[at] !== CLOSING[opening]) at = endOfPiece(line, at, opening);
  return at + 1;
}

/**
 * The words and operators of `line`; undefined if it ends inside a quote, an escape or a comment.
 */
function splitTokens(line: string): string[] | undefined {
  const tokens: string[] = [];
  const gap = /(?:[ \t]|\\\n|#.*(?=\n))*/y;
  const operator = /\d*(?:>[>&|]?|<[&>]?)|[;&|()\n]/y;
  for (let at = 0; at < line.length;) {
    gap.lastIndex = at;
    const start = operator.lastIndex = at += gap.exec(line)![0].length;
    if (line[start] === "#") return undefined;
    if (operator.test(line)) at = operator.lastIndex;
    else while (/[^ \t\n;&|()<>]/.test(line[at] ?? " ")) at = endOfPiece(line, at);
    if (at > line.length) return undefined;
    tokens.push(line.slice(start, at).replaceAll("\\\n", ""));
  }
  return tokens;
}

/** The last command's words, without its redirections. None if the line ends within one. */
function wordsOfLastCommand(tokens: string[]): string[] {
  const last = tokens.slice(tokens.findLastIndex((token) => SEPARATOR.test(token)) + 1);
  const redirects = (at: number): boolean => REDIRECTION.test(last[at] ?? "");
  if (redirects(last.length - 1)) return [];
  return last.filter((_, at) => !redirects(at) && !redirects(at - 1));
}

/** The shell drops a word that has only unquoted expansions, when those are empty. */
function mayVanish(word: string): boolean {
  const end = /^(\$[{(]|`)/.test(word) ? endOfPiece(word, 0) : /^\$(\w+|!)/.exec(word)?.[0].length;
  return end !== undefined && (end === word.length || mayVanish(word.slice(end)));
}

/** The name of the command that gets whatever follows `words`, if they are sure to have one. */
function findCommandName(words: string[]): string | undefined {
  let followsRunner = false;
  for (const word of words) {
    const name = word.replace(/["'\\]|^\/.*\//g, "");
    if (RUNNERS.test(name)) followsRunner = true;
    else if (followsRunner && /^-|=/.test(name)) continue;
    else if (!OPENERS.test(word) && !ASSIGNMENT.test(word) && !mayVanish(word)) return name;
  }
}

/** `line` with `"$@"` in it, or undefined where its end has no safe place for that. */
export function placeArguments(line: string): string | undefined {
  if (/\$\{?[@*]/.test(line)) return line;
  const tokens = !line.includes("<<") && splitTokens(line) || [];
  const words = wordsOfLastCommand(tokens);
  const name = findCommandName(words);
  if (name !== undefined) return TAKE_NO_ARGUMENTS.test(name) ? undefined : `${line} "$@"`;
  // With empty quotes attached, a variable that names the command stays a word even if it is empty.
  const endsInVariable = mayVanish(words.at(-1) ?? "") && !REDIRECTION.test(tokens.at(-2) ?? "");
  return endsInVariable ? `${line}"" "$@"` : undefined;
}
