"""Workers: a package in a process of its own, used through proxies.

A worker imports `server` and what that needs, on a Python as old as 3.8 and without the rest of
envknit. Those modules import one another relatively, and nothing else but the standard library.
"""

from .api import WorkerContext, fetch, worker
from .errors import RemoteError, WorkerError
from .pool import ProcessPool
from .proxy import ModuleProxy

__all__ = [
    "ModuleProxy",
    "ProcessPool",
    "RemoteError",
    "WorkerContext",
    "WorkerError",
    "fetch",
    "worker",
]
