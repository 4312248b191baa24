"""Turns routing on when a second version is first needed, and off again."""

from __future__ import annotations

import atexit
import sys

from envknit._hooks import namespaces, patching
from envknit._hooks.adapting import adapt
from envknit._hooks.hidden_names import hidden_name
from envknit._hooks.lazy_imports import follow_lazy_imports, settle_own_imports
from envknit._hooks.locks import separate_module_locks
from envknit._hooks.modules import WATCHERS, RoutedModules
from envknit._hooks.retype import retype, retype_checked
from envknit._hooks.sys_path import follow_path, release_path
from envknit._meetings import error_hooks, watched_modules
from envknit._routing.borrowing import find_earlier_loans
from envknit._routing.bound import is_running, note_start
from envknit._routing.origins import namespace_of
from envknit._routing.state import LOCK, MODULES, STATE, tables
from envknit._routing.units import Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

WATCHERS.extend((namespaces.share, adapt, note_start, watched_modules.note_stored))
_finder: list[Any] = []


def install(finder: object) -> None:
    settle_own_imports()
    with LOCK:
        _finder[:] = [finder]
        STATE.enabled = True
        keep_first()


def keep_first() -> None:
    """A finder ahead of ours, such as pytest's, would take any version's name from `sys.path`."""
    if sys.meta_path[:1] != _finder:
        with LOCK:
            sys.meta_path[:] = _finder + [f for f in sys.meta_path if f not in _finder]


def uninstall() -> None:
    with LOCK:
        stop_routing()
        release_path()
        sys.meta_path[:] = [finder for finder in sys.meta_path if finder not in _finder]
        _finder.clear()
        STATE.enabled = STATE.strict = False


def _every_module() -> Iterator[tuple[str, Any]]:
    for table in tables():
        yield from list(dict.items(table))


def start_routing() -> None:
    """Also brings the modules that are already loaded in line with a new table of routes."""
    with LOCK:
        if not STATE.routing:
            retype_checked(MODULES, RoutedModules)
            separate_module_locks(keep_first)
            follow_lazy_imports()
            error_hooks.install()
        follow_path()
        for name, module in _every_module():
            namespaces.share(name, module)
            # A module that is still running is adapted when importlib stores it again.
            if not is_running(namespace_of(module)):
                adapt(name, module)
        find_earlier_loans(STATE.routes)
        watched_modules.begin_if_doubled()
        # Last, because threads that see it set go ahead without the lock.
        STATE.routing = True


def stop_routing() -> None:
    """Units keep their modules, so that routing can resume without initialising any again."""
    with LOCK:
        if STATE.routing:
            STATE.routing = False
            retype(MODULES, dict)
            patching.undo()
            watched_modules.end()
            for _, module in _every_module():
                namespaces.unshare(module)


class _LastAtExit:
    """Stops routing after every exit handler, since those may still use other versions.

    `atexit` calls all its handlers and only then drops them. It also drops them uncalled, in a
    child of `multiprocessing`, and there routing must go on.
    """

    called = False

    def __call__(self) -> None:
        self.called = True

    def __del__(self) -> None:
        if self.called:
            stop_routing()
            release_path()
            # The interpreter empties only the modules that it finds here, and native code relies
            # on that to release its objects while there still is an interpreter.
            for unit in (each for each in STATE.guests if isinstance(each, Locked)):
                MODULES.update({hidden_name(unit, key): each for key, each in unit.modules.items()})


atexit.register(_LastAtExit())
