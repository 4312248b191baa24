// Our reading of versions, markers, requirements and tags, against the `packaging` library's.

import assert from "node:assert/strict";
import fc from "fast-check";
import { UserError } from "../../src/base/errors.ts";
import {
  assuming,
  evaluateMarker,
  formatMarker,
  parseMarker,
} from "../../src/packaging/markers.ts";
import { formatRequirement, parseRequirement } from "../../src/packaging/requirements.ts";
import { artifactRanker, supportedTags } from "../../src/packaging/tags.ts";
import { isValidSpecifiers, satisfies } from "../../src/packaging/versions.ts";
import { askPython, TOOLS } from "../support/machine.ts";
import { REPOSITORY } from "../support/system.ts";

const pick = <T>(...choices: T[]) => fc.constantFrom(...choices);
const joined = (...parts: fc.Arbitrary<string>[]) =>
  fc.tuple(...parts).map((words) => words.join(""));
const sample = <T>(arbitrary: fc.Arbitrary<T>, numRuns: number) =>
  fc.sample(arbitrary, { seed: 508, numRuns });

const gap = pick("", "", " ", "  ", "\t");
const version = joined(
  pick("", "", "", "", "1!", "v"),
  pick("1", "1.0", "1.0.0", "1.1", "2", "1.10"),
  pick("", "", "", "a1", "rc2", "-beta.1"),
  pick("", "", "", ".post1", ".post2"),
  pick("", "", "", ".dev0", ".dev3"),
  pick("", "", "", "+cpu"),
);
const clause = joined(
  pick("==", "!=", "<", "<=", ">", ">=", "~=", "==="),
  gap,
  version,
  pick("", "", "", ".*"),
);
const operator = pick("==", "!=", "<", "<=", ">", ">=", "~=", " in ", " not in ");
const variable = pick(
  "python_version",
  "python_full_version",
  "sys_platform",
  "os.name",
  "platform_release",
  "extra",
);
const literal = pick(
  '"3.9"',
  "'3.10'",
  '"3.11.*"',
  '"3.11.7"',
  '"linux"',
  "'win32 linux'",
  '"Fast_IO"',
  '"posix"',
  '"6"',
);
const comparison = fc.oneof(
  joined(variable, gap, operator, gap, literal),
  joined(literal, operator, variable),
);
const { marker } = fc.letrec<{ marker: string }>((tie) => ({
  marker: fc.oneof(
    { maxDepth: 3 },
    comparison,
    joined(tie("marker"), pick(" and ", " or "), tie("marker")),
    joined(pick("("), tie("marker"), pick(")")),
  ),
}));
const VALUES = {
  python_version: "3.11",
  python_full_version: "3.11.7",
  sys_platform: "linux",
  os_name: "posix",
  platform_release: "6.1.0-13-amd64",
  extra: "fast-io",
};

function unlessRefused<T>(work: () => T) {
  try {
    return work();
  } catch (error) {
    if (error instanceof UserError) return null;
    throw error;
  }
}

/** The same answer, or a refusal on either side; but most cases must be answered by both. */
function assertAgreement(cases: unknown[], ours: unknown[], theirs: unknown[], share: number) {
  const both = cases.map((_, index) => index).filter((index) =>
    ours[index] !== null && theirs[index] !== null
  );
  for (const index of both) {
    assert.deepEqual(ours[index], theirs[index], JSON.stringify(cases[index]));
  }
  assert.ok(
    both.length > cases.length * share,
    `only ${both.length} of ${cases.length} were compared`,
  );
}

const each = (expression: string) => `
from packaging.markers import Marker
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name as canon
def answer(case):
    try:
        return ${expression}
    except ValueError:
        return None
result = [answer(case) for case in data]`;

