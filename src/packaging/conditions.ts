// Markers as sets of machines: their overlaps, unions and complements.

import {
  assuming,
  type Comparison,
  isVersionVariable,
  joinMarkers,
  type Marker,
  variableOf,
} from "./markers.ts";

/** True or absent is every machine, and false is none. */
export type Condition = Marker | boolean | undefined;

const OPPOSITES: Record<string, string> = {
  "==": "!=",
  "===": "!=",
  "!=": "==",
  "<": ">=",
  ">=": "<",
  ">": "<=",
  "<=": ">",
  "in": "not in",
  "not in": "in",
};

function literalOf({ left, right }: Comparison): string {
  return "literal" in left ? left.literal : (right as { literal: string }).literal;
}

function negate(marker: Marker): Marker {
  if ("join" in marker) {
    return joinMarkers(marker.join === "and" ? "or" : "and", marker.terms.map(negate));
  }
  if (marker.operator !== "~=") return { ...marker, operator: OPPOSITES[marker.operator]! };
  const series = { literal: literalOf(marker).replace(/[^.]*$/, "*") };
  return joinMarkers("or", [
    { ...marker, operator: "<" },
    { ...marker, operator: "!=", right: series },
  ]);
}

function comparisonsIn(marker: Marker): Comparison[] {
  return "join" in marker ? marker.terms.flatMap(comparisonsIn) : [marker];
}

export function mentions(marker: Marker | undefined, variable: string): boolean {
  return marker !== undefined &&
    comparisonsIn(marker).some((each) => variableOf(each) === variable);
}

/** What remains of `marker` where exactly `extras` are installed. */
export function withExtras(marker: Marker | undefined, extras: string[]): Marker | boolean {
  if (marker === undefined || !mentions(marker, "extra")) return marker ?? true;
  if ("join" in marker) {
    const terms = marker.terms.map((term) => withExtras(term, extras));
    return marker.join === "and" ? everyOf(...terms) : oneOf(...terms);
  }
  const verdicts = ["", ...extras].map((extra) => assuming(marker, { extra }));
  return ["!=", "not in"].includes(marker.operator)
    ? !verdicts.includes(false)
    : verdicts.includes(true);
}

/** One value from each stretch within which comparisons with `literals` cannot change. */
function tellingValues(variable: string, literals: string[]): Set<string> {
  const words = literals.flatMap((literal) => [literal, ...literal.split(/[ ,]+/)]);
  if (!isVersionVariable(variable)) return new Set([...words, literals.join(" "), "?"]);
  const around = words.flatMap((word) => {
    const release = /^\d+(\.\d+)*/.exec(word)?.[0].split(".").map(Number) ?? [0];
    const next = release.map((part, index) => [...release.slice(0, index), part + 1]);
    return [release, [...release, 0, 0, 1], ...next].map((parts) => parts.join("."));
  });
  return new Set(["0", ...words, ...around]);
}

/** Takes the variables to be independent, so it may count a machine that cannot exist. */
function canHold(condition: Marker | boolean): boolean {
  if (typeof condition === "boolean") return condition;
  const comparisons = comparisonsIn(condition);
  const variable = variableOf(comparisons[0]!);
  const literals = comparisons.filter((each) => variableOf(each) === variable).map(literalOf);
  return tellingValues(variable, literals).values().some((value) =>
    canHold(assuming(condition, { [variable]: value }))
  );
}

export function not(condition: Condition = true): Marker | boolean {
  return typeof condition === "boolean" ? !condition : negate(condition);
}

/** Whether `b` holds wherever `a` does. */
export function implies(a: Condition = true, b: Condition = true): boolean {
  if (typeof b === "boolean") return b || !canHold(a);
  return a === false || !canHold(a === true ? negate(b) : joinMarkers("and", [a, negate(b)]));
}

/** Joins two markers, leaving out each term that the others make needless. */
function joinSimply(join: "and" | "or", a: Marker, b: Marker): Marker {
  const whole = joinMarkers(join, [a, b]);
  let terms = "join" in whole ? whole.terms : [whole];
  for (let index = terms.length - 1; index >= 0 && terms.length > 1; index--) {
    const others = terms.toSpliced(index, 1);
    const [rest, term] = [joinMarkers(join, others), terms[index]!];
    if (join === "and" ? implies(rest, term) : implies(term, rest)) terms = others;
  }
  return joinMarkers(join, terms);
}

/** Where all of `conditions` hold. It is false, and no marker, if that is nowhere. */
export function everyOf(...conditions: Condition[]): Marker | boolean {
  return conditions.reduce<Marker | boolean>((a, b = true) => {
    if (typeof a === "boolean") return a && b;
    if (typeof b === "boolean") return b && a;
    return implies(a, not(b)) ? false : joinSimply("and", a, b);
  }, true);
}

/** Where any of `conditions` holds. It is true, and no marker, if that is everywhere. */
export function oneOf(...conditions: Condition[]): Marker | boolean {
  return conditions.reduce<Marker | boolean>((a, b = true) => {
    if (typeof a === "boolean") return a || b;
    if (typeof b === "boolean") return b || a;
    return implies(not(a), b) || joinSimply("or", a, b);
  }, false);
}

/** `item` for where `condition` holds instead of its own marker; nothing if that is nowhere. */
export function onlyWhere<T extends { marker?: Marker }>(item: T, condition: Condition): T[] {
  return condition === false
    ? []
    : [{ ...item, marker: condition === true ? undefined : condition }];
}
