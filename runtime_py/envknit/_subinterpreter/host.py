"""The host's end: a thread that lives inside the interpreter, and requests to it.

One thread makes, runs and ends each interpreter. CPython 3.12 hangs if another ends it, 3.13
forgets context variables between separate runs, and a caller who only waits can be interrupted.
"""

from __future__ import annotations

import atexit
import itertools
import marshal
import os
import sys
import threading
import warnings
from contextlib import suppress
from typing import Any

from envknit._catalog.interpreter import standard_folders
from envknit._transport.lane import Disconnected, Lane

from . import cpython
from .errors import WORKER_HINT

_HERE = os.path.dirname(os.path.abspath(__file__))
_OPEN: set[Interpreter] = set()


class Interpreter:
    def __init__(self, name: str) -> None:
        self.name = name
        self._numbers = itertools.count(1)
        self._failure: BaseException | None = None
        self._ended = threading.Event()  # An interrupted `Thread.join` cannot be repeated on 3.12.
        with open(os.path.join(_HERE, "boot.py"), encoding="utf-8") as file:
            script = file.read()
        stdlib = list(filter(os.path.exists, standard_folders()))
        self._control, self._far = Lane.pair()
        setup = marshal.dumps((stdlib, os.path.dirname(_HERE), self._far.channel.share()))
        _OPEN.add(self)
        # A daemon, or Python would wait for it before running the exit handler that ends it.
        threading.Thread(
            target=self._run, args=(script, setup), name=f"envknit-{name}", daemon=True
        ).start()

    def _run(self, script: str, setup: bytes) -> None:
        try:
            cpython.run_to_end(script, setup)
        except BaseException as error:
            self._failure = error
        finally:
            self._far.close()  # If the interpreter failed, this is what wakes its callers.
            _OPEN.discard(self)
            self._ended.set()

    def request(self, operation: str, argument: object) -> Any:
        with suppress(Exception):  # Output appears in the order in which it was printed.
            sys.stdout.flush()
        lane, far = Lane.pair(next(self._numbers))
        try:
            self._control.offer(lane, far, 0)
            lane.send((operation, argument), None)
            succeeded, result = lane.receive()[0]
        except Disconnected:
            message = f"the sub-interpreter {self.name!r} has ended"
            raise RuntimeError(message) from self._failure
        except BaseException:
            self._give_up(lane)
            raise
        finally:
            lane.close()
        if not succeeded:
            summary, traceback, refusal = result
            message = f"{summary}\n\nIn the sub-interpreter {self.name!r}:\n{traceback}"
            if refusal:
                message += f"\nA sub-interpreter cannot run this: {refusal}\n{WORKER_HINT}"
            raise RuntimeError(message)
        return result

    def _give_up(self, abandoned: Lane) -> None:
        near, far = Lane.pair()
        with suppress(Disconnected):
            self._control.offer(near, far, abandoned.number)
        near.close()

    def close(self) -> None:
        """Interrupt whatever runs, and wait for the interpreter to end."""
        self._control.hang_up()
        self._ended.wait()
        self._control.close()


@atexit.register
def _close_all() -> None:
    # CPython aborts if one is left when it exits.
    for interpreter in list(_OPEN):
        interpreter.close()


def _warn_of_fork() -> None:
    if names := sorted(repr(interpreter.name) for interpreter in list(_OPEN)):
        warnings.warn(
            f"forking while the sub-interpreter {', '.join(names)} is open: CPython will hang or "
            "abort the child. Close it first, or use multiprocessing's 'spawn' start method",
            RuntimeWarning,
            stacklevel=2,
        )


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_warn_of_fork)
