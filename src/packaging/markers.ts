// PEP 508 environment markers.

import { normalizeName } from "./names.ts";
import { Scanner } from "./scanner.ts";
import { isValidSpecifiers, satisfies } from "./versions.ts";

type Operand = { variable: string } | { literal: string };
export type Comparison = { left: Operand; operator: string; right: Operand };
export type Marker = Comparison | { join: "and" | "or"; terms: Marker[] };

/** An interpreter's values for the marker variables. */
export type MarkerValues = Record<string, string>;

const VERSION_VARIABLES = [
  "implementation_version",
  "platform_release",
  "python_full_version",
  "python_version",
];
const VARIABLES = [
  ...VERSION_VARIABLES,
  "extra",
  "implementation_name",
  "os_name",
  "platform_machine",
  "platform_python_implementation",
  "platform_system",
  "platform_version",
  "sys_platform",
];
const MAX_NESTING = 64;

function readOperand(scanner: Scanner): Operand {
  const quoted = scanner.take(/"[^"\\]*"|'[^'\\]*'/y);
  if (quoted !== undefined) return { literal: quoted.slice(1, -1) };
  const word = scanner.expect(/[a-z_.]+\b/y, "a marker variable or a quoted string");
  // Old metadata says `sys.platform` and `python_implementation`.
  const variable = word.replace(".", "_").replace(/^python_impl/, "platform_python_impl");
  if (VARIABLES.includes(variable)) return { variable };
  scanner.position -= word.length;
  return scanner.fail(`unknown marker variable \`${word}\``);
}

function readTerm(scanner: Scanner, depth: number): Marker {
  if (scanner.take(/\(/y)) {
    if (depth >= MAX_NESTING) scanner.fail(`more than ${MAX_NESTING} levels of brackets`);
    const inner = readMarker(scanner, depth + 1);
    scanner.expect(/\)/y, "`)`");
    return inner;
  }
  const left = readOperand(scanner);
  const operator = scanner.expect(/===|[=~!<>]=|[<>]|in\b|not[ \t]+in\b/y, "a comparison");
  const right = readOperand(scanner);
  if ("variable" in left === "variable" in right) {
    scanner.fail("a comparison needs one variable and one quoted string");
  }
  return { left, operator: operator.replace(/\s+/, " "), right };
}

export function joinMarkers(join: "and" | "or", terms: Marker[]): Marker {
  const flat = terms.flatMap((term) => "join" in term && term.join === join ? term.terms : [term]);
  return flat.length === 1 ? flat[0]! : { join, terms: flat };
}

export function readMarker(scanner: Scanner, depth = 0): Marker {
  const alternatives: Marker[] = [];
  do {
    const terms: Marker[] = [];
    do terms.push(readTerm(scanner, depth)); while (scanner.take(/and\b/y));
    alternatives.push(joinMarkers("and", terms));
  } while (scanner.take(/or\b/y));
  return joinMarkers("or", alternatives);
}

export function parseMarker(text: string): Marker {
  const scanner = new Scanner(text, "marker");
  const marker = readMarker(scanner);
  scanner.expect(/$/y, "`and`, `or` or the end");
  return marker;
}

function formatOperand(operand: Operand): string {
  if ("variable" in operand) return operand.variable;
  return operand.literal.includes('"') ? `'${operand.literal}'` : `"${operand.literal}"`;
}

export function formatMarker(marker: Marker): string {
  if (!("join" in marker)) {
    return `${formatOperand(marker.left)} ${marker.operator} ${formatOperand(marker.right)}`;
  }
  return marker.terms
    .map((term) => "join" in term ? `(${formatMarker(term)})` : formatMarker(term))
    .join(` ${marker.join} `);
}

export function isVersionVariable(variable: string): boolean {
  return VERSION_VARIABLES.includes(variable);
}

export function variableOf({ left, right }: Comparison): string {
  return "variable" in left ? left.variable : (right as { variable: string }).variable;
}

/** Simplifying markers asks the same few questions thousands of times, and parsing is slow. */
const verdicts = new Map<string, boolean | undefined>();

/** Undefined where the comparison is none of versions. */
function versionVerdict(left: string, operator: string, right: string): boolean | undefined {
  const key = `${left}\n${operator}\n${right}`;
  if (!verdicts.has(key)) {
    const isClause = right.trim() !== "" && !right.includes(",") &&
      isValidSpecifiers(operator + right);
    verdicts.set(key, isClause ? satisfies(left, operator + right) : undefined);
  }
  return verdicts.get(key);
}

function compare(comparison: Comparison, values: MarkerValues): boolean {
  const variable = variableOf(comparison);
  const [left, right] = [comparison.left, comparison.right].map((operand) => {
    const value = "literal" in operand ? operand.literal : values[variable] ?? "";
    return variable === "extra" ? normalizeName(value) : value;
  }) as [string, string];
  const { operator } = comparison;
  if (operator.endsWith("in")) return right.includes(left) === (operator === "in");
  const verdict = isVersionVariable(variable) ? versionVerdict(left, operator, right) : undefined;
  if (verdict !== undefined) return verdict;
  // Other strings have no order.
  return operator === "!=" ? left !== right : operator.includes("=") && left === right;
}

export function evaluateMarker(marker: Marker | undefined, values: MarkerValues): boolean {
  if (marker === undefined) return true;
  if (!("join" in marker)) return compare(marker, values);
  const holds = (term: Marker): boolean => evaluateMarker(term, values);
  return marker.join === "and" ? marker.terms.every(holds) : marker.terms.some(holds);
}

/**
 * What remains of `marker` once some variables are known: a marker over the others, or a verdict.
 */
export function assuming(marker: Marker | undefined, known: MarkerValues): Marker | boolean {
  if (marker === undefined) return true;
  if (!("join" in marker)) return variableOf(marker) in known ? compare(marker, known) : marker;
  const decisive = marker.join === "or";
  const terms = marker.terms.map((term) => assuming(term, known));
  if (terms.includes(decisive)) return decisive;
  const open = terms.filter((term) => typeof term !== "boolean");
  return open.length === 0 ? !decisive : joinMarkers(marker.join, open);
}

/** The marker that holds exactly where the variables have these values. */
export function markerOf(values: MarkerValues): Marker {
  return joinMarkers(
    "and",
    Object.entries(values).map(([variable, literal]) => ({
      left: { variable },
      operator: "==",
      right: { literal },
    })),
  );
}
