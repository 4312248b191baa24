// What differs between two locks.

import { formatMarker } from "../packaging/markers.ts";
import type { Lock, LockedPackage } from "../project/lock/model.ts";

export interface Change {
  environment: string;
  name: string;
  /** The isolated package, where the change is to its own copy. */
  private_to?: string;
  /**
   * Null where the package is new, or gone. Versions that apply under different markers are joined.
   */
  from: string | null;
  to: string | null;
  /** What differs, where the version does not; otherwise, where the new version applies. */
  note?: string;
}

function hashesOf(entries: LockedPackage[]): Map<string, string> {
  return new Map(entries.flatMap(({ artifacts }) => Object.entries(artifacts)));
}

function noteOn(before: LockedPackage[], after: LockedPackage[]): string | undefined {
  const differs = (facet: (entry: LockedPackage) => unknown): boolean =>
    JSON.stringify(before.map(facet)) !== JSON.stringify(after.map(facet));
  const [old, now] = [hashesOf(before), hashesOf(after)];
  if (differs(({ url, path, editable }) => [url, path, !!editable])) return "another source";
  if ([...now].some(([file, hash]) => (old.get(file) ?? hash) !== hash)) return "other hashes";
  if (differs(({ dev }) => !!dev)) return after[0]!.dev ? "now dev only" : "no longer dev only";
  if (differs(({ marker }) => marker && formatMarker(marker))) return "another marker";
  return old.size > 0 && (old.size !== now.size || [...now.keys()].some((file) => !old.has(file)))
    ? "other files"
    : undefined;
}

function whereNeeded(entries: LockedPackage[]): string | undefined {
  if (entries.length > 1) return "by Python or platform";
  return entries[0]?.marker && `only if ${formatMarker(entries[0].marker)}`;
}

export function lockChanges(base: Lock, head: Lock): Change[] {
  return [...new Set([...head.keys(), ...base.keys()])].flatMap((environment) => {
    const [before, after] = [base, head].map((lock) =>
      Map.groupBy(
        lock.get(environment)?.packages ?? [],
        ({ name, privateTo = "" }) => `${name} ${privateTo}`,
      )
    );
    return [...new Set([...before!.keys(), ...after!.keys()])].sort().flatMap((key) => {
      const [old, now] = [before!.get(key), after!.get(key)];
      const { name, privateTo } = (old ?? now)![0]!;
      const [from, to] = [old, now].map((entries) =>
        entries?.map(({ version }) => version).join(", ") ?? null
      );
      const note = from === to ? noteOn(old!, now!) : whereNeeded(now ?? []);
      return from !== to || note
        ? [{ environment, name, private_to: privateTo, from: from ?? null, to: to ?? null, note }]
        : [];
    });
  });
}
