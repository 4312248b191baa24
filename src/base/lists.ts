/** `items` with one for each key, in the order in which the keys first appear. */
export function distinct<T>(items: T[], keyOf: (item: T) => string = JSON.stringify): T[] {
  return [...new Map(items.map((item) => [keyOf(item), item])).values()];
}
