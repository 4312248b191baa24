"""Running code in a sub-interpreter. `world.run` also checks the exit status and stderr."""

import os

import pytest
from support.library import PRELUDE
from support.platforms import EXTENSION, EXTENSION_OF_3_9
from support.pythons import RUNTIME, find_python
from support.synthetic import write_files

RAISES = """
        from envknit import SubInterpreterEnv

        def raised(kind, function, *args, **kwargs):
            try:
                function(*args, **kwargs)
            except kind as error:
                return str(error)
            raise AssertionError(f"{args} raised nothing")
"""


@pytest.mark.parametrize("version", ["3.10", "3.11"])
def test_older_pythons_are_refused(version, tmp_path):
    python = find_python(version) or pytest.skip(f"CPython {version} is not installed")
    result = python.run("import envknit; envknit.SubInterpreterEnv('ml')", cwd=tmp_path)
    assert "envknit.UnsupportedPlatformError: sub-interpreters need CPython 3.12" in result.stderr


def test_results_state_and_output(world):
    output = world.run("""
        from envknit.isolation import SubInterpreterEnv
        with SubInterpreterEnv("ml") as interp:
            for value in (None, 0, "é\\udcff'\\0", [1.5, {"a": True}], "x" * 8_000_000):
                assert interp.eval_json(f"result = {value!r}") == value
            assert interp.eval_json("pass") == {}
            print("before")
            interp.run_string("import decimal; decimal.getcontext().prec = 3; print(__name__)")
            print(interp.eval_json("result = str(decimal.Decimal(1) / 3)"))
    """)
    assert output == "before\n__main__\n0.333\n"


def test_every_failure_is_a_runtime_error_with_its_traceback(world):
    world.run(
        RAISES
        + """
        with SubInterpreterEnv() as interp:
            for run in (interp.run_string, interp.eval_json):
                text = raised(RuntimeError, run, "def divide(): 1 / 0\\ndivide()")
                assert "ZeroDivisionError" in text and "in divide" in text and "1 / 0" in text
                assert "SyntaxError" in raised(RuntimeError, run, "def (")
                assert "SystemExit: 3" in raised(RuntimeError, run, "raise SystemExit(3)")
                assert "null bytes" in raised(RuntimeError, run, "\\0")
            assert "not JSON serializable" in raised(RuntimeError, interp.eval_json, "result = {1}")
            assert "is a str, not a bytes" in raised(TypeError, interp.run_string, b"")
            assert interp.eval_json("result = 1") == 1
        assert "is not open" in raised(RuntimeError, interp.run_string, "")
        """
    )


def test_only_the_environment_and_the_standard_library_are_visible(world, tmp_path):
    hook = "import sys, types; sys.modules['by_pth'] = types.ModuleType('by_pth')"
    default = [world.build("hosts", "1", {"hosts.py": "", "hosts.pth": hook})]
    world.lock(default=default, a=[world.build("lib", "1")], b=[world.build("lib", "2")])
    world.enter("default", default)
    write_files(tmp_path, {"path/on_path.py": "", "project/beside.py": ""})
    world.run(
        RAISES
        + """
        import hosts, by_pth, on_path, beside
        with SubInterpreterEnv("a") as interp:
            raised(ModuleNotFoundError, interp.try_import, "hosts")
            for env, version in (("a", "1"), ("b", "2")):
                interp.configure_from_lock("envknit.lock.yaml", env_name=env)
                assert interp.eval_json("import lib; result = lib.__version__") == version
                for name in ("hosts", "by_pth", "on_path", "beside", "envknit"):
                    raised(ModuleNotFoundError, interp.try_import, name)
            assert "'c'" in raised(ValueError, interp.configure_from_lock, "envknit.lock.yaml", "c")
            raised(FileNotFoundError, interp.configure_from_lock, "missing.yaml")
        """,
        PYTHONPATH=f"{RUNTIME}{os.pathsep}{tmp_path / 'path'}",
    )


