// What `exclude_newer` means.

import { UserError } from "../../base/errors.ts";

const DAY = 86_400_000;
const UNITS: Record<string, number> = { w: 7 * DAY, d: DAY, h: DAY / 24, m: 60_000, s: 1000 };
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:\d\d))?$/i;
const WORDS =
  /^(\d+ ?(w(eeks?)?|d(ays?)?|h((ou)?rs?)?|m(in(ute)?s?)?|s(ec(ond)?s?)?)[ ,]*)+(ago)?$/i;
const ISO_AGE = /^P(?=T?\d)(\d+W)?(\d+D)?(T(\d+H)?(\d+M)?(\d+S)?)?$/i;

/** An age is counted from one moment, so that all steps of a command agree. */
const NOW = Date.now();

function millisecondsOf(text: string): number {
  if (WORDS.test(text) || ISO_AGE.test(text)) {
    return [...text.toLowerCase().matchAll(/(\d+) ?([wdhms])/g)]
      .reduce((time, [, amount, unit]) => time - Number(amount) * UNITS[unit!]!, NOW);
  }
  const [, day, time, zone] = DATE.exec(text) ?? [];
  // JavaScript would take February 30 for a day in March.
  if (day === undefined || !new Date(day).toJSON()?.startsWith(day)) return NaN;
  // A day ends in UTC, so that a lock is the same in every time zone.
  return time ? Date.parse(`${day}T${time}${zone!.toUpperCase()}`) : Date.parse(day) + DAY;
}

/** The instant from which files are too new, in RFC 3339; undefined for `false`. */
export function cutoffOf(text: string): string | undefined {
  if (text === "false") return undefined;
  const instant: string | null = new Date(millisecondsOf(text)).toJSON();
  if (instant && /^\d/.test(instant)) return instant;
  throw new UserError(`\`${text}\` is no date`, {
    hint:
      "write a day such as 2025-01-31, a time such as 2025-01-31T12:00:00Z, or an age such as `7 days`",
  });
}
