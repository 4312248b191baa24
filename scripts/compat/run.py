"""Proves the runtime on real packages, and prints the tables of docs/compatibility.md.

Each pair of versions does real work in alternation in one process, and must give the answers
that each gives alone in its own virtualenv.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import native_cases  # noqa: F401
import pure_cases  # noqa: F401
from case import CASES, Case

HERE = Path(__file__).resolve().parent
ORDERS = (["old", "new", "old", "new"], ["new", "old", "new", "old"])
TEST_TOOLS = ["pytest==8.3.5", "hypothesis==6.130.0", "setuptools<80"]
SUITES = {
    "numpy": "numpy.linalg numpy.fft numpy.polynomial numpy.ma",
    "scipy": "scipy.integrate scipy.cluster",
    "networkx": "networkx.classes networkx.algorithms.shortest_paths networkx.readwrite",
}


class Mismatch(Exception):
    """A command failed, or answers differ."""


class Project:
    """A case's two versions as the environments `old` and `new`."""

    def __init__(self, case: Case, folder: Path, options: argparse.Namespace) -> None:
        self.case, self.folder, self.options = case, folder, options
        folder.mkdir(parents=True, exist_ok=True)

    def install(self, extra: list[str]) -> None:
        environments = {
            env: {"python_version": self.options.python, "packages": [*packages, *extra]}
            for env, packages in (("old", self.case.old), ("new", self.case.new))
        }
        (self.folder / "envknit.yaml").write_text(json.dumps({"environments": environments}))
        self.envknit("install")

    def envknit(self, *arguments: str) -> str:
        environ = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "ENVKNIT_"))}
        environ["ENVKNIT_HOME"] = str(self.options.home)
        command = [str(self.options.binary), *arguments]
        result = subprocess.run(
            command, cwd=self.folder, env=environ, capture_output=True, text=True
        )
        if result.returncode:
            raise Mismatch(f"{' '.join(arguments)} exited {result.returncode}\n{result.stderr}")
        return result.stdout

    def probe(self, env: str, mode: str, *rest: str) -> Any:
        script = ["python", str(HERE / "probe.py"), mode, self.case.name, *rest]
        output = self.envknit("run", "--env", env, "--", *script)
        (self.folder / f"{mode}-{env}.log").write_text(output)
        return json.loads(output.splitlines()[-1])


def check_pair(project: Project) -> str:
    project.install([])
    alone = {env: project.probe(env, "alone") for env in ("old", "new")}
    if alone["old"] == alone["new"]:
        raise Mismatch("both versions give one answer, so a wrong version would go unnoticed")
    # Either may be the default, and either may be imported first.
    for default, order in (("new", ORDERS[0]), ("new", ORDERS[1]), ("old", ORDERS[1])):
        for env, answer in zip(order, project.probe(default, "together", *order), strict=True):
            if answer != (None if project.case.refused and env != order[0] else alone[env]):
                raise Mismatch(f"{env} gave\n{answer}\nbut alone it gives\n{alone[env]}")
    result = "the second raises `CExtensionError`" if project.case.refused else "same answers"
    return f"{'`native=True`' if project.case.native else 'as it is'} | {result}"


def check_suite(project: Project) -> str:
    project.install(TEST_TOOLS)
    modules = SUITES[project.case.name]
    alone = project.probe("old", "suite", modules, "alone")
    together = project.probe("new", "suite", modules, "together")
    if alone != together or not alone.get("passed"):
        raise Mismatch(f"alone {alone}, but inside use() {together}")
    counts = ", ".join(f"{count:,} {outcome}" for outcome, count in together.items())
    return f"{', '.join(f'`{module}`' for module in modules.split())} | {counts}"


def parse_options(scratch: Path) -> argparse.Namespace:
    binary = os.environ.get("ENVKNIT_TEST_BINARY") or HERE.parents[1] / "dist" / "envknit"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of: {', '.join(CASES)}")
    parser.add_argument("--python", default="3.11", help="the old versions have wheels for 3.11")
    parser.add_argument("--only", choices=["pairs", "suites"])
    parser.add_argument("--home", type=Path, default=scratch, help="a store to keep, with the logs")
    parser.add_argument("--binary", type=Path, default=binary)
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"unknown cases: {', '.join(sorted(unknown))}")
    options.binary, options.home = options.binary.resolve(), options.home.resolve()
    if not options.binary.exists():
        parser.error(f"{options.binary} is missing; run `scripts/deno task build`")
    return options


def main(scratch: Path) -> int:
    options = parse_options(scratch)
    failures = 0
    for kind, names, check, columns in (
        ("pairs", CASES, check_pair, "`use()` takes it | in one process"),
        ("suites", SUITES, check_suite, "the old version's tests | alone, and inside `use()`"),
    ):
        chosen = [CASES[name] for name in names if name in (options.cases or names)]
        if options.only not in (None, kind) or not chosen:
            continue
        print(f"\n| package | old | new | {columns} |\n{'| --- ' * 5}|", flush=True)
        for case in chosen:
            try:
                cells = check(Project(case, options.home / "compat" / kind / case.name, options))
            except Mismatch as error:
                cells, failures = " | FAILED", failures + 1
                print(f"{case.name}: {error}", file=sys.stderr)
            (name, old), (_, new) = case.pin("old"), case.pin("new")
            print(f"| {name} | {old} | {new} | {cells} |", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(Path(folder)))
