// Seeded projects for Poetry and for uv. Those tools resolve all lists together and we each alone,
// so a package has its versions limited in one list only.

import fc from "fast-check";
import { stringify } from "smol-toml";
import { sourceTree, wheel } from "../../support/wheels.ts";

const NAMES = [
  "ant",
  "bee",
  "cat",
  "dog",
  "elk",
  "fox",
  "gnu",
  "hen",
  "ibis",
  "jay",
  "kiwi",
  "lynx",
  "mole",
  "newt",
  "owl",
  "pig",
  "quail",
  "rat",
];
export const VERSIONS = [
  "0.1.2",
  "0.2",
  "1.0",
  "1.2",
  "1.2.5",
  "1.7",
  "2.0",
  "2.3",
  "3.0",
  "3.1",
  "4.0b1",
];
export const CAPS = ["1.2.5", "2.0", "3.0"];

/** `cap0-ant` holds `ant` back, `uses-ant` only needs it, and its extra `more` needs `plus-ant`. */
export function publicPackages() {
  return NAMES.flatMap((name) => [
    ...VERSIONS.map((version) => wheel({ name, version, ...withMore(name) })),
    ...CAPS.map((cap, at) =>
      wheel({ name: `cap${at}-${name}`, version: "1", requires: [`${name}<${cap}`] })
    ),
    wheel({ name: `uses-${name}`, version: "1", requires: [name] }),
    wheel({ name: `plus-${name}`, version: "1" }),
  ]);
}

function withMore(name: string) {
  return { extras: ["more"], requires: [`plus-${name}; extra == "more"`] };
}

/** The version tells where a package came from. */
export function privatePackages() {
  return NAMES.map((name) => wheel({ name, version: "1.1", ...withMore(name) }));
}

export interface Generated {
  files: Record<string, string | Uint8Array>;
  /** The words of commands that edit it. */
  edits: string[][];
}

export interface Urls {
  main: string;
  own: string;
}

// deno-lint-ignore no-explicit-any
type Table = Record<string, any>;

class Dice {
  private readonly numbers: number[];
  private readonly unused = [...NAMES];
  readonly files: Generated["files"] = {};

  constructor(seed: number) {
    this.numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 1000 });
  }

  below(limit: number) {
    return this.numbers.pop()! % limit;
  }

  oneIn(count: number) {
    return this.below(count) === 0;
  }

  pick<T>(...choices: T[]) {
    return choices[this.below(choices.length)]!;
  }

  /** Up to `most` names that no earlier call gave. */
  names(most: number) {
    return this.unused.splice(0, 1 + this.below(most));
  }

  /** The path of a wheel that no index has. */
  localWheel(name: string) {
    const { file, bytes } = wheel({ name, version: "1.3", ...withMore(name) });
    this.files[`vendor/${file}`] = bytes;
    return `vendor/${file}`;
  }

  localFolder(name: string, requires: string[] = [], more = "") {
    const tree = sourceTree({ name, version: "1.4", requires });
    tree["pyproject.toml"] += more;
    for (const [path, text] of Object.entries(tree)) this.files[`local/${name}/${path}`] = text;
    return `local/${name}`;
  }

  marker() {
    return this.pick(
      'sys_platform == "win32"',
      'sys_platform != "darwin"',
      'python_version >= "3.12"',
      'python_version < "3.12" or sys_platform == "darwin"',
    );
  }

  standard(name: string) {
    return name + this.pick("", "", "[more]") + this.pick("", "", ">=1", "<3", "~=1.0", "!=3.1") +
      (this.oneIn(4) ? `; ${this.marker()}` : "");
  }
}

function poetryConstraint(dice: Dice) {
  const one = () =>
    dice.pick(
      ...[
        "*",
        "^1",
        "^1.2",
        "^0.1",
        "^0",
        "^2.0",
        "~1",
        "~1.2",
        "~=1.2",
        "~=2",
        "1.2",
        "=1.0",
        "2.*",
      ],
      ...["1.2.*", ">=1 <3", ">= 1.2, != 3.1", "<2", ">1.2,<=2.0", "!=3.*", ">=3", "==2.3", "v3.0"],
    );
  return Array.from({ length: dice.pick(1, 1, 2, 3) }, one).join(dice.pick(" || ", "|"));
}

function poetryMachines(dice: Dice): Table {
  return {
    ...dice.oneIn(4) &&
      { platform: dice.pick("linux", "!=win32", "linux || darwin", "!=linux, !=darwin", "*") },
    ...dice.oneIn(4) &&
      {
        python: dice.pick(
          "^3.11",
          "<=3.12",
          ">3.10",
          "3.12.*",
          "~3.10 || >=3.13",
          "!=3.12",
          "3.12",
        ),
      },
    ...dice.oneIn(6) && { markers: dice.marker() },
  };
}

