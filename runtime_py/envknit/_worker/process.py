"""The host's end: starting a worker, noticing its end, and giving up on a call."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from envknit._remote.endpoint import REQUEST, Endpoint
from envknit._remote.errors import WorkerError
from envknit._remote.link import Link
from envknit._remote.messages import write
from envknit._transport.lane import Disconnected, Lane, Overdue

if sys.platform == "win32":
    from .windows_child import Child
else:
    from .posix_child import Child

if TYPE_CHECKING:
    from envknit._remote.proxy import ModuleProxy

    from .launch import Launch

_BOOT = os.path.join(os.path.dirname(os.path.abspath(__file__)), "boot.py")

# How long a worker has to answer after an interrupted call, or to exit when asked.
GRACE_SECONDS = 1.0


def _describe_exit(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    try:
        return f"was killed by {signal.Signals(-status).name} (signal {-status})"
    except ValueError:
        return f"was killed by signal {-status}"


class WorkerProcess(Endpoint):
    is_host = True

    def __init__(self, launch: Launch) -> None:
        try:
            self._child = Child([launch.python, "-S", "-u", _BOOT], launch.environ())
        except OSError as error:
            raise WorkerError(
                f"cannot start {launch.python} as the worker for {launch.title}: {error.strerror}"
            ) from error
        super().__init__(self._child.control)
        self._process = self._child.process
        self.pid = self._process.pid
        self.modules: dict[tuple[str, float | None], ModuleProxy] = {}
        self._launch = launch
        self._title = launch.title
        self._fate: str | None = None
        self._listening = threading.Lock()

    @property
    def alive(self) -> bool:
        if not self.closed and self._process.poll() is not None:
            self.stop(0)
        return not self.closed

    def enter(
        self, name: str, folder: str | None, patience: float | None, timeout: float | None
    ) -> ModuleProxy:
        """Import a module within `patience`, and return a proxy whose calls have `timeout`."""
        self._first_import(name, folder, patience, "import", name)
        # Holding the proxy keeps what is remembered about its attributes from block to block.
        if (name, timeout) not in self.modules:
            self.modules[name, timeout] = self.link(timeout).request("module", name)
        return self.modules[name, timeout]

    def load(
        self, folder: str | None, code: str, name: str, file: str, host: list[str]
    ) -> ModuleProxy:
        """Run a file of the folder `code`, and return a proxy whose calls have no time limit."""
        module: ModuleProxy = self._first_import(name, folder, None, "load", code, name, file, host)
        return self.modules.setdefault((file, None), module)

    def _first_import(
        self, name: str, folder: str | None, patience: float | None, *request: object
    ) -> Any:
        launch = self._launch
        try:
            return self.link(patience).request(
                "prepare", tuple(launch.path), launch.prefix, folder, *request
            )
        except BaseException:
            # Many packages cannot be imported again after failing half-way.
            if not self.modules and not self._is_awaited():
                self.dismiss(f"could not import {name}")
                self.stop(GRACE_SECONDS)
            raise

    def export(self, value: object) -> int:
        # Only a worker that holds something of ours can call from threads of its own. Until then
        # the host needs no thread, and may fork as freely as before.
        if self._listening.acquire(blocking=False):
            threading.Thread(target=self._listen, name="envknit-lanes", daemon=True).start()
        return super().export(value)

    def release(self, token: int) -> None:
        if not self.closed:
            self._released.append(token)
            # The worker is also told directly, in case no call follows.
            self._child.tell_released(token.to_bytes(8, sys.byteorder))

    def dismiss(self, fate: str) -> None:
        """Ask the worker to exit, without waiting for it."""
        self._fate = self._fate or fate
        self._disconnect()

    def stop(self, grace: float) -> None:
        """Wait for the worker to exit, kill it after `grace` seconds, and free what it held."""
        try:
            status = self._process.wait(grace)
        except subprocess.TimeoutExpired:
            self._fate = self._fate or "was killed after it closed its connection"
            self._process.kill()
            status = self._process.wait()
        self.dismiss(_describe_exit(status))
        self._child.close()

    def disown(self) -> None:
        """In a forked child: drop the copies of the parent's descriptors."""
        self._fate = "belongs to the process that this one was forked from"
        self._disconnect(forked=True)
        self._child.disown()
        self._child.close()

    def _listen(self) -> None:
        with suppress(Disconnected):
            while True:
                serve = {"link": self.link(None), "lane": self.control.accept()[0]}
                threading.Thread(
                    target=self._serve_callbacks, kwargs=serve, name="envknit-calls", daemon=True
                ).start()

    def _serve_callbacks(self, link: Link, lane: Lane) -> None:
        with suppress(WorkerError):  # The call that waits for this worker reports it.
            self.serve(link, lane)

    def _give_up_call(self, link: Link, lane: Lane | None, error: BaseException) -> BaseException:
        if isinstance(error, Disconnected) or not self.alive:
            if lane is not None:
                lane.close()
            if not self.closed:
                self.stop(GRACE_SECONDS)
            return self._gone() if isinstance(error, (Disconnected, Overdue)) else error
        if lane is not None and not lane.closed:
            lane.close()
            self._recover(lane)
        if not isinstance(error, Overdue):
            return error
        return TimeoutError(
            f"the worker for {self._title} did not answer within {link.timeout:g} s. "
            "Pass a longer timeout to worker(), or timeout=None"
        )

    def _recover(self, abandoned: Lane) -> None:
        """Have the worker interrupt a call, and kill it if it is too stuck to do so."""
        lane = None
        try:
            lane = self._open_lane(replaces=abandoned.number)
            link = self.link(GRACE_SECONDS)
            self._converse(link, lane, write(link, REQUEST, ("ping",)))
            self._local.lane, lane = lane, None
        except Disconnected:
            self.stop(GRACE_SECONDS)
        except Overdue:
            # Another thread's call may be what holds the GIL, and that one is still wanted.
            if not self._is_awaited(besides=lane):
                self.dismiss("was killed, because it was stuck in a call that had been given up")
                self.stop(0)
        finally:
            if lane is not None:
                lane.close()

    def _is_awaited(self, besides: Lane | None = None) -> bool:
        return any(
            lane.waiting and not lane.closed and lane is not besides for lane in self._all_lanes()
        )

    def _gone(self) -> WorkerError:
        return WorkerError(
            f"the worker for {self._title} (pid {self.pid}) is gone: it {self._fate}. "
            "Call envknit.worker() again for a new one",
            self._process.returncode or None,
        )

    def _given_up(self) -> WorkerError:
        if self.closed:
            return self._gone()
        return WorkerError(
            f"a call to the worker for {self._title} was given up, "
            "because a call made by its callback timed out or was interrupted"
        )
