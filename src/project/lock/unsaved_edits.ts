// The edits of pyproject.toml files that are being locked. They reach the disk only once they have
// locked, so until then whatever the lock takes from such a file has to come from here.

let unsaved = new Map<string, string>();

/** The edited text of the pyproject.toml in `folder`, if that differs from the disk's. */
export function unsavedTextIn(folder: string): string | undefined {
  return unsaved.get(folder);
}

/** Runs `work` with `texts`, which are by folder, standing in for the files on the disk. */
export async function withUnsavedEdits<T>(
  texts: Map<string, string>,
  work: () => Promise<T>,
): Promise<T> {
  const outer = unsaved;
  unsaved = texts;
  try {
    return await work();
  } finally {
    unsaved = outer;
  }
}
