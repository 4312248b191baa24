"""What the user is told when two copies of a package meet, or a cure may be behind an error."""

import json
import os
import sys
import textwrap
from pathlib import Path

import pytest
from support.library import PRELUDE
from support.pythons import find_python
from support.synthetic import World, write_files

CORE = {
    "core/__init__.py": """
        from .replies import *
        from .errors_@VERSION@ import Moved
        __all__ = [name for name in dir() if not name.startswith("_")]
        class Error(Exception): ...
        """,
    "core/replies.py": """
        import abc
        class Reply:
            def __eq__(self, other):
                return isinstance(other, Reply)
        class Shape(abc.ABC): ...
        """,
    "core/other.py": "class Reply: ...",
}
WEB = """
    import core
    def is_reply(thing):
        return isinstance(thing, core.Reply)
    def is_any(thing, wanted):
        return isinstance(thing, wanted)
    def is_kind(cls):
        return issubclass(cls, core.Reply)
    def fail(error=core.Error):
        raise error("no")
    def read():
        return open("nowhere").read(), _("text")
"""
ISOLATED = "web, which is isolated with its own core 1. If that is the cause, "
ISOLATED += "`envknit add --relax web`"
RELAXED = "web, which asks for core<2 but runs on core 2. If that is the cause, "
RELAXED += "`envknit add --isolate web`"


def builds(world):
    cores = [
        world.build("core", v, CORE | {f"core/errors_{v}.py": "class Moved(Exception): ..."})
        for v in "12"
    ]
    return *cores, world.build("web", "1", {"web.py": WEB}, requires=["core"])


def enter(world, cure):
    """A view of core 2 and of web, which was written for core 1."""
    old, new, web = builds(world)
    world.enter("default", [new, web])
    del world.environ["ENVKNIT_LOCK"]
    described = Path(world.python.executable).parents[1] / "envknit-view.json"
    view = json.loads(described.read_text())
    if cure == "isolate":
        view["packages"][0]["dependencies"], view["packages"][1]["dependencies"] = [], ["core"]
        copy = {"name": "core", "version": "1", "path": str(old.folder), "dependencies": []}
        view["private"] = [copy | {"private_to": "web"}]
        files = {"0.pth": "import envknit._watch", "_envknit_watch.paths": str(web.folder)}
    else:
        view["packages"][1]["relaxed"] = ["core<2"]
        files = {"0.pth": "import envknit._meetings.error_hooks as h; h.install_at_start()"}
    described.write_text(json.dumps(view))
    write_files(described.parent / view["site_packages"], files)
    return world


@pytest.fixture
def isolated(world):
    return enter(world, "isolate")


def run(world, code, **environ):
    return world.run(PRELUDE + textwrap.dedent(code), **environ)


def notes(world, code, **environ):
    lines = world.attempt(code, **environ).stderr.splitlines()
    return [line for line in lines if line.startswith("hint:")]


def test_a_check_that_fails_across_copies_warns_once_at_each_place(isolated):
    run(
        isolated,
        """
        import core, typing, web
        class Mine(core.Reply): ...
        words = "Reply of your core 2", "Reply of web's own core 1", "`envknit add --relax web`"
        with warns(*words, file="web.py", source="isinstance(thing, core.Reply)"):
            assert not web.is_reply(Mine()) and not web.is_reply(core.Reply())
        with warns(*words, file="web.py", source="issubclass"):
            assert not web.is_kind(Mine)
        with warns(*words, file="replies.py", source="isinstance"):
            assert not core.Reply().__eq__(web.core.Reply())
        theirs = web.core.Reply()
        with warns(*words, source="tuple"):
            assert not isinstance(theirs, (int, (tuple, core.Reply)))
        with warns(*words, source="None"):
            assert not isinstance(theirs, core.Reply | None)
        with warns(*words, source="Optional"):
            assert not isinstance(theirs, typing.Optional[core.Reply])
        with warns("Shape", source="Shape"):
            assert not isinstance(web.core.Shape(), core.Shape)
        with warns("Moved", source="Moved"):
            assert not isinstance(web.core.Moved(), core.Moved)
        """,
    )


def test_other_checks_answer_as_usual_and_in_silence(isolated):
    run(
        isolated,
        """
        import builtins, gettext, pickle
        from unittest import mock
        import web
        assert "isinstance" not in vars(web), "one copy has nothing to meet"
        import core, core.other
        assert "isinstance" not in core.__all__ and "isinstance" not in vars(core.other)
        class Reply: ...
        class Unhashable(type):
            __hash__ = None
        odd = Unhashable("Reply", (), {})
        for thing in 1, Reply(), odd(), odd, core.other.Reply(), core.Error():
            assert not web.is_reply(thing) and not web.is_any(web.core.Reply(), type(thing))
        assert web.is_reply(web.core.Reply()) and web.is_reply(mock.Mock(spec=web.core.Reply))
        assert web.is_any(core.Reply(), (web.core.Reply, core.Reply))
        with raises(TypeError, "must be a class"):
            web.is_kind(1)
        assert web.isinstance is not builtins.isinstance
        assert {builtins.isinstance: 1}[web.isinstance]
        assert pickle.loads(pickle.dumps(web.isinstance)) is builtins.isinstance
        gettext.install("none")
        with mock.patch("builtins.open", mock.mock_open(read_data="mocked")):
            assert web.read() == ("mocked", "text")
        """,
    )


