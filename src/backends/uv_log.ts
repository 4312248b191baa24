// What uv's log tells of a resolution. Its lock has only the outcome, and nothing of the packages
// that it looked for in vain.

export interface Search {
  /** Every name that uv looked for on the indexes. */
  sought: Set<string>;
  /** The names of which uv tried a version. */
  tried: Set<string>;
  /** The names of which uv tried one version only, and that without a lock's preference for it. */
  triedOnce: Set<string>;
  /** The names of which uv ran out of versions. */
  exhausted: Set<string>;
  /** uv passed over a version because what it got was no wheel, or no metadata. */
  metBadFile: boolean;
}

export function readSearch(log: string): Search {
  const names = (pattern: RegExp): Set<string> =>
    new Set([...log.matchAll(pattern)].map(([, name]) => name!));
  const selections = log.matchAll(/^DEBUG Selecting: `?([\w-]+)\S*?(?:==(\S+) \[(\w+)]|\s)/gm);
  const choices = Map.groupBy(selections, ([, name]) => name!);
  // Each further fork prefers the first one's choice.
  const isSingle = ([first, ...more]: RegExpMatchArray[]): boolean =>
    first![3] === "compatible" && more.every(([, , version]) => version === first![2]);
  return {
    sought: names(/^DEBUG Searching for a compatible version of `?([\w-]+)(?![^\n]* @ )[ `[{]/gm),
    tried: new Set(choices.keys()),
    triedOnce: new Set([...choices].filter(([, lines]) => isSingle(lines)).map(([name]) => name)),
    exhausted: names(/^DEBUG No compatible version found for: `?([\w-]+)/gm),
    metBadFile: /^WARN .*(invalid package format|Metadata field Name not found)/m.test(log),
  };
}
