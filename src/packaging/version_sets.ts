// Specifiers as sets of versions, so that several can be joined into one. Pre-releases of a bound
// play no part here.

import { clausesOf, compareVersions, normalizeVersion } from "./versions.ts";

/** A cut in the line of versions, just before a version or just after it. */
interface Cut {
  version: string;
  isAfter: boolean;
}

/** An absent end is open. */
interface Span {
  from?: Cut;
  to?: Cut;
}

/** More excluded series than this would make a requirement unreadable. */
const MAX_EXCLUSIONS = 12;

function compareCuts(a: Cut, b: Cut): number {
  return compareVersions(a.version, b.version) || Number(a.isAfter) - Number(b.isAfter);
}

function releaseOf(version: string): number[] {
  return /^(?:\d+!)?([\d.]*\d)/.exec(normalizeVersion(version))![1]!.split(".").map(Number);
}

/** The first version past those that share `length` leading parts with `version`. */
export function nextSeries(version: string, length: (release: number[]) => number): string {
  const release = releaseOf(version);
  const kept = release.slice(0, Math.max(length(release), 1));
  return (/^\d+!/.exec(version)?.[0] ?? "") + kept.with(-1, kept.at(-1)! + 1).join(".");
}

function spansOfClause(clause: string): Span[] {
  const [, operator, version = "", wildcard] = /^([=~!<>]+)(.*?)(\.\*)?$/.exec(clause)!;
  const [before, after] = [false, true].map((isAfter) => ({ version, isAfter }));
  const past = (dropped: number): Cut => ({
    version: nextSeries(version, ({ length }) => length - dropped),
    isAfter: false,
  });
  const end = wildcard ? past(0) : after;
  switch (operator) {
    case ">=":
    case ">":
      return [{ from: operator === ">" ? after : before }];
    case "<=":
    case "<":
      return [{ to: operator === "<" ? before : after }];
    case "~=":
      return [{ from: before, to: past(1) }];
    case "!=":
      return [{ to: before }, { from: end }];
    default:
      return [{ from: before, to: end }];
  }
}

function overlap(a: Span, b: Span): Span[] {
  const from = !a.from || (b.from && compareCuts(b.from, a.from) > 0) ? b.from : a.from;
  const to = !a.to || (b.to && compareCuts(b.to, a.to) < 0) ? b.to : a.to;
  return from && to && compareCuts(from, to) >= 0 ? [] : [{ from, to }];
}

function spansOf(specifiers: string): Span[] {
  return clausesOf(specifiers).map(spansOfClause).reduce(
    (spans, more) => spans.flatMap((a) => more.flatMap((b) => overlap(a, b))),
    [{}],
  );
}

/** In rising order, with a gap between each two. */
function mergeSpans(spans: Span[]): Span[] {
  const result: Span[] = [];
  const sorted = spans.toSorted((a, b) =>
    a.from && b.from ? compareCuts(a.from, b.from) : Number(!!a.from) - Number(!!b.from)
  );
  for (const { from, to } of sorted) {
    const last = result.at(-1);
    if (!last || (last.to && from && compareCuts(last.to, from) < 0)) result.push({ from, to });
    else if (last.to && (!to || compareCuts(to, last.to) > 0)) last.to = to;
  }
  return result;
}

function clausesFor({ from, to }: Span): string[] {
  if (from && to && compareVersions(from.version, to.version) === 0) return [`==${from.version}`];
  return [
    ...from ? [`${from.isAfter ? ">" : ">="}${from.version}`] : [],
    ...to ? [`${to.isAfter ? "<=" : "<"}${to.version}`] : [],
  ];
}

/** The `!=` clauses that leave out exactly what lies between two cuts, if a few of them can. */
function exclusions(from: Cut, to: Cut): string[] | undefined {
  if (compareVersions(from.version, to.version) === 0) return [`!=${from.version}`];
  if ([from, to].some(({ version, isAfter }) => isAfter || /[^\d.]/.test(version))) return;
  const [start, end] = [releaseOf(from.version), releaseOf(to.version)];
  const clauses: string[] = [];
  const level = Math.max(start.findLastIndex((part) => part !== 0), 0);
  // A gap from 1.3 to 2 holds 1.3, 1.4 and so on without end.
  if (start.slice(0, level).some((part, at) => part !== end[at])) return undefined;
  for (let at = level; at < end.length; at++) {
    for (let part = start[at] ?? 0; part < end[at]!; part++) {
      if (clauses.push(`!=${[...end.slice(0, at), part].join(".")}.*`) > MAX_EXCLUSIONS) return;
    }
  }
  return clauses;
}

export function allowsNothing(specifiers: string): boolean {
  return spansOf(specifiers).length === 0;
}

/**
 * The versions that meet any of `choices`. PEP 440 has no "or", so `specifiers` may allow too much.
 * Then `alternatives` has the exact parts, lowest first.
 */
export function unionOf(choices: string[]): { specifiers: string; alternatives?: string[] } {
  const spans = choices.length > 1 ? mergeSpans(choices.flatMap(spansOf)) : [];
  if (spans.length === 0) return { specifiers: choices[0]! };
  const parts: string[] = [];
  let [first, excluded] = [spans[0]!, [] as string[]];
  for (const [at, { to }] of spans.entries()) {
    const next = spans[at + 1];
    const gap = next && exclusions(to!, next.from!);
    excluded.push(...gap ?? []);
    if (gap) continue;
    parts.push([...clausesFor({ from: first.from, to }), ...excluded].join(","));
    [first, excluded] = [next!, []];
  }
  if (parts.length === 1) return { specifiers: parts[0]! };
  // A local version such as 1.0+cpu may follow `==`, and no other operator.
  const hull = clausesFor({ from: spans[0]!.from, to: spans.at(-1)!.to });
  return {
    specifiers: hull.map((each) => each.replace(/\+.*/, "")).join(","),
    alternatives: parts,
  };
}
