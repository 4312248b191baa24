"""Fixtures for the runtime. Scenarios run in subprocesses, since they change the import system."""

from __future__ import annotations

import os
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from support.library import Library
from support.pythons import REPOSITORY, RUNTIME, VERSIONS, Python, find_python, installed_from
from support.real import RealProjects
from support.synthetic import World

# Tests of pure functions import the checkout's runtime, not one that an outer view holds.
sys.path.insert(0, str(RUNTIME))


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Leave out repeats of the tests of a library, unless ENVKNIT_TEST_EVERY is set.

    Each case runs on its oldest Python, on its newest, and on one of those between, which take
    turns. Only the newest also tries the made-up library in a plain interpreter.
    """
    if os.environ.get("ENVKNIT_TEST_EVERY"):
        return
    runs_of_case = defaultdict(list)
    for item in items:
        chosen = dict(getattr(getattr(item, "callspec", None), "params", {}))
        if chosen.pop("python", None) and {"library", "real_project"} & set(item.fixturenames):
            runs_of_case[item.function, repr(chosen)].append(item)
    left_out: set[pytest.Item] = set()
    for turn, runs in enumerate(runs_of_case.values()):
        runs.sort(key=lambda item: VERSIONS.index(item.callspec.params["python"]))
        if runs[0].callspec.params.get("library") == "plain":
            left_out.update(runs[:-1])
        elif between := runs[1:-1]:
            del between[turn % len(between)]
            left_out.update(between)
    items[:] = [item for item in items if item not in left_out]


@pytest.fixture(scope="session", params=installed_from("3.10"))
def python(request: pytest.FixtureRequest) -> Python | None:
    """Each supported CPython in turn."""
    return find_python(request.param)


@pytest.fixture
def world(tmp_path: Path, python: Python) -> World:
    """An empty store and project, for made-up packages."""
    return World(tmp_path, python)


@pytest.fixture(scope="session")
def real_project(tmp_path_factory: pytest.TempPathFactory) -> RealProjects:
    """Makes projects of real packages: `real_project(python, default=[...], legacy=[...])`."""
    name = "envknit.exe" if os.name == "nt" else "envknit"
    binary = Path(os.environ.get("ENVKNIT_TEST_BINARY") or REPOSITORY / "dist" / name)
    if not binary.exists():
        pytest.skip(f"{binary} is not built; run `scripts/deno task build`")
    root = tmp_path_factory.getbasetemp()
    # Each pytest-xdist worker has a folder of its own inside the run's.
    shared = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root
    return RealProjects(binary.resolve(), shared / "real")


@pytest.fixture(params=["view", "plain"])
def library(request: pytest.FixtureRequest, world: World) -> Library:
    """Two versions of a made-up library, under `envknit run` and in a plain interpreter."""
    return Library(world, in_view=request.param == "view")
