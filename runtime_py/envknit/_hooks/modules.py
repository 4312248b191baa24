"""The type that `sys.modules` has while several versions are in use.

Nothing is ever swapped: each method picks the table that belongs to its caller, and then does one
plain dict operation on it. So the methods need no lock, and are as atomic as the dict's own.
They must not import, since `mock.patch.dict` empties `sys.modules` for a moment.
"""

from __future__ import annotations

from sys import _getframe

from envknit._native.intruders import INTRUDERS
from envknit._routing.askers import caller
from envknit._routing.lookup import look_up
from envknit._routing.state import MODULES, STATE
from envknit._routing.units import NOWHERE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from types import FrameType
    from typing import Any

# Called with a name and its module whenever importlib stores it: before and after it has run.
WATCHERS: list[Callable[[str, Any], None]] = []

_getitem = dict.__getitem__
_contains = dict.__contains__
_get = dict.get


def _table(name: str, frame: FrameType | None) -> dict[str, Any]:
    routes = STATE.routes
    claim = routes.routed.get(name) or routes.route(name)
    if claim is None:
        return MODULES
    unit = look_up(routes, claim, name, frame)
    if unit is not None and not unit.resident:
        return unit.modules
    if INTRUDERS and INTRUDERS.get(id(_get(MODULES, name))) == name:
        dict.pop(MODULES, name, None)
    return MODULES


def _is_probing(table: dict[str, Any], frame: FrameType | None) -> bool:
    """Whether `importlib.util.find_spec` asks for a hidden name.

    A finder can stop the search only by raising, but that function should answer None. It does
    so for a name that `sys.modules` maps to None.
    """
    if table is not NOWHERE.modules or frame is None:
        return False
    return frame.f_code.co_name == "find_spec" and frame.f_globals["__name__"] == "importlib.util"


def _visible(frame: FrameType | None) -> dict[str, tuple[dict[str, Any], Any]]:
    """Each name that `frame` can see, with the table that holds it and its module."""
    routes = STATE.routes
    chosen: dict[object, dict[str, Any]] = {None: MODULES}
    found = {}
    for table in (MODULES, NOWHERE.modules, *(u.modules for u in routes.units if u.modules)):
        for name, module in list(dict.items(table)):
            claim = None if name in routes.unrouted else routes.route(name)
            if claim not in chosen:
                chosen[claim] = _table(name, frame)
            if chosen[claim] is table:
                found[name] = (table, module)
    return found


def _snapshot(frame: FrameType | None) -> dict[str, Any]:
    return {name: module for name, (_, module) in _visible(frame).items()}


def _store(name: str, module: object, frame: FrameType | None) -> None:
    dict.__setitem__(_table(name, frame), name, module)
    for watcher in WATCHERS:
        watcher(name, module)


def _of_snapshot(method: Callable[..., Any]) -> Any:
    def answer(self: RoutedModules, *arguments: object) -> Any:
        return method(_snapshot(caller()), *arguments)

    return answer


class RoutedModules(dict[str, "Any"]):
    """Routes the names that locked packages claim, and passes all others to the real dict."""

    __slots__ = ()

    def __new__(cls, *arguments: Any, **keywords: Any) -> Any:
        # `type(sys.modules)(...)` and `copy.copy` want an ordinary, independent dict.
        return dict(*arguments, **keywords)

    def __getitem__(self, name: str) -> Any:
        # Every `import` statement in the process pays for this line.
        if name in STATE.routes.unrouted:
            return _getitem(self, name)
        try:
            frame: FrameType | None = _getframe(1)
        except ValueError:
            frame = None
        table = _table(name, frame)
        try:
            return _getitem(table, name)
        except KeyError:
            if _is_probing(table, frame):
                return None
            raise

    def __contains__(self, name: Any) -> bool:
        if name in STATE.routes.unrouted:
            return _contains(self, name)
        frame = caller()
        table = _table(name, frame)
        return _contains(table, name) or _is_probing(table, frame)

    def get(self, name: str, default: Any = None, /) -> Any:
        if name in STATE.routes.unrouted:
            return _get(self, name, default)
        return _get(_table(name, caller()), name, default)

    def __setitem__(self, name: str, module: Any) -> None:
        _store(name, module, caller())

    def __delitem__(self, name: str) -> None:
        dict.__delitem__(_table(name, caller()), name)

    def pop(self, name: str, /, *default: Any) -> Any:
        return dict.pop(_table(name, caller()), name, *default)

    def setdefault(self, name: str, default: Any = None, /) -> Any:
        return dict.setdefault(_table(name, caller()), name, default)

    def update(self, *arguments: Any, **keywords: Any) -> None:
        frame = caller()
        for name, module in dict(*arguments, **keywords).items():
            _store(name, module, frame)

    def __ior__(self, other: Any) -> RoutedModules:  # type: ignore[override,misc]
        self.update(other)
        return self

    def popitem(self) -> tuple[str, Any]:
        name, (table, _) = _visible(caller()).popitem()
        return name, dict.pop(table, name)

    def clear(self) -> None:
        for name, (table, _) in _visible(caller()).items():
            dict.pop(table, name, None)

    def __reduce_ex__(self, protocol: object) -> tuple[type, tuple[dict[str, Any]]]:
        return dict, (_snapshot(caller()),)

    def __iter__(self) -> Iterator[str]:
        return iter(_visible(caller()))

    def __bool__(self) -> bool:
        return dict.__len__(self) > 0

    keys = _of_snapshot(dict.keys)
    values = _of_snapshot(dict.values)
    items = _of_snapshot(dict.items)
    copy = _of_snapshot(dict.copy)
    __len__ = _of_snapshot(dict.__len__)
    __reversed__ = _of_snapshot(dict.__reversed__)
    __repr__ = _of_snapshot(dict.__repr__)
    __or__ = _of_snapshot(dict.__or__)
    __ror__ = _of_snapshot(dict.__ror__)
    __eq__ = _of_snapshot(lambda mine, other: other is MODULES or mine == other)
    __ne__ = _of_snapshot(lambda mine, other: other is not MODULES and mine != other)
