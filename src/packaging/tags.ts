// Which wheels an interpreter can load, and which it prefers (PEP 425, 600, 656 and 803).

/** What decides an interpreter's tags. */
export interface TagFacts {
  /** Such as `cp312`. */
  interpreter: string;
  /** Such as `cp312` or `cp313t`. */
  abi: string;
  minor: number;
  system: string;
  machine: string;
  /** `glibc`, `musl` or `macos`, with its version. */
  platformBase: [kind: string, major: number, minor: number] | null;
}

function downTo(from: number, to: number): number[] {
  return Array.from({ length: Math.max(from - to + 1, 0) }, (_, index) => from - index);
}

const OLD_MANYLINUX: Record<number, string> = { 5: "1", 12: "2010", 17: "2014" };

function platformTags({ system, machine, platformBase }: TagFacts): string[] {
  if (system === "win32") return [machine === "x86" ? system : `win_${machine}`];
  const [kind, major, minor] = platformBase ?? ["", 0, 0];
  if (kind === "macos") {
    const intel = [machine, "intel", "fat64", "fat32", "universal2", "universal"];
    const formats = machine === "arm64" ? [machine, "universal2"] : intel;
    const oldFormats = machine === "arm64" ? ["universal2"] : intel;
    return [
      ...downTo(major, 11).flatMap((version) => formats.map((f) => `macosx_${version}_0_${f}`)),
      ...downTo(major > 10 ? 16 : minor, 4)
        .flatMap((version) => oldFormats.map((f) => `macosx_10_${version}_${f}`)),
    ];
  }
  const portable = kind === "glibc"
    ? downTo(minor, ["x86_64", "i686"].includes(machine) ? 5 : 17).flatMap((version) => [
      `manylinux_${major}_${version}_${machine}`,
      ...(version in OLD_MANYLINUX ? [`manylinux${OLD_MANYLINUX[version]}_${machine}`] : []),
    ])
    : kind === "musl"
    ? downTo(minor, 0).map((version) => `musllinux_${major}_${version}_${machine}`)
    : [];
  return [...portable, `${system}_${machine}`];
}

/** Every tag that the interpreter supports, best first. */
export function supportedTags(facts: TagFacts): string[] {
  const { interpreter, abi, minor } = facts;
  const stable = interpreter.startsWith("cp") ? [abi.endsWith("t") ? "abi3t" : "abi3"] : [];
  const generic = [`py3${minor}`, "py3", ...downTo(minor - 1, 0).map((older) => `py3${older}`)];
  const heads = [
    ...[abi, ...stable, "none"].map((each) => `${interpreter}-${each}`),
    ...stable.flatMap((each) => downTo(minor - 1, 2).map((older) => `cp3${older}-${each}`)),
    ...generic.map((python) => `${python}-none`),
  ];
  const platforms = platformTags(facts);
  return [
    ...heads.flatMap((head) => platforms.map((platform) => `${head}-${platform}`)),
    ...[interpreter, ...generic].map((python) => `${python}-none-any`),
  ];
}

/** The tags in a wheel's file name; none for another kind of file. */
export function wheelTags(file: string): string[] {
  const match = /-([\w.]+)-([\w.]+)-([\w.]+)\.whl$/.exec(file);
  if (!match) return [];
  const [pythons, abis, platforms] = match.slice(1).map((field) => field.toLowerCase().split("."));
  return pythons!.flatMap((python) =>
    abis!.flatMap((abi) => platforms!.map((platform) => `${python}-${abi}-${platform}`))
  );
}

const knownRanks = new WeakMap<TagFacts, Map<string, number>>();

function ranksOf(facts: TagFacts): Map<string, number> {
  if (!knownRanks.has(facts)) {
    knownRanks.set(facts, new Map(supportedTags(facts).map((tag, rank) => [tag, rank])));
  }
  return knownRanks.get(facts)!;
}

/**
 * Returns a function that orders files from best to worst, leaving out the wheels that cannot load.
 */
export function artifactRanker(facts: TagFacts): (files: string[]) => string[] {
  const ranks = ranksOf(facts);
  const rankOf = (file: string): number =>
    file.endsWith(".whl")
      ? Math.min(...wheelTags(file).map((tag) => ranks.get(tag) ?? Infinity))
      : ranks.size;
  const buildNumber = (file: string): number =>
    Number(/^[^-]+-[^-]+-(\d+)[^-]*(-[^-]+){3}$/.exec(file)?.[1] ?? -1);
  return (files) =>
    files.map((file) => ({ file, rank: rankOf(file) }))
      .filter(({ rank }) => rank < Infinity)
      .sort((a, b) => a.rank - b.rank || buildNumber(b.file) - buildNumber(a.file))
      .map(({ file }) => file);
}
