"""Fixtures for the runtime. Scenarios run in subprocesses, since they change the import system."""

from __future__ import annotations

import os
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from support.library import Library
from support.pythons import REPOSITORY, RUNTIME, Python, find_python, installed_from
from support.real import RealProjects
from support.synthetic import World

# Tests of pure functions import the checkout's runtime, not one that an outer view holds.
sys.path.insert(0, str(RUNTIME))


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """The oldest Python and the newest run everything, and so do all with ENVKNIT_TEST_EVERY.

    Those between try the made-up library only in a view. They also share out the cases of a test of
    a library, so that each of them runs the test, and each case runs on at least one of them.
    """
    between = [] if os.environ.get("ENVKNIT_TEST_EVERY") else installed_from("3.10")[1:-1]
    left_out: set[pytest.Item] = set()
    cases_of = defaultdict(list)
    for item in items:
        chosen = getattr(getattr(item, "callspec", None), "params", {})
        if chosen.get("python") not in between:
            continue
        if chosen.get("library") == "plain":
            left_out.add(item)
        elif {"library", "real_project"}.intersection(item.fixturenames):
            cases_of[item.function, chosen["python"]].append(item)
    for (_, version), cases in cases_of.items():
        shares = min(len(cases), len(between))
        left_out |= set(cases) - set(cases[between.index(version) % shares :: shares])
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
