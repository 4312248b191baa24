"""What Python 3.14 and 3.15 have added to imports, threads and start-up."""

import pytest
from support.library import Library
from support.pythons import Python, find_python, installed_from
from support.synthetic import World


@pytest.fixture(scope="session", params=installed_from("3.14") or ["3.14"])
def python(request: pytest.FixtureRequest) -> Python | None:
    return find_python(request.param) or pytest.skip("needs CPython 3.14 or later")


@pytest.fixture
def lazy(library: Library, python: Python) -> Library:
    if python.info < (3, 15):
        pytest.skip("lazy imports and .start files are new in 3.15")
    return library


def test_a_plain_thread_inherits_no_block(library: Library) -> None:
    scenario = """
        import contextvars, threading
        assert sys.flags.thread_inherit_context
        seen = []
        def look():
            import lib  # here
            seen.append(lib.__version__)
        with use("lib", "1"), warns("lib 2", "lib 1", source="# here"):
            given = {"context": contextvars.copy_context()}
            plain, carrying = threading.Thread, envknit.ContextThread
            for kind, keywords in ((plain, {}), (plain, given), (carrying, {})):
                thread = kind(target=look, **keywords)
                thread.start(), thread.join()
        assert seen == ["2", "1", "1"]
    """
    library.run(scenario, PYTHON_THREAD_INHERIT_CONTEXT="1")


@pytest.mark.parametrize("first", ["pass", "import lib.by_name, dep.late"])
def test_a_lazy_import_has_the_version_of_its_place(lazy: Library, first: str) -> None:
    app = lazy.world.build("app", "1", {"app.py": "lazy import dep"}, requires=["dep"])
    lazy.add(default=[app], legacy=[app])
    lazy.run(f"""
        {first}
        import app as new_app
        lazy import lib as before
        with use("app", "1", env="legacy"):
            import app as old_app
        with use("lib", "1"):
            lazy import lib as old
            lazy import lib.by_name as child
            lazy from dep.late import V
            lazy from lib import spare
            assert "lib" not in sys.modules
        lazy import dep as after
        lazy import absent
        with use("lib", "1"):
            assert before.__version__ == after.__version__ == new_app.dep.__version__ == "2"
        assert old.__version__ == child.V == V == spare.V == old_app.dep.__version__ == "1"
        with raises(ModuleNotFoundError, "absent"):
            absent
    """)


def test_every_import_may_be_lazy(lazy: Library) -> None:
    scenario = """
        assert sys.get_lazy_imports() == "all"
        import lib as new
        with use("lib", "1"):
            import lib as old
        assert (old.late(), new.late(), old.dep.__version__) == ({"1"}, {"2"}, "1")
        with envknit.worker("lib", "1") as there:
            assert there.late() == {"1"}
    """
    lazy.run(scenario, PYTHON_LAZY_IMPORTS="all", configure=False)


def test_a_workers_start_files_run_in_place_of_their_pth_code(lazy: Library) -> None:
    files = {
        "boot.py": "calls = []\ndef begin(): calls.append('start')",
        "boot.pth": "import boot; boot.calls.append('pth')",
        "boot.start": "boot:begin",
    }
    lazy.add(legacy=[lazy.world.build("boot", "1", files)])
    lazy.run("assert envknit.worker('boot', '1').__enter__().calls == ['start']")


def test_a_free_threaded_build_is_refused(world: World) -> None:
    pretend = "import sys; sys.abiflags = 't'; "
    assert "does not support free-threaded" in world.attempt(pretend + "import envknit").stderr
