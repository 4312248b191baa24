"""Inside a sub-interpreter: the loop that answers the host."""

from __future__ import annotations

import sys
import threading
from _queue import SimpleQueue
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from envknit._search_path.apply import extend_path
from envknit._subinterpreter.extensions import Guard, text_of
from envknit._transport.lane import Channel, Disconnected, Lane

# A slot of `sys.monitoring` that is not set aside for debuggers, coverage or profilers.
_TOOL = 4


class Guest:
    """Answers one request on each lane that the host offers, in turn."""

    def __init__(self, control: Any, forget_packages: Callable[[], None]) -> None:
        self._control = Lane(Channel.adopt(control))
        self._forget_packages = forget_packages
        self._inbox: SimpleQueue[Lane | None] = SimpleQueue()
        self._guard = Guard()
        self._path: object = None
        self._thread = threading.get_ident()
        self._source = ("", "")
        self._running: int | None = None
        self._given_up: set[int] = set()
        self._closing = False

    def run(self) -> None:
        listener = threading.Thread(target=self._listen, name="envknit-lanes")
        listener.start()
        for lane in iter(self._inbox.get, None):
            with suppress(Disconnected):
                lane.send(self._answer(lane.number, *lane.receive()[0]), None)
            lane.close()
        listener.join()
        self._control.close()
        # Waiting for the program's threads is done here, where it holds up no other interpreter.
        # 3.12 would refuse to end one that has any.
        vars(threading)["_shutdown"]()
        vars(threading)["_shutdown"] = lambda: None  # CPython calls it again, which 3.12 trips on.

    def _listen(self) -> None:
        with suppress(Disconnected):
            while True:
                lane, replaces = self._control.accept()
                self._inbox.put(lane)
                if replaces:
                    self._given_up.add(replaces)
                    self._interrupt()
        self._closing = True
        self._interrupt()
        self._inbox.put(None)

    def _is_wanted(self, number: int) -> bool:
        return not self._closing and number not in self._given_up

    def _interrupt(self) -> None:
        """Raise KeyboardInterrupt in unwanted code. Signals reach only the main interpreter."""
        if self._running is None:
            return
        monitoring = vars(sys)["monitoring"]

        def stop(code: Any, *_: object) -> None:
            if threading.get_ident() == self._thread:
                monitoring.set_events(_TOOL, 0)
                if self._running is not None and not self._is_wanted(self._running):
                    raise KeyboardInterrupt

        with suppress(ValueError):  # An earlier interrupt has taken the slot.
            monitoring.use_tool_id(_TOOL, "envknit")
        events = monitoring.events
        for event in (events.LINE, events.JUMP):
            monitoring.register_callback(_TOOL, event, stop)
        monitoring.set_events(_TOOL, events.LINE | events.JUMP)

    def _answer(self, number: int, operation: str, argument: Any) -> tuple[bool, Any]:
        """Return whether the operation succeeded, and its result or else what went wrong."""
        try:
            try:
                self._running = number
                if not self._is_wanted(number):
                    raise KeyboardInterrupt
                return True, getattr(self, operation)(argument)
            finally:
                self._running = None
        except BaseException as error:
            self._running = None
            return False, (*self._format(error), self._guard.explain(error))
        finally:
            for stream in (sys.stdout, sys.stderr):
                with suppress(Exception):
                    stream.flush()

    def _format(self, error: BaseException) -> tuple[str, str]:
        import linecache
        import traceback

        name, code = self._source
        linecache.cache[name] = (len(code), None, code.splitlines(keepends=True), name)
        frames = error.__traceback__
        while frames is not None and frames.tb_frame.f_globals is globals():
            frames = frames.tb_next
        whole = "".join(traceback.format_exception(type(error), error, frames))
        del linecache.cache[name]
        return f"{type(error).__name__}: {text_of(error)}".removesuffix(": "), whole

    def configure(self, path: Any) -> None:
        if path != self._path:  # Modules of the last environment would be the wrong versions.
            self._forget_packages()
            extend_path(*path)
            self._path = path

    def run_string(self, code: str) -> None:
        self._source = (f"<sub-interpreter call {self._running}>", code)
        program = compile(code, self._source[0], "exec", dont_inherit=True)
        with self._guard:
            exec(program, vars(sys.modules["__main__"]))

    def eval_json(self, code: str) -> str:
        import json

        namespace = vars(sys.modules["__main__"])
        namespace.pop("result", None)
        self.run_string(code)
        return json.dumps(namespace.get("result", {}))

    def try_import(self, name: str) -> tuple[str, str, str | None, str] | None:
        """Return None, or the kind of failure, its cause, the module missing and a traceback."""
        from importlib import import_module

        try:
            with self._guard:
                import_module(name)
        except (Exception, SystemExit) as error:
            summary, whole = self._format(error)
            if reason := self._guard.blame(error):
                return "incompatible", reason, name, whole
            if isinstance(error, ModuleNotFoundError):
                return "missing", str(error), error.name, whole
            return "refused" if self._guard.explain(error) else "failed", summary, name, whole
        return None
