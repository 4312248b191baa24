"""CPython's own crashes around sub-interpreters. `world.run` demands exit status 0."""

import subprocess
import sys

import pytest
from support.platforms import needs_posix
from support.pythons import check
from support.real import numpys

STATEFUL = """
import asyncio, datetime, decimal, hashlib, math, sqlite3, ssl, sys, uuid, zlib, zoneinfo
import xml.etree.ElementTree
zlib.compress(b"", level=1), math.isclose(1, 1, rel_tol=1), hashlib.md5(usedforsecurity=False)
# On Windows, 3.12's event loop sets a signal handler, which only the main interpreter may.
if sys.platform != "win32" or sys.version_info >= (3, 13):
    asyncio.run(asyncio.sleep(0))
result = [str(datetime.date(2020, 1, 31) + datetime.timedelta(1)), str(decimal.Decimal("1.10") * 2)]
"""


def test_the_standard_library_in_turn_at_once_and_then_in_the_host(world):
    world.run(f"""
        from concurrent.futures import ThreadPoolExecutor
        from envknit import SubInterpreterEnv

        def use(_):
            with SubInterpreterEnv() as interp:
                assert interp.eval_json({STATEFUL!r}) == ["2020-02-01", "2.20"]

        use(0)
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(use, range(3)))
        exec({STATEFUL!r})
    """)


def test_exit_with_interpreters_left_open_or_running(world):
    world.run("""
        import os, threading
        from envknit import SubInterpreterEnv
        SubInterpreterEnv().__enter__().run_string("import ssl")
        reader, writer = os.pipe()

        def spin():
            try:
                code = f"import os; os.write({writer}, b'x')\\nwhile True: pass"
                SubInterpreterEnv().__enter__().run_string(code)
            except RuntimeError:
                pass

        threading.Thread(target=spin, daemon=True).start()
        os.read(reader, 1)
    """)


@needs_posix
def test_a_fork_warns_only_while_one_is_open(world):
    result = world.attempt("""
        import os, signal, subprocess, warnings
        from envknit import SubInterpreterEnv
        warnings.simplefilter("ignore", DeprecationWarning)

        def fork():
            child = os.fork() or os._exit(0)
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)

        with SubInterpreterEnv("ml"):
            subprocess.run(["true"], check=True)
            fork()
        with SubInterpreterEnv("closed"):
            pass
        fork()
    """)
    check(result)
    assert result.stderr.count("RuntimeWarning") == 1
    assert "scenario.py:7: RuntimeWarning: forking while the sub-interpreter 'ml'" in result.stderr


@pytest.fixture
def server(tmp_path):
    """The address of a web server on loopback."""
    (tmp_path / "answer.json").write_text("[42]")
    command = [sys.executable, "-um", "http.server", "0", "--bind", "127.0.0.1"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split("(")[1].split(")")[0]
        finally:
            process.kill()


def test_requests_works_and_numpy_stays_usable(real_project, python, server, tmp_path):
    numpy = numpys(python)[1]
    project = real_project(python, default=["requests==2.32.3", f"numpy=={numpy}"])
    code = f"""
        import envknit
        lock = {str(project.lock_path)!r}
        for _ in range(2):
            with envknit.SubInterpreterEnv() as interp:
                interp.configure_from_lock(lock)
                get = "import requests; result = requests.get('{server}answer.json').json()"
                assert interp.eval_json(get) == [42]
                assert interp.try_import("numpy") is False
                with envknit.worker("numpy", "{numpy}") as np:
                    assert np.ones(3).sum() == 3
        envknit.configure_from_lock(lock)
        import numpy
        assert numpy.ones(3).sum() == 3
    """
    result = python.run(code, cwd=tmp_path, env=project.environ | {"no_proxy": "127.0.0.1"})
    check(result)
    assert not result.stderr
