// What uv's log tells of a resolution. Its lock has only the outcome, and nothing of the packages
// that it looked for in vain.

export interface Search {
  /** Every name that uv looked for on the indexes. */
  sought: Set<string>;
  /** Those of which it tried a version. */
  tried: Set<string>;
  /** Those of which it ran out of versions. */
  exhausted: Set<string>;
  /** It passed over a version because what it got was no wheel, or no metadata. */
  metBadFile: boolean;
}

export function readSearch(log: string): Search {
  const names = (pattern: RegExp): Set<string> =>
    new Set([...log.matchAll(pattern)].map(([, name]) => name!));
  return {
    sought: names(/^DEBUG Searching for a compatible version of `?([\w-]+)(?![^\n]* @ )[ `[{]/gm),
    tried: names(/^DEBUG Selecting: `?([\w-]+)/gm),
    exhausted: names(/^DEBUG No compatible version found for: `?([\w-]+)/gm),
    metBadFile: /^WARN .*(invalid package format|Metadata field Name not found)/m.test(log),
  };
}
