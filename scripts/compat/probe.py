"""Runs inside a project's view, and prints one line of JSON for `run.py`.

probe.py alone CASE             the case's answer, with no help from the runtime
probe.py together CASE PLACE ENV...
                                its answers in each environment's version, in one process
probe.py suite CASE SUITE HOW   the counts of the old version's own tests, `alone` or `together`
"""

# The view provides the runtime.
# mypy: disable-error-code="import-not-found, attr-defined"

from __future__ import annotations

import collections
import contextlib
import json
import sys
import warnings
from typing import Any

import native_cases  # noqa: F401
import pure_cases  # noqa: F401
from case import CASES, Case, finish


def block(case: Case, env: str) -> Any:
    import envknit

    return envknit.use(*case.pin(env), env=env, native=case.native)


def together(case: Case, place: str, environments: list[str]) -> list[str | None]:
    """`place` is where objects are used: `inside` their block, `after` it, or in the `other`."""
    import envknit

    warnings.simplefilter("error", envknit.VersionWarning)
    answers: list[str | None] = []
    for env in environments:
        try:
            with block(case, env):
                steps = case.start()
                next(steps)
            later = {"inside": env, "other": "old" if env == "new" else "new"}.get(place)
            with block(case, later) if later else contextlib.nullcontext():
                answers.append(repr(finish(steps)))
        except envknit.CExtensionError as error:
            if not case.refused or "worker(" not in str(error):
                raise
            answers.append(None)
    return answers


def suite(case: Case, modules: str, how: str) -> dict[str, int]:
    import pytest

    counts: collections.Counter[str] = collections.Counter()

    class Count:
        def pytest_terminal_summary(self, terminalreporter: Any) -> None:
            for outcome in ("passed", "failed", "error", "skipped", "xfailed"):
                counts[outcome] += len(terminalreporter.stats.get(outcome, ()))

    if how == "together":
        case.work()
    with block(case, "old") if how == "together" else contextlib.nullcontext():
        flags = ["-q", "--tb=short", "-p", "no:cacheprovider", "-m", "not slow"]
        pytest.main([*flags, "--pyargs", *modules.split()], plugins=[Count()])
    return dict(+counts)


def main(mode: str, name: str, *rest: str) -> None:
    case = CASES[name]
    result: object
    if mode == "alone":
        result = repr(case.work())
    else:
        result = (
            together(case, rest[0], list(rest[1:])) if mode == "together" else suite(case, *rest)
        )
    print(f"\n{json.dumps(result)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