function poetryOrigin(dice: Dice, name: string): Table {
  return dice.pick<() => Table>(
    () => ({ version: "*", source: "own" }),
    () => ({ [dice.pick("file", "path")]: dice.localWheel(name) }),
    () => ({ path: dice.localFolder(name), develop: dice.oneIn(2) }),
    () => ({ version: ">=1", "allow-prereleases": true }),
  )();
}

function poetryEntry(dice: Dice, name: string): Table | Table[] {
  if (dice.oneIn(5)) {
    const [key, one, other] = dice.pick(
      ["platform", "linux", "!=linux"],
      ["platform", "darwin || win32", "linux"],
      ["python", "<3.12", "^3.12"],
    );
    const first = dice.oneIn(3) ? { path: dice.localWheel(name) } : { version: "^1" };
    return [{ ...first, [key!]: one }, { version: ">=2", [key!]: other }];
  }
  if (dice.oneIn(4)) return { ...poetryOrigin(dice, name), ...poetryMachines(dice) };
  return {
    version: poetryConstraint(dice),
    ...poetryMachines(dice),
    ...dice.oneIn(4) && { extras: ["more"] },
  };
}

function poetryTable(dice: Dice, names: string[], more: Table = {}): Table {
  return Object.fromEntries(names.flatMap((name) => {
    const specs = [poetryEntry(dice, name)].flat().map((spec) => ({ ...spec, ...more }));
    const isShort = Object.keys(specs[0]!).join() === "version";
    const written = [name, specs.length > 1 ? specs : isShort ? specs[0]!.version : specs[0]];
    // Poetry may give a held-back package one version for all machines, and uv several.
    const isCapped = isShort && dice.oneIn(2);
    return [written, ...isCapped ? [[`cap${dice.below(CAPS.length)}-${name}`, "*"]] : []];
  }));
}

export function poetryProject(seed: number, urls: Urls): Generated {
  const dice = new Dice(seed);
  const poetry: Table = {
    "package-mode": false,
    source: [
      { name: "main", url: urls.main },
      { name: "own", url: urls.own, priority: dice.pick("explicit", "supplemental") },
    ],
    group: {},
  };
  const file: Table = { tool: { poetry } };
  const [required, optional] = [dice.names(3), dice.names(2)];
  const some = (names: string[]) => names.filter(() => !dice.oneIn(3));
  const refining = (names: string[]) =>
    Object.fromEntries(some(names).map((name) => [name, poetryEntry(dice, name)]));
  const style = dice.pick("poetry", "poetry", "standard", "dynamic");
  if (style === "poetry") {
    poetry.dependencies = {
      python: dice.pick("^3.10", ">=3.10,<3.14", "~2.7 || ^3.10", "3.10.* || 3.11.* || ^3.12"),
      ...poetryTable(dice, required),
      ...poetryTable(dice, optional, { optional: true }),
    };
    poetry.extras = { x: optional, y: some(optional) };
  } else {
    file.project = {
      name: "mine",
      version: "1",
      "requires-python": ">=3.10",
      "optional-dependencies": { x: optional.map((name) => dice.standard(name)) },
      ...style === "dynamic"
        ? { dynamic: ["dependencies"] }
        : { dependencies: required.map((name) => dice.standard(name)) },
    };
    poetry.dependencies = style === "dynamic"
      ? poetryTable(dice, required)
      : refining([...required, ...optional]);
  }
  for (const group of ["dev", "docs"]) {
    const names = dice.names(2);
    poetry.group[group] = { optional: group === "docs" && dice.oneIn(2) };
    if (dice.oneIn(3)) {
      (file["dependency-groups"] ??= {})[group] = names.map((name) => dice.standard(name));
      poetry.group[group].dependencies = refining(names);
    } else poetry.group[group].dependencies = poetryTable(dice, names);
  }
  // Where a group has both kinds of list, Poetry forgets to refine what the group includes.
  if (dice.oneIn(3) && !file["dependency-groups"]?.dev) {
    poetry.group.dev["include-groups"] = ["docs"];
  }
  const isCapped = Object.keys(poetry.dependencies).some((name) => name.startsWith("cap"));
  const [odd] = dice.names(1) as [string];
  const ofExtras = [
    { version: "1.1", source: "own", markers: "extra == 'x'" },
    { version: "^2", markers: "extra != 'x'" },
  ];
  dice.pick<() => unknown>(
    () => poetry.dependencies[odd.toUpperCase()] = "^1",
    () => poetry.dependencies[odd] = ofExtras,
    () => poetry.dependencies[odd] = { version: "^1", optional: true, markers: "extra == 'x'" },
    () => poetry.group.docs.dependencies[odd] = { version: "^1", optional: true },
    () => poetry.group.main = { dependencies: { [odd]: "^1" } },
    () => poetry["dev-dependencies"] = { [odd]: "^1" },
    () => required.length > 1 && !isCapped && poetry.extras?.y.push(required.at(-1)!.toUpperCase()),
  )();
  const [added, folder] = [dice.names(1)[0]!, dice.localFolder("near")];
  const where = () => dice.pick([], ["--dev"], ["--env", "x"], ["--env", "docs"]);
  return {
    files: { ...dice.files, "pyproject.toml": stringify(file) },
    edits: [
      ["add", ...where(), dice.standard(added)],
      ["add", ...where(), ...dice.pick([], ["--editable"]), `./${folder}`],
      dice.pick(
        ["remove", required[0]!],
        ["remove", "--env", "x", optional[0]!],
        ["add", "--env", "x", `${optional[0]}[more]`],
        ["env", "remove", poetry.group.dev["include-groups"] ? "x" : dice.pick("x", "docs")],
      ),
    ],
  };
}