def test_a_busy_module_rests_and_is_watched_again(isolated):
    run(
        isolated,
        """
        import builtins, gc, core, web
        from envknit._meetings import type_checks
        now = [0.0]
        type_checks.process_time = lambda: now[0]
        for _ in range(40_000):
            web.is_reply(1)
        assert web.isinstance is builtins.isinstance
        with warns("Reply", source="core.Reply"):
            isinstance(web.core.Reply(), core.Reply)
        now[0] += 60
        gc.collect()
        with warns("Reply", file="web.py", source="core.Reply"):
            web.is_reply(core.Reply())
        assert not gc.callbacks
        """,
    )


def test_the_report_has_each_meeting_however_warnings_are_filtered(isolated):
    report = isolated.project / "report"
    code = """
        import warnings, core, web
        from unittest import mock
        warnings.simplefilter("error")
        for _ in range(40_000):
            web.is_reply(1)
        for _ in range(2):
            with raises(envknit.VersionWarning):
                web.is_reply(core.Reply())
        warnings.simplefilter("ignore")
        mock.patch("core.Reply").start()
    """
    run(isolated, code, ENVKNIT_REPORT=str(report))
    check, patch = report.read_text().splitlines()
    assert "web.py:4: this type check fails" in check and "this patches core 2" in patch
    code = "import core, web; web.is_reply(core.Reply())"
    result = isolated.attempt(code, ENVKNIT_REPORT=str(report / "below"))
    assert result.returncode == 0 and "ENVKNIT_REPORT cannot be written" in result.stderr


def test_blocks_get_the_warning_and_the_note_for_a_missed_except(world):
    old, new, web = builds(world)
    world.lock(default=[new], legacy=[old, web])
    start = "import envknit\nenvknit.configure_from_lock('envknit.lock.yaml')\nimport core\n"
    start += "with envknit.use('web', '1'): import web\n"
    checks = """
        with warns("of core 2", "of core 1", "envknit.use(", file="web.py", source="Reply"):
            web.is_reply(core.Reply())
        envknit.disable()
        assert web.isinstance is __builtins__.isinstance
    """
    run(world, start + textwrap.dedent(checks))
    assert notes(world, start + "web.fail()") == []
    (note,) = notes(world, start + "try: web.fail()\nexcept core.Error: pass")
    assert "the `except` at scenario.py:6 missed" in note and "envknit.use('core', '1')" in note


def test_a_missed_except_is_named(isolated):
    for code in (
        "try: web.fail()\nexcept core.Error: pass",
        "from core import Moved as Lost\ntry: web.fail(web.core.Moved)\nexcept (OSError, Lost): 0",
        "import contextlib\nwith contextlib.suppress(core.Error): web.fail()",
    ):
        (note,) = notes(isolated, f"import core, web\n{code}", ENVKNIT_ENV="my env")
        assert "missed this error" in note and "web's own core 1" in note and "your core 2" in note
        assert "`envknit add --env 'my env' --relax web`" in note
    (note,) = notes(isolated, "import core, web\ntry: 0\nexcept core.Error: 0\nweb.fail()")
    assert ISOLATED in note


def check_notes(world, words):
    for code in (
        "import web; web.fail(KeyError)",
        "import sys, web; sys.excepthook = lambda *error: None; web.fail()",
        "import threading, web; threading.Thread(target=web.fail).start()",
        "import web\ntry: web.fail()\nexcept Exception as error: raise OSError from error",
    ):
        (note,) = notes(world, code)
        assert words in note
    for code in (
        "import core, web; raise core.Error",
        "import web; web.fail(KeyboardInterrupt)",
        "import threading, web; threading.Thread(target=web.fail, args=[SystemExit]).start()",
    ):
        assert notes(world, code) == []


@pytest.mark.parametrize(("cure", "words"), [("isolate", ISOLATED), ("relax", RELAXED)])
def test_an_uncaught_error_through_the_library_gets_one_note(world, cure, words):
    check_notes(enter(world, cure), words)


@pytest.mark.parametrize("version", ["3.8", "3.9"])
def test_a_relaxed_view_works_on_an_older_python(tmp_path, version):
    python = find_python(version) or pytest.skip(f"CPython {version} is not installed")
    world = enter(World(tmp_path, python), "relax")
    check_notes(world, RELAXED)
    code = "import sys, web; print(*sorted(name for name in sys.modules if 'envknit' in name))"
    assert world.run(code) == "envknit envknit._meetings envknit._meetings.error_hooks\n"


@pytest.mark.parametrize(("cure", "words"), [("isolate", ISOLATED), ("relax", RELAXED)])
def test_a_pytest_failure_gets_one_note(tmp_path, cure, words):
    world = enter(World(tmp_path, find_python("{}.{}".format(*sys.version_info))), cure)
    tests = {
        "test_a.py": "import web\ndef test_fails(): web.fail()\ndef test_other(): assert 0",
        "test_b.py": "import web\nweb.fail(ImportError)",
        "test_c.py": "import web\nweb.fail()",
    }
    write_files(world.project, tests)
    tools = os.path.dirname(os.path.dirname(pytest.__file__))
    code = f"import sys; sys.path.append({tools!r}); import pytest\n"
    code += "pytest.main(['--continue-on-collection-errors'])"
    result = world.attempt(code, PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    found = [line for line in result.stdout.splitlines() if line.startswith("hint:")]
    assert "2 failed, 2 errors" in result.stdout and not result.stderr
    assert len(found) == 3 and all(words in note for note in found)
