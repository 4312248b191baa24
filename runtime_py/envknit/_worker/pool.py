"""The workers of this process, kept for reuse until it exits."""

from __future__ import annotations

import atexit
import os
import threading
from time import monotonic

from .launch import Launch
from .process import GRACE_SECONDS, WorkerProcess


class ProcessPool:
    """The one pool of workers. `ProcessPool()` and `get_instance()` both return it."""

    __module__ = "envknit"

    _workers: dict[Launch, WorkerProcess]

    def __new__(cls) -> ProcessPool:
        return _POOL

    @classmethod
    def get_instance(cls) -> ProcessPool:
        return _POOL

    def pids(self) -> list[int]:
        """The process ids of the workers that are running."""
        return [worker.pid for worker in list(self._workers.values()) if worker.alive]

    def shutdown(self) -> None:
        """End every worker. The next `worker()` starts a new one."""
        with self._lock:
            workers, self._workers = list(self._workers.values()), {}
        for worker in workers:
            worker.dismiss("was shut down")
        deadline = monotonic() + GRACE_SECONDS
        for worker in workers:
            worker.stop(max(0.0, deadline - monotonic()))

    def _get(self, launch: Launch) -> WorkerProcess:
        # The lock covers the spawn and not the import, so different workers start in parallel.
        with self._lock:
            worker = self._workers.get(launch)
            if worker is None or not worker.alive:
                worker = self._workers[launch] = WorkerProcess(launch)
            return worker

    def _reset(self) -> None:
        self._workers = {}
        # Reentrant, since a finaliser or signal handler may ask for a worker at any point.
        self._lock = threading.RLock()

    def _after_fork(self) -> None:
        for worker in self._workers.values():
            worker.disown()
        self._reset()


_POOL = object.__new__(ProcessPool)
_POOL._reset()
atexit.register(_POOL.shutdown)
# A fork waits for a spawn to finish. Otherwise the child could keep a half-made worker's lifeline.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _POOL._lock.acquire(),
        after_in_parent=lambda: _POOL._lock.release(),
        after_in_child=_POOL._after_fork,
    )
