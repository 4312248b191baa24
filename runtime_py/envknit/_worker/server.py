"""The worker's end: a thread for each thread of the host, and one that hands out the lanes."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from _queue import SimpleQueue
from array import array
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from .._remote.endpoint import Endpoint
from .._search_path.apply import extend_path
from .._transport.lane import Channel, Disconnected, Lane
from .children import let_children_run_site
from .own_code import load_file

# How long an interrupted call may take to unwind before its successor gets another thread.
_UNWIND_SECONDS = 0.3
# How soon an object is freed when no call follows the dropping of its proxy.
_SWEEP_SECONDS = 0.2
# How long a normal exit may take, once the host has hung up.
_EXIT_SECONDS = 1.5


class _Runner:
    """A thread that serves one lane at a time."""

    def __init__(self, server: Server) -> None:
        self._server = server
        self._inbox: SimpleQueue[Lane | None] = SimpleQueue()
        self._lane: Lane | None = None
        self._doomed: Lane | None = None
        self._thread = 0
        # This lock is held while a lane is let go, so that an interrupt cannot land in the next
        # lane's call.
        self._lock = threading.Lock()
        self.number = 0
        self.idle = threading.Event()
        self.idle.set()

    def assign(self, lane: Lane | None) -> None:
        self.idle.clear()
        self.number = 0 if lane is None else lane.number
        self._inbox.put(lane)

    def run(self) -> None:
        self._thread = threading.get_ident()
        for lane in iter(self._inbox.get, None):
            try:
                try:
                    self._lane = lane
                    self._server.serve(self._server.link(None), lane)
                finally:
                    with self._lock:
                        self._lane = None
            except KeyboardInterrupt:
                self._lane = None
                lane.close()
            self.idle.set()

    def interrupt(self) -> None:
        """Raise KeyboardInterrupt in the call that is running, as Ctrl-C would."""
        with self._lock:
            if self._lane is None:
                return
            self._lane.hang_up()
            self._doomed = self._lane
            if self._thread == threading.main_thread().ident:
                # Either way of signalling also ends a sleep.
                if sys.platform == "win32":
                    signal.raise_signal(signal.SIGINT)
                else:
                    signal.pthread_kill(self._thread, signal.SIGINT)
                return
            with suppress(ImportError):
                import ctypes

                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(self._thread), ctypes.py_object(KeyboardInterrupt)
                )

    def on_sigint(self, *_: object) -> None:
        # A terminal's Ctrl-C reaches the worker too, but only the host knows which call it means.
        if self._lane is not None and self._lane is self._doomed:
            self._doomed = None
            raise KeyboardInterrupt


class Server(Endpoint):
    is_host = False

    def __init__(self, control: Lane, read_releases: Callable[[int], bytes]) -> None:
        super().__init__(control)
        self._read_releases = read_releases
        self._runners = [_Runner(self)]
        self._setting_up = threading.Lock()
        self._is_set_up = False
        self._operations.update({"prepare": self._prepare, "import": _import, "load": load_file})

    def run(self) -> None:
        """Serve the first lane on the main thread, where libraries expect to be imported."""
        signal.signal(signal.SIGINT, self._runners[0].on_sigint)
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=self._after_fork)
        threading.Thread(target=self._dispatch, name="envknit-lanes", daemon=True).start()
        self._runners[0].run()
        self.closed = True

    def _after_fork(self) -> None:
        self._disconnect(forked=True)
        if signal.getsignal(signal.SIGINT) == self._runners[0].on_sigint:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _prepare(self, path: Any, prefix: str | None, folder: str | None, *request: Any) -> object:
        """Move to the host's folder and answer `request`. The first call also sets the path."""
        with self._setting_up:
            if not self._is_set_up:
                self._is_set_up = True
                if prefix is not None:  # What `site` does for a virtualenv.
                    sys.prefix = sys.exec_prefix = prefix
                    let_children_run_site()
                else:  # For the Pythons that a library starts, as joblib does.
                    os.environ["PYTHONPATH"] = os.pathsep.join(path[0])
                extend_path(*path)
        if folder is not None:
            with suppress(OSError):
                os.chdir(folder)
        return self._perform(*request)

    def _dispatch(self) -> None:
        with suppress(Disconnected):
            while True:
                if self.control.channel.is_readable(_SWEEP_SECONDS):
                    self._assign(*self.control.accept())
                self._sweep()
        self._runners[0].assign(None)
        self._runners[0].interrupt()
        time.sleep(_EXIT_SECONDS)
        os._exit(1)

    def _assign(self, lane: Lane, replaces: int) -> None:
        # A host thread keeps its worker thread if it can, and with it any thread-local state.
        previous = [runner for runner in self._runners if replaces and runner.number == replaces]
        for runner in previous:
            runner.interrupt()
            runner.idle.wait(_UNWIND_SECONDS)
        for runner in previous + self._runners:
            if runner.idle.is_set():
                break
        else:
            runner = _Runner(self)
            self._runners.append(runner)
            threading.Thread(target=runner.run, name="envknit-calls", daemon=True).start()
        runner.assign(lane)

    def _sweep(self) -> None:
        with suppress(BlockingIOError, ConnectionError):
            self.forget(array("Q", self._read_releases(1 << 16)).tolist())


def _import(name: str) -> None:
    import_module(name)


def main(*descriptors: int) -> None:
    """Take over what `Child` has passed: as descriptors, or on Windows through stdin."""
    del sys.argv[1:]
    if sys.platform == "win32":
        import marshal

        control, releases = map(Channel.adopt, marshal.loads(sys.stdin.buffer.read()))
        Server(Lane(control), releases.socket.recv).run()
    else:
        control, releases, lifeline = descriptors
        for descriptor in (releases, lifeline):
            os.set_inheritable(descriptor, False)
        Server(Lane(Channel(control)), lambda size: os.read(releases, size)).run()
