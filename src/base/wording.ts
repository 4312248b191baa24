// Small pieces of prose that messages share.

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

export function byteSize(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${units[power]}`;
}

/** The first few of `items`, and how many more there are. */
export function someOf(items: readonly string[], most = 8): string {
  const more = items.length > most ? ` and ${items.length - most} more` : "";
  return items.slice(0, most).join(", ") + more;
}

/** `items` as in a sentence: a, b and c. */
export function listed(items: readonly string[]): string {
  return [items.slice(0, -1).join(", "), items.at(-1)].filter(Boolean).join(" and ");
}

/** `text` as one word of a POSIX shell command. */
export function shellQuote(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** A command for the user to type. In an argument, an `=` after the start needs no quotes. */
export function commandLine(words: string[]): string {
  return words.map((word) => /^\w[\w.=-]*$/.test(word) ? word : shellQuote(word)).join(" ");
}

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++) {
      next.push(Math.min(row[j + 1]! + 1, next[j]! + 1, row[j]! + (from[i] === to[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[to.length]!;
}

/** The choice that `word` may be a typo of. */
export function closest(word: string, choices: readonly string[]): string | undefined {
  const typed = word.slice(0, 100).toLowerCase();
  const [best] = choices
    .map((choice) => ({
      choice,
      distance: typed.length > 3 && choice.startsWith(typed) ? 1 : editDistance(typed, choice),
    }))
    .sort((a, b) => a.distance - b.distance);
  const allowed = Math.min(Math.max(2, typed.length / 3), typed.length - 1);
  return best && best.distance <= allowed ? best.choice : undefined;
}

/** A hint that offers the choice nearest to a mistyped `word`, or else lists the choices. */
export function suggest(word: string, choices: readonly string[]): string {
  const near = closest(word, choices);
  if (near !== undefined) return `did you mean \`${near}\`?`;
  return choices.length > 0 ? `choose from ${someOf(choices, 14)}` : "there are none yet";
}

/** The words of an envknit command for `environment`. */
export function commandFor(command: string, environment: string, ...words: string[]): string[] {
  return ["envknit", command, ...environment === "default" ? [] : ["--env", environment], ...words];
}