export function uvProject(seed: number, urls: Urls): Generated {
  const dice = new Dice(seed);
  const sources: Table = {};
  const sourceFor = (name: string, up: string): Table | Table[] =>
    dice.pick<() => Table | Table[]>(
      () => ({ index: "own" }),
      () => ({ path: up + dice.localWheel(name) }),
      () => ({ path: up + dice.localWheel(name), marker: dice.marker() }),
      () => [
        { path: up + dice.localWheel(name), marker: "sys_platform == 'linux'" },
        { index: "own", marker: "sys_platform != 'linux'" },
      ],
    )();
  const sourced: string[] = [];
  const list = (most: number, own = sources, up = "") =>
    dice.names(most).map((name) => {
      if (!dice.oneIn(3)) return dice.standard(name);
      const source = own[name] = sourceFor(name, up);
      if (!JSON.stringify(source).includes("marker")) sourced.push(name);
      return name + dice.pick("", "[more]");
    });
  const dependencies = list(2);
  const extras = { x: list(2), y: ["mine[x]", ...list(1)] };
  const groups = {
    docs: [...list(1), ...dice.oneIn(3) ? [`mine[x]; ${dice.marker()}`] : []],
    dev: [...list(1), ...dice.oneIn(2) ? [{ "include-group": "docs" }] : []],
  };
  const members = ["one", "two", "three"].slice(0, dice.below(4));
  for (const [at, name] of members.entries()) {
    const own: Table = {};
    const earlier = members.slice(0, at).filter(() => !dice.oneIn(3))
      .map((each) => each + (dice.oneIn(3) ? `; ${dice.marker()}` : ""));
    const needs = [...earlier, ...list(1, dice.oneIn(2) ? own : {}, "../../")];
    // A member's extra may be all that its source is for.
    const [special] = dice.names(1) as [string];
    own[special] = { index: "own", ...dice.oneIn(2) && { extra: "fast" } };
    const extra = `[project.optional-dependencies]\nfast = ["${special}"]\n`;
    dice.localFolder(name, needs, extra + stringify({ tool: { uv: { sources: own } } }));
    if (dice.oneIn(2)) dice.pick(dependencies, extras.x, groups.docs).push(`${name}[fast]`);
    sources[name] = { workspace: true };
  }
  if (dice.oneIn(3)) {
    const own: Table = {};
    const needs = list(1, own, "../../");
    const index = [{ name: "own", url: urls.own, explicit: true }];
    sources.apart = {
      path: dice.localFolder("apart", needs, stringify({ tool: { uv: { sources: own, index } } })),
    };
    dependencies.push("apart");
  }
  if (sourced.length > 0) dependencies.push(`uses-${dice.pick(...sourced)}`);
  const [limited, overridden] = [dice.names(1)[0], dice.names(1)[0]];
  if (limited) dependencies.push(`uses-${limited}`);
  if (overridden) dependencies.push(`cap0-${overridden}`);
  const settings = { index: [{ name: "main", url: urls.main, default: true }] as Table[] };
  const isApart = dice.oneIn(3);
  if (isApart) dice.files["uv.toml"] = stringify(settings);
  const uv = {
    index: [{ name: "own", url: urls.own, explicit: true }, ...isApart ? [] : settings.index],
    sources,
    workspace: members.length > 0 ? { members: members.map((name) => `local/${name}`) } : undefined,
    "default-groups": dice.pick<unknown>(undefined, "all", ["docs"], []),
    "constraint-dependencies": limited && [`${limited}<2`],
    "override-dependencies": overridden && [`${overridden}==2.3`],
  };
  const project = {
    name: "mine",
    version: "1",
    "requires-python": ">=3.10",
    dependencies,
    "optional-dependencies": extras,
  };
  const folder = dice.localFolder("near");
  const where = dice.pick([], ["--dev"], ["--env", "x"], ["--group", "docs"]);
  return {
    files: {
      ...dice.files,
      "pyproject.toml": stringify({ project, "dependency-groups": groups, tool: { uv } }),
    },
    edits: [["add", ...where, `./${folder}`]],
  };
}