def test_try_import_tells_extensions_from_other_failures(world):
    files = {
        "old/__init__.py": "try: from . import _c\nexcept ImportError: raise ImportError('broken')",
        f"old/_c{EXTENSION}": "PyModule_Create2",
        "other/__init__.py": "from ._c import *",
        f"other/_c{EXTENSION_OF_3_9}": "",
        "twin.py": "",
        f"twin{EXTENSION}": "PyModule_Create2",
        "uncompiled.py": "import cython",
        f"uncompiled{EXTENSION}": "PyModule_Create2",
        "buggy.py": "1 / 0",
        "needy.py": "try: import old\nexcept ImportError: pass\nimport absent",
    }
    world.lock(default=[world.build("many", "1", files)])
    world.run(
        RAISES
        + """
        import os
        from envknit import CExtIncompatibleError
        with SubInterpreterEnv() as interp:
            interp.configure_from_lock("envknit.lock.yaml")
            assert interp.try_import("twin") is True
            for name in ("old", "other", "uncompiled", "old"):
                assert interp.try_import(name) is False
                text = raised(CExtIncompatibleError, interp.try_import, name, raise_on_cext=True)
                assert "envknit.worker()" in text
                for call in (interp.run_string, interp.eval_json):
                    assert "hint: envknit.worker()" in raised(RuntimeError, call, f"import {name}")
            daemon = "import threading; threading.Thread(daemon=True)"
            handler = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"
            for code in (daemon, handler, "import os; os.fork()")[: 2 + hasattr(os, "fork")]:
                assert "hint: envknit.worker()" in raised(RuntimeError, interp.run_string, code)
            for code in ("import buggy", "import needy", "from os import absent"):
                assert "hint:" not in raised(RuntimeError, interp.run_string, code)
            assert "ZeroDivisionError" in raised(ImportError, interp.try_import, "buggy")
            assert "absent" in raised(ModuleNotFoundError, interp.try_import, "needy")
            for name in ("", "os; open('ran', 'w')", "'); open('ran', 'w'); ('"):
                raised(ImportError, interp.try_import, name)
        assert not os.path.exists("ran")
        """
    )


def test_two_interpreters_have_a_gil_each(world):
    """Each spins on shared memory and never lets go of its GIL, so one GIL would hang them."""
    world.run("""
        from concurrent.futures import ThreadPoolExecutor
        from envknit import SubInterpreterEnv

        with open("flags", "wb") as file:
            file.write(bytes(2))

        def meet(me):
            with SubInterpreterEnv() as interp:
                interp.run_string(
                    "import mmap, os, sys; sys.setswitchinterval(1000)\\n"
                    f"flags = mmap.mmap(os.open('flags', os.O_RDWR), 2); flags[{me}] = 1\\n"
                    f"while not flags[{1 - me}]: pass"
                )

        with ThreadPoolExecutor(2) as pool:
            list(pool.map(meet, (0, 1)))
    """)


def test_one_interpreter_from_many_threads(world):
    world.run("""
        from concurrent.futures import ThreadPoolExecutor
        from envknit import SubInterpreterEnv
        interp = SubInterpreterEnv().__enter__()
        interp.run_string("import concurrent.futures as f; pool = f.ThreadPoolExecutor()")
        with ThreadPoolExecutor(8) as pool:
            code = "result = pool.submit(abs, -{}).result()".format
            assert list(pool.map(interp.eval_json, map(code, range(100)))) == list(range(100))
            pool.submit(interp.close).result()
    """)


def test_ctrl_c_stops_the_code_and_keeps_the_interpreter(world):
    world.run(
        RAISES
        + """
        import os, signal
        # On Windows, `os.kill` ends the process. Elsewhere, `raise_signal` reaches only its thread.
        send = "signal.raise_signal(2)" if os.name == "nt" else "os.kill(os.getpid(), 2)"
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with SubInterpreterEnv() as interp:
            code = f"import os, signal; result = 'stale'; {send}\\nwhile True: pass"
            raised(KeyboardInterrupt, interp.eval_json, code)
            assert interp.eval_json("result = 'fresh'") == "fresh"
        """
    )


def test_the_default_environment_under_another_ones_name_warns(world):
    world.lock(default=[world.build("lib", "2")], old=[world.build("lib", "1")])
    world.run(
        PRELUDE
        + """
def version(name, *env):
    with envknit.SubInterpreterEnv(name) as interp:
        interp.configure_from_lock("envknit.lock.yaml", *env)
        return interp.eval_json("import lib; result = lib.__version__")

assert [version("old", "old"), version("old", "default"), version("any")] == ["1", "2", "2"]
with warns("lib 2", "lib 1", "env_name='old'", source="configure_from_lock"):
    assert version("old") == "2"
"""
    )
