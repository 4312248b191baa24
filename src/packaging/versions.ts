// PEP 440 versions and specifiers. The library parses and orders versions. Its own matching differs
// from `packaging` on `<`, `>` and zero-padded prefixes, so that part is here.

import { compare, explain, valid, validRange } from "@renovatebot/pep440";

export { compare as compareVersions };

type Parts = NonNullable<ReturnType<typeof explain>> & { public: string; base_version: string };

const CLAUSE = /^(===|~=|==|!=|<=|>=|<|>)\s*(.+)$/;

/** A clause that every version meets. It stands for the wish to take the newest pre-release too. */
export const PRERELEASES_TOO = ">=0.dev0";

export function isValidVersion(text: string): boolean {
  return /^[\w.!+-]+$/.test(text) && valid(text) !== null;
}

/** The clauses of a specifier set, without spaces and in the order given. */
export function clausesOf(specifiers: string): string[] {
  return specifiers.split(",").map((clause) => clause.trim()).filter((clause) => clause !== "")
    .map((clause) => clause.replace(CLAUSE, "$1$2"));
}

export function isValidSpecifiers(specifiers: string): boolean {
  return clausesOf(specifiers).every((clause) =>
    /^[=~!<>]+[\w.!+*-]+$/.test(clause) && validRange(clause) &&
    (!clause.includes("*") || /^[=!]=v?(\d+!)?\d+(\.\d+)*\.\*$/.test(clause))
  );
}

function parts(version: string): Parts {
  return explain(version) as Parts;
}

export function isPrerelease(version: string): boolean {
  return parts(version).is_prerelease;
}

/** The one spelling that PEP 440 gives `version`. */
export function normalizeVersion(version: string): string {
  const { local, public: released } = parts(version);
  return local ? `${released}+${local}` : released;
}

/** The lowest and the highest of `versions`, as `>=` and `<=` take them: without a local part. */
export function spanOf(versions: string[]): [lowest: string, highest: string] {
  const sorted = versions.map((version) => parts(version).public).sort(compare);
  return [sorted[0]!, sorted.at(-1)!];
}

function startsWith(version: Parts, prefix: Parts, length = prefix.release.length): boolean {
  return version.epoch === prefix.epoch &&
    prefix.release.slice(0, length).every((part, index) => part === (version.release[index] ?? 0));
}

function matchesClause(text: string, operator: string, operand: string): boolean {
  if (operator === "===") return text.toLowerCase() === operand.toLowerCase();
  if (operator === "!=") return !matchesClause(text, "==", operand);
  const version = parts(text);
  if (operand.endsWith(".*")) return startsWith(version, parts(operand.slice(0, -2)));
  const bound = parts(operand);
  const order = compare(bound.local ? text : version.public, operand);
  switch (operator) {
    case "==":
      return order === 0;
    case "<=":
      return order <= 0;
    case ">=":
      return order >= 0;
    case "~=":
      return order >= 0 && startsWith(version, bound, bound.release.length - 1);
    case "<":
      // `<2` means to exclude the pre-releases of 2 as well.
      return bound.is_prerelease ? order < 0 : compare(text, `${bound.public}.dev0`) < 0;
    default: {
      // `>2` means to exclude the post-releases of 2 as well.
      const released = version.public.replace(/\.post.*/, "");
      return order > 0 && (bound.is_postrelease || compare(released, operand) !== 0);
    }
  }
}

/** Whether `version` meets every clause. Pre-releases count like any other version. */
export function satisfies(version: string, specifiers: string): boolean {
  return clausesOf(specifiers).every((clause) => {
    const [, operator, operand] = CLAUSE.exec(clause)!;
    return isValidVersion(version) && matchesClause(version, operator!, operand!);
  });
}

/** Whether `specifiers` name one version. `==1.*` is a range. */
export function isPin(specifiers: string): boolean {
  return /^==[^*]*$/.test(specifiers);
}
