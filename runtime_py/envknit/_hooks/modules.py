"""The type that `sys.modules` has while several versions are in use.

Nothing is ever swapped: each method picks the table that belongs to its caller, and then does one
plain dict operation on it. So the methods need no lock, and are as atomic as the dict's own.
They must not import, since `mock.patch.dict` empties `sys.modules` for a moment.
"""

from __future__ import annotations

import sys
from sys import _getframe

from envknit._hooks.hidden_names import hidden_name, unhide
from envknit._native.intruders import INTRUDERS
from envknit._native.shared_state_errors import explain_collision
from envknit._routing.askers import IMPORTLIB, at_import_statement, caller, nearest
from envknit._routing.blocks import SCOPE
from envknit._routing.contradictions import watch
from envknit._routing.lookup import IMPORT, PEEK, look_up
from envknit._routing.native_askers import native_asker
from envknit._routing.state import MODULES, STATE
from envknit._routing.units import NOWHERE, Loaded, Locked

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


def _place(name: str, frame: FrameType | None, purpose: int) -> tuple[dict[str, Any], str]:
    """The table in which `frame` finds a name, and the key that it has there."""
    routes = STATE.routes
    claim = routes.routed.get(name) or routes.route(name)
    if claim is None:
        if name not in routes.unrouted:
            if hidden := unhide(routes, name):
                return hidden
            if purpose == IMPORT and name not in routes.parents:
                watch(routes, name, frame)
            elif purpose == IMPORT and routes.native and not (frame and at_import_statement(frame)):
                # Native code may go on to import a child, as in `from google import protobuf`.
                native_asker(routes, frame, is_import=True)
        return MODULES, name
    unit = look_up(routes, claim, name, frame, purpose)
    if unit is not None and not unit.resident:
        if type(unit) is Loaded:
            return MODULES, f"{unit.name}.{name}"
        if not unit.modules:
            STATE.guests[unit] = None
        return unit.modules, name
    if INTRUDERS and INTRUDERS.get(id(_get(MODULES, name))) == name:
        dict.pop(MODULES, name, None)
    return MODULES, name


def _place_for(name: str, frame: FrameType | None) -> tuple[dict[str, Any], str]:
    """An import calls `__getitem__` itself, and any other method only through importlib."""
    return _place(name, frame, IMPORT if frame and frame.f_globals is IMPORTLIB else PEEK)


def _is_probing(table: dict[str, Any], frame: FrameType | None) -> bool:
    """Whether `importlib.util.find_spec` asks for a hidden name.

    A finder can stop the search only by raising, but that function should answer None. It does
    so for a name that `sys.modules` maps to None.
    """
    if table is not NOWHERE.modules or frame is None:
        return False
    return frame.f_code.co_name == "find_spec" and frame.f_globals["__name__"] == "importlib.util"


def _visible(frame: FrameType | None) -> dict[str, tuple[dict[str, Any], str, Any]]:
    """Each name that `frame` can list, with the table that holds it, its key and its module.

    Other versions' modules come last, under names of their own, so that a tool which walks the
    modules to patch them reaches every version.
    """
    routes = STATE.routes
    # Each claim's table, or None where the caller is loaded code with a module of that name.
    chosen: dict[object, dict[str, Any] | None] = {None: MODULES}
    found, hidden = {}, {}
    guests = list(STATE.guests)
    for holder, table in ((None, MODULES), *((unit, unit.modules) for unit in guests)):
        for name, module in list(dict.items(table)):
            claim = None if name in routes.unrouted else routes.route(name)
            if claim not in chosen:
                place, key = _place(name, frame, PEEK)
                chosen[claim] = place if key == name else None
            if chosen[claim] is table:
                found[name] = (table, name, module)
            elif claim and isinstance(unit := holder or claim.within(routes.residents), Locked):
                hidden[hidden_name(unit, name)] = (table, name, module)
    asker = nearest(routes, frame)[0] if STATE.folders else None
    if isinstance(asker, Loaded):
        for key, module in list(dict.items(MODULES)):
            package, _, name = str(key).partition(".")
            if package == asker.name and name.partition(".")[0] in asker.names:
                found[name] = (MODULES, key, module)
    return found | hidden


def _snapshot(frame: FrameType | None) -> dict[str, Any]:
    return {name: module for name, (_, _, module) in _visible(frame).items()}


def _store(name: str, module: object, frame: FrameType | None) -> None:
    table, key = _place_for(name, frame)
    dict.__setitem__(table, key, module)
    for watcher in WATCHERS:
        watcher(key, module)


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
        if name in STATE.routes.watched and SCOPE.get() is None:
            return _getitem(self, name)
        try:
            frame: FrameType | None = _getframe(1)
        except ValueError:
            frame = None
        table, key = _place(name, frame, IMPORT)
        try:
            return _getitem(table, key)
        except KeyError:
            if _is_probing(table, frame):
                return None
            raise

    def __contains__(self, name: Any) -> bool:
        if name in STATE.routes.unrouted:
            return _contains(self, name)
        frame = caller()
        table, key = _place_for(name, frame)
        return _contains(table, key) or _is_probing(table, frame)

    def get(self, name: str, default: Any = None, /) -> Any:
        if name in STATE.routes.unrouted:
            return _get(self, name, default)
        return _get(*_place_for(name, caller()), default)

    def __setitem__(self, name: str, module: Any) -> None:
        _store(name, module, caller())

    def __delitem__(self, name: str) -> None:
        frame = caller()
        table, key = _place_for(name, frame)
        # importlib removes a module whose body has failed, and does so while it handles the error.
        if frame and frame.f_globals is IMPORTLIB:
            explain_collision(STATE.routes, key, _get(table, key), sys.exc_info()[1])
        dict.__delitem__(table, key)

    def pop(self, name: str, /, *default: Any) -> Any:
        return dict.pop(*_place_for(name, caller()), *default)

    def setdefault(self, name: str, default: Any = None, /) -> Any:
        return dict.setdefault(*_place_for(name, caller()), default)

    def update(self, *arguments: Any, **keywords: Any) -> None:
        frame = caller()
        for name, module in dict(*arguments, **keywords).items():
            _store(name, module, frame)

    def __ior__(self, other: Any) -> RoutedModules:  # type: ignore[override,misc]
        self.update(other)
        return self

    def popitem(self) -> tuple[str, Any]:
        name, (table, key, _) = _visible(caller()).popitem()
        return name, dict.pop(table, key)

    def clear(self) -> None:
        for table, key, _ in _visible(caller()).values():
            dict.pop(table, key, None)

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