Deno.test("specifiers match as in packaging", async () => {
  const cases = sample(fc.tuple(version, clause), 6000);
  const theirs = await askPython(
    each("SpecifierSet(case[1]).contains(case[0], prereleases=True)"),
    cases,
  );
  const ours = cases.map(([text, specifier]) =>
    isValidSpecifiers(specifier) ? satisfies(text, specifier) : null
  );
  assertAgreement(cases, ours, theirs, 0.5);
});

Deno.test("markers evaluate as in packaging, also after formatting and after fixing the extra", async () => {
  const cases = sample(marker, 3000);
  const theirs = await askPython(each(`Marker(case).evaluate(${JSON.stringify(VALUES)})`), cases);
  const parsed = cases.map((text) => parseMarker(formatMarker(parseMarker(text))));
  assertAgreement(cases, parsed.map((one) => evaluateMarker(one, VALUES)), theirs, 0.6);
  const rests = parsed.map((one) => assuming(one, { extra: VALUES.extra }));
  const machine = { ...VALUES, extra: "" };
  assertAgreement(
    cases,
    rests.map((rest) => typeof rest === "boolean" ? rest : evaluateMarker(rest, machine)),
    theirs,
    0.6,
  );
});

Deno.test("requirements read as in packaging, also with a character out of place", async () => {
  const whole = joined(
    pick("httpx", "Zope.Interface", "a_b", "x", "2to3"),
    gap,
    pick("", "", "[http2]", "[ B_b , a ]", "[]"),
    gap,
    fc.oneof(
      pick(""),
      clause,
      joined(clause, pick(",", " , "), clause),
      joined(pick("("), clause, pick(")")),
      pick("@ https://example.invalid/a;b.whl#sha256=00 "),
    ),
    fc.oneof(pick(""), joined(pick(";", " ; "), marker)),
  );
  const damaged = fc.tuple(whole, fc.nat(40), pick(..."[](),;=<@'\" *-"))
    .map(([text, at, mark]) => text.slice(0, at) + mark + text.slice(at));
  const cases = [...sample(whole, 1500), ...sample(damaged, 1500)].map((text) => text.trim());
  const ours = cases.map((text) =>
    unlessRefused(() => {
      const read = parseRequirement(text);
      if (!read.path) assert.deepEqual(parseRequirement(formatRequirement(read)), read, text);
      return read.name
        ? [
          read.name,
          read.extras,
          [...new Set(read.specifiers.split(","))].length,
          read.url ?? read.path ?? null,
          !!read.marker,
        ]
        : null;
    })
  );
  const theirs = await askPython(
    each(
      "(r := Requirement(case)) and [canon(r.name), sorted(map(canon, r.extras)), max(len({str(s) for s in r.specifier._specs}), 1), r.url, bool(r.marker)]",
    ),
    cases,
  );
  assertAgreement(cases, ours, theirs, 0.3);
  const refusedByUs = cases.slice(0, 1500).filter((_, index) =>
    ours[index] === null && theirs[index] !== null
  );
  assert.deepEqual(refusedByUs.filter((text) => !text.includes("===")), []);
});

Deno.test("an interpreter supports the tags that packaging says, and prefers the same wheels", async () => {
  const { stdout } = await new Deno.Command(`${TOOLS}/python`, {
    args: [`${REPOSITORY}/src/toolchains/probe.py`],
  }).output();
  const facts = JSON.parse(new TextDecoder().decode(stdout)).tags;
  const theirs: string[] = await askPython(
    "from packaging.tags import sys_tags\nresult = [str(t) for t in sys_tags()]",
    null,
  );
  assert.deepEqual(new Set(supportedTags(facts)), new Set(theirs));
  // Versions of packaging disagree on where a wheel built for this one machine ranks.
  const files = theirs.filter((tag) => !tag.includes("-linux_")).map((tag) => `a-1-${tag}.whl`);
  const shuffled = ["a-1.tar.gz", "a-1-py3-none-win32.whl", ...files.toSorted()];
  assert.deepEqual(artifactRanker(facts)(shuffled), [...files, "a-1.tar.gz"]);
});
