"""Proves the runtime on real packages, and prints the tables that docs/compatibility.md sums up.

Each pair of versions, and each library that `--fix` has added, does real work in one process. Its
answers are compared with those that it gives alone in its own virtualenv.
"""

from __future__ import annotations

import argparse
import itertools
import os
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import native_cases  # noqa: F401
import pure_cases  # noqa: F401
from case import CASES, Case
from conflict import CONFLICTS
from conflicts import COLUMNS, check_conflict, summarize_conflicts
from projects import PROJECTS, check_project

from project import HERE, Mismatch, Project

ORDERS = (["old", "new", "old", "new"], ["new", "old", "new", "old"])
PLACES = ("inside", "after", "other")
TEST_TOOLS = ["pytest==8.3.5", "hypothesis==6.130.0", "setuptools<80"]
SUITES = {
    "numpy": "numpy.linalg numpy.fft numpy.polynomial numpy.ma",
    "scipy": "scipy.integrate scipy.cluster",
    "networkx": "networkx.classes networkx.algorithms.shortest_paths networkx.readwrite",
}


def install(project: Project, case: Case, extra: list[str]) -> str:
    """Make the case's versions the environments `old` and `new`, and give the row's first cells."""
    project.configure(old={"packages": [*case.old, *extra]}, new={"packages": [*case.new, *extra]})
    project.envknit("install")
    return " | ".join([*case.pin("old"), case.pin("new")[1]])


def check_pair(project: Project, name: str) -> str:
    case = CASES[name]
    versions = install(project, case, [])
    alone = {env: project.script(env, "probe.py", "alone", name) for env in ("old", "new")}
    if alone["old"] == alone["new"]:
        raise Mismatch("both versions give one answer, so a wrong version would go unnoticed")
    # Either may be the default, and either may be imported first.
    starts = (("new", ORDERS[0]), ("new", ORDERS[1]), ("old", ORDERS[1]))
    # Each place gets a fresh process, since native code remembers what it has imported.
    for (default, order), place in itertools.product(starts, PLACES):
        answers = project.script(default, "probe.py", "together", name, place, *order)
        for env, answer in zip(order, answers, strict=True):
            if answer != (None if case.refused and env != order[0] else alone[env]):
                raise Mismatch(f"{env}, used {place}, gave\n{answer}\nand alone\n{alone[env]}")
    result = "the second raises `CExtensionError`" if case.refused else "same answers"
    return f"{versions} | {'`native=True`' if case.native else 'as it is'} | {result}"


def check_suite(project: Project, name: str) -> str:
    versions = install(project, CASES[name], TEST_TOOLS)
    modules = SUITES[name]
    alone = project.script("old", "probe.py", "suite", name, modules, "alone")
    together = project.script("new", "probe.py", "suite", name, modules, "together")
    if alone != together or not alone.get("passed"):
        raise Mismatch(f"alone {alone}, but inside use() {together}")
    counts = ", ".join(f"{count:,} {outcome}" for outcome, count in together.items())
    return f"{versions} | {', '.join(f'`{module}`' for module in modules.split())} | {counts}"


CHECKS: dict[str, tuple[Iterable[str], Callable[[Project, str], str], str]] = {
    "conflicts": (CONFLICTS, check_conflict, COLUMNS),
    "pairs": (CASES, check_pair, "package | old | new | `use()` takes it | in one process"),
    "suites": (SUITES, check_suite, "package | old | new | its tests | alone, and inside `use()`"),
    "projects": (PROJECTS, check_project, "project | make | run with | against | packages | tests"),
}
NAMES = list(dict.fromkeys(name for names, _, _ in CHECKS.values() for name in names))


def parse_options(scratch: Path) -> argparse.Namespace:
    built = HERE.parents[1] / "dist" / ("envknit.exe" if os.name == "nt" else "envknit")
    binary = os.environ.get("ENVKNIT_TEST_BINARY") or built
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of: {', '.join(NAMES)}")
    parser.add_argument("--python", default="3.11", help="the old versions have wheels for 3.11")
    parser.add_argument("--only", choices=list(CHECKS))
    parser.add_argument("--home", type=Path, default=scratch, help="a store to keep, with the logs")
    parser.add_argument("--binary", type=Path, default=binary)
    options = parser.parse_args()
    if unknown := set(options.cases) - set(NAMES):
        parser.error(f"unknown cases: {', '.join(sorted(unknown))}")
    options.binary, options.home = options.binary.resolve(), options.home.resolve()
    if not options.binary.exists():
        parser.error(f"{options.binary} is missing; run `scripts/deno task build`")
    return options


def main(scratch: Path) -> int:
    options = parse_options(scratch)
    failures = 0
    for kind, (names, check, columns) in CHECKS.items():
        chosen = [name for name in names if name in (options.cases or names)]
        if options.only not in (None, kind) or not chosen:
            continue
        print(f"\n| {columns} |\n{'| --- ' * len(columns.split('|'))}|", flush=True)
        earlier_failures = failures
        for name in chosen:
            try:
                cells = check(Project(options.home / "compat" / kind / name, options), name)
            except Mismatch as error:
                cells, failures = f"{name} | FAILED", failures + 1
                print(f"{name}: {error}", file=sys.stderr)
            print(f"| {cells} |", flush=True)
        if kind == "conflicts" and failures == earlier_failures:
            print(f"\n{summarize_conflicts(chosen)}", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(Path(folder)))
