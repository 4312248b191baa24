// Translates Poetry's constraints on versions, Pythons and platforms into PEP 440 and PEP 508.

import { UserError } from "../../../base/errors.ts";
import { joinMarkers, type Marker } from "../../../packaging/markers.ts";
import { nextSeries, unionOf } from "../../../packaging/version_sets.ts";
import { clausesOf, isValidSpecifiers, isValidVersion } from "../../../packaging/versions.ts";

function choicesIn(constraint: string): string[] {
  return constraint.trim().split(/\s*\|\|?\s*/);
}

/** How many leading parts of a version each operator holds fixed. */
const FIXED_PARTS: Record<string, (release: number[]) => number> = {
  "^": (release) => Math.min(release.findIndex((part) => part !== 0) + 1 || release.length, 3),
  "~": () => 2,
  "~=": () => 1,
};

function standardClause(clause: string): string {
  const [, operator = "", version, wildcard] =
    /^([\^~=!<>]*)v?(\d.*?)((?:\.[*x])*)$/i.exec(clause) ?? [];
  if (version === undefined || !isValidVersion(version)) return clause;
  // PEP 440 has `~=` too, but only for a version of several parts.
  const isStandard = operator === "~=" && /^\d+\.\d/.test(version);
  const fixed = FIXED_PARTS[operator];
  if (fixed && !isStandard) return `>=${version},<${nextSeries(version, fixed)}`;
  const standard = operator.replace(/^=?$/, "==");
  return standard + version + (wildcard && ["==", "!="].includes(standard) ? ".*" : "");
}

/** PEP 440 specifiers for a constraint without `||`. */
function specifiersOf(choice: string): string {
  const specifiers = choice.replace(/([=<>~^!])\s+/g, "$1").split(/[\s,]+/)
    .filter((clause) => !/^(v?[*x](\.[*x])*)?$/i.test(clause)).map(standardClause).join(",");
  if (isValidSpecifiers(specifiers)) return specifiers;
  throw new UserError(`\`${choice}\` is no constraint on a version`, {
    hint: 'write it like "^1.2", ">=1.2,<3" or "*"',
  });
}

export function poetryVersions(constraint: string): ReturnType<typeof unionOf> {
  return unionOf(choicesIn(constraint).map(specifiersOf));
}

/** Undefined where one of `choices` holds everywhere. */
function markerFor(choices: Marker[][]): Marker | undefined {
  if (choices.some((terms) => terms.length === 0)) return undefined;
  return joinMarkers("or", choices.map((terms) => joinMarkers("and", terms)));
}

export function pythonMarker(constraint: string): Marker | undefined {
  const comparison = (clause: string): Marker => {
    const [, operator = "", literal = ""] = /^(\D+)(.*)$/.exec(clause)!;
    // To Poetry, 3.10.1 is past `<=3.10`, and is not 3.10.
    const isSeries = /^\d+(\.\d+)?$/.test(literal) && ![">", "<=", "!="].includes(operator);
    const variable = isSeries ? "python_version" : "python_full_version";
    return { left: { variable }, operator, right: { literal } };
  };
  return markerFor(
    choicesIn(constraint).map((each) => clausesOf(specifiersOf(each)).map(comparison)),
  );
}

export function platformMarker(constraint: string): Marker | undefined {
  const comparison = (clause: string): Marker => {
    const [, operator, literal] = /^(!=|={0,3})\s*([\w.-]+)$/.exec(clause) ?? [];
    if (literal === undefined) {
      throw new UserError(`\`${constraint}\` is no constraint on a platform`, {
        hint: 'write it like "linux", "!=win32" or "linux || darwin"',
      });
    }
    return {
      left: { variable: "sys_platform" },
      operator: operator === "!=" ? "!=" : "==",
      right: { literal },
    };
  };
  return markerFor(
    choicesIn(constraint).map((each) => each === "*" ? [] : each.split(/\s*,\s*/).map(comparison)),
  );
}
