// Reads who depends on what out of a resolver's account of its failure. Neither backend gives that
// as data. Whatever is worded otherwise is left out, and the user then gets the backend's own text.

import { normalizeName } from "../packaging/names.ts";
import { compareVersions, isValidSpecifiers, isValidVersion } from "../packaging/versions.ts";

/** One package's requirement for another, as the resolver came across it. */
export interface Reason {
  /** Absent for what the resolver was asked for. */
  holder?: string;
  /** The holder's newest version that this is said of, where the text names one. */
  version?: string;
  name: string;
  /** Sets of specifiers in rising order, any of which will do. */
  ranges: string[];
}

/** A name with its extras, its marker and its ranges, which `joinLists` has separated by `|`. */
const TERM = String.raw`[\w.-]+(?:\[[^\]]*])?(?:\{[^}]*})?(?:[<>=!~](?:\S*[^\s,.])?)?`;
const VERB = String.raw` (?:depends?|was|is|are|has|have|requires?|cannot|does|needs)\b`;
const UV_STATEMENT = new RegExp(
  String.raw`(?<=(?:[Bb]ecause|and) )(your environment|(?:all versions of )?${TERM}) depends? on ` +
    String.raw`(${TERM}(?: and (?!your |all |only |there |we )${TERM}(?=[\s,.]|$)(?!\S*${VERB}))*)`,
  "g",
);

function readTerm(term: string): Pick<Reason, "name" | "ranges"> {
  const [, name, ranges] = /^([\w.-]*\w)(?:\[.*?])?(?:\{.*?})?(.*?)\.?$/.exec(term)!;
  return { name: normalizeName(name!), ranges: ranges!.split("|") };
}

/** Puts each of uv's lists, which has a line for every range of one package, into one term. */
function joinLists(text: string): string {
  const list = new RegExp(String.raw`(?:one|all) of:\n((?: +${TERM}\n)+)\s*`, "g");
  return text.replace(list, (_, lines: string) => {
    const [first, ...rest] = lines.trim().split(/\n +/);
    return `${[first, ...rest.map((term) => readTerm(term).ranges[0])].join("|")} `;
  });
}

function readUvReasons(output: string): Reason[] {
  // A conclusion may credit a package with the bound of its dependency, so only premises count.
  const premises = joinLists(output).replace(/we can conclude that [^]*?(?=[Bb]ecause |$)/g, "");
  return [...premises.matchAll(UV_STATEMENT)].flatMap(([, subject, objects]) => {
    const holder = subject === "your environment"
      ? undefined
      : readTerm(subject!.replace("all versions of ", ""));
    const version = /(?:==|<=)([^,*]+)$/.exec(holder?.ranges.at(-1) ?? "")?.[1];
    return [...objects!.matchAll(new RegExp(`(?:^| and )(${TERM})`, "g"))]
      .map(([, term]) => ({ holder: holder?.name, version, ...readTerm(term!) }));
  });
}

function readPipReasons(output: string): Reason[] {
  const line = /^ +(?:The user requested(?: \(constraint\))?|(\S+) (\S+) depends on) ([^;\n]+)/gm;
  return [...output.matchAll(line)].map(([, holder, version, needed]) => ({
    holder: holder && readTerm(holder).name,
    version,
    ...readTerm(needed!.trim().replace(/,? and |, /g, ",")),
  }));
}

/** Newer releases come first, since those are the ones that the user would have wanted. */
export function readReasons(output: string): Reason[] {
  const reasons = /ResolutionImpossible/.test(output)
    ? readPipReasons(output)
    : readUvReasons(output);
  const rank = ({ version }: Reason): string => version ?? "9999!0";
  return reasons.filter((each) =>
    each.ranges.every(isValidSpecifiers) && isValidVersion(rank(each))
  )
    .sort((a, b) => compareVersions(rank(b), rank(a)));
}
