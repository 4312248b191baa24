const NAME = /^[a-z0-9]([a-z0-9._-]*[a-z0-9])?$/i;

/** Whether PEP 508 allows `text` as the name of a package or an extra. */
export function isValidName(text: string): boolean {
  return NAME.test(text);
}

/** The one spelling (PEP 503) under which a name is compared and stored. */
export function normalizeName(name: string): string {
  return name.replace(/[-_.]+/g, "-").toLowerCase();
}

/** Orders text by code unit, which unlike `localeCompare` is the same on every machine. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
