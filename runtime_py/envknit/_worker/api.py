"""`worker()` and `fetch()`."""

from __future__ import annotations

import os
import sys
from collections import deque
from importlib.machinery import PathFinder
from typing import Any, NoReturn

from envknit._catalog.catalog import CATALOG
from envknit._remote.errors import WorkerError
from envknit._remote.proxy import ModuleProxy, Proxy
from envknit._remote.scalars import Scalar, plain_value

from .launch import Launch, launch_for, launch_for_code
from .pool import ProcessPool
from .process import WorkerProcess

DEFAULT_TIMEOUT = 30.0
# poll() takes no more than 24 days. Anything longer counts as None.
_LONGEST_TIMEOUT = 2_000_000

# What each set of arguments led to. It holds until that worker ends or another lock is loaded.
_LAUNCHES: dict[object, tuple[object, WorkerProcess, Launch, str]] = {}


class WorkerContext:
    """What `worker()` returns. Entering it gives the module; leaving it keeps the worker alive."""

    __module__ = "envknit"

    def __init__(
        self,
        name: str,
        version: str,
        install_path: str | os.PathLike[str] | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        *,
        env: str | None = None,
    ) -> None:
        if not isinstance(name, str) or not isinstance(version, str):
            raise TypeError(
                "a name and a version are strings, as in worker('numpy', '1.26.4'), "
                f"not ({name!r}, {version!r})"
            )
        if timeout is not None and not (isinstance(timeout, (int, float)) and timeout > 0):
            raise ValueError(f"timeout is a positive number of seconds or None, not {timeout!r}")
        self.name = name
        self.version = version
        self.timeout = None if timeout is None or timeout > _LONGEST_TIMEOUT else timeout
        if install_path is not None:
            install_path = os.path.abspath(os.path.expanduser(install_path))
        self._request = name, version, env, install_path
        known = _LAUNCHES.get(self._request)
        if known and known[0] is CATALOG.environments and known[1].alive:
            self._launch, self._module = known[2:]
        else:
            self._launch, self._module = launch_for(*self._request)
        self._environments = CATALOG.environments

    def __enter__(self) -> ModuleProxy:
        process = ProcessPool()._get(self._launch)
        was_running = bool(process.modules)
        try:
            module = self._import(process)
        except WorkerError:
            if not was_running:
                raise
            # The worker was killed so recently that the pool could not tell.
            process = ProcessPool()._get(self._launch)
            module = self._import(process)
        _LAUNCHES[self._request] = self._environments, process, self._launch, self._module
        return module

    def _import(self, process: WorkerProcess) -> ModuleProxy:
        # A short timeout is meant for calls, and a large package takes seconds to import.
        patience = None if self.timeout is None else max(self.timeout, DEFAULT_TIMEOUT)
        return process.enter(self._module, _current_folder(), patience, self.timeout)

    def __exit__(self, *exc_info: object) -> None:
        """The worker stays in the pool, and its proxies stay valid."""

    def __aenter__(self) -> NoReturn:
        raise TypeError("calls to a worker block, so use `with envknit.worker(...)`, without async")

    __aexit__ = __exit__

    def __repr__(self) -> str:
        return f"envknit.worker({self.name!r}, {self.version!r})"


def worker(
    name: str,
    version: str,
    install_path: str | os.PathLike[str] | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    *,
    env: str | None = None,
) -> WorkerContext:
    """Run a package in a process of its own: `with worker("numpy", "1.26.4") as np`.

    `name` is a distribution or a module, which the lock or else `install_path` holds. `timeout`
    limits each call, in seconds. `env` picks the environment, and shows the worker all of it.
    """
    return WorkerContext(name, version, install_path, timeout, env=env)


def load_in_worker(folder: str, name: str, file: str, env: str) -> ModuleProxy:
    """The module of one of the program's files. Its calls have no time limit, like local ones."""
    from envknit._search_path.program import program_folders

    process = ProcessPool()._get(launch_for_code(folder, env))
    return process.load(_current_folder(), folder, name, file, program_folders())


def _current_folder() -> str | None:
    try:
        return os.getcwd()
    except FileNotFoundError:
        return None


def fetch(value: object) -> Any:
    """Copy what is behind a proxy, or behind the proxies in a container, into this process.

    Arrays become arrays of this process's numpy, or nested lists where it has none.
    """
    return _fetch(value, {})


def _has_numpy() -> bool:
    # A numpy that only the lock offers is likely the very one that is being kept out of here.
    if "numpy" in sys.modules:
        return sys.modules["numpy"] is not None
    return PathFinder.find_spec("numpy") is not None


def _fetch(value: Any, seen: dict[int, Any]) -> Any:
    if id(value) in seen:
        return seen[id(value)]
    if isinstance(value, Proxy):
        copy = seen[id(value)] = value._envknit_link.request("fetch", value, _has_numpy())
    elif isinstance(value, Scalar):
        copy = plain_value(value)
    elif isinstance(value, dict):
        copy = seen[id(value)] = value.copy()
        copy.clear()
        for key, item in value.items():
            copy[_fetch(key, seen)] = _fetch(item, seen)
    elif isinstance(value, (list, deque)):
        copy = seen[id(value)] = value.copy()
        copy.clear()
        copy.extend(_fetch(item, seen) for item in value)
    elif type(value) in (tuple, set, frozenset):
        copy = type(value)(_fetch(item, seen) for item in value)
    else:
        copy = value
    return copy
