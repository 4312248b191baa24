"""The type that `sys.path` has while packages are loaded from folders that it does not list.

Some packages look for their own files there, as pylint does to name its checkers. So each caller
sees the folders of its own versions too. The real list never holds them, and is all that the
standard library sees: its importers would otherwise offer every version to everybody.
"""

from __future__ import annotations

import sys

from envknit._hooks.added_folders import is_new, note_entries
from envknit._hooks.retype import can_retype, retype
from envknit._routing.askers import caller, owner_of
from envknit._routing.owners import AGENT
from envknit._routing.path_folders import folders_for, was_given
from envknit._routing.state import LOCK, STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any

_copy = list.copy
# The list that has the type now.
_followed: list[list[str]] = []


def _ends_standard_library(entry: object) -> bool:
    """Windows has no `lib-dynload`, and lists the folder of python.exe last."""
    return entry == sys.base_prefix or str(entry).endswith("lib-dynload")


def _seen_by(frame: FrameType | None, path: list[str]) -> list[str]:
    """`path` itself, where the caller sees no more than it holds."""
    routes = STATE.routes
    if frame is None or owner_of(routes, frame.f_globals) is AGENT:
        return path
    ahead, behind = folders_for(routes, frame)
    if not ahead and not behind:
        return path
    real = _copy(path)
    site = next((unit.site for unit in routes.units if unit.site), None)
    # They stay beside the installed packages, so that `pop()` still undoes an `append()`.
    if site in real:
        start = real.index(site)
        end = start + 1
    else:
        standard = [at + 1 for at, entry in enumerate(real) if _ends_standard_library(entry)]
        start = end = standard[-1] if standard else len(real)
    ahead = [folder for folder in dict.fromkeys(ahead) if folder not in real]
    behind = [folder for folder in dict.fromkeys(behind) if folder not in (*real, *ahead)]
    return [*real[:start], *ahead, *real[start:end], *behind, *real[end:]]


def _keep_real(path: list[str], seen: list[str]) -> None:
    if seen is not path or any(map(was_given, _copy(path))):
        list.__setitem__(path, slice(None), [each for each in _copy(seen) if not was_given(each)])


def _reading(method: Callable[..., Any]) -> Any:
    def read(self: RoutedPath, *arguments: object) -> Any:
        seen = _seen_by(caller(), self)
        return method(seen, *(seen if each is self else each for each in arguments))

    return read


def _writing(method: Callable[..., Any]) -> Any:
    """The change is made to what the caller sees, so that its indexes mean what it thinks."""

    def write(self: RoutedPath, *arguments: Any, **keywords: Any) -> Any:
        frame = caller()
        # A generator could import, which is not allowed under the lock.
        values = [list(each) if hasattr(each, "__next__") else each for each in arguments]
        with LOCK:
            before, seen = _copy(self), _seen_by(frame, self)
            result = method(seen, *values, **keywords)
            _keep_real(self, seen)
            after = _copy(self)
        note_entries([each for each in after if after.count(each) > before.count(each)], frame)
        return self if result is seen else result

    return write


class RoutedPath(list[str]):
    __slots__ = ()

    def __new__(cls, *arguments: Any) -> Any:
        # `type(sys.path)(...)` wants an ordinary, independent list.
        return list(*arguments)

    def __reduce_ex__(self, protocol: object) -> tuple[type, tuple[list[str]]]:
        return list, (_copy(self),)

    def __contains__(self, entry: object) -> bool:
        frame = caller()
        if list.__contains__(self, entry):
            # As in `if folder not in sys.path`, where other loaded code has added it already.
            note_entries([entry], frame)
            return True
        return list.__contains__(_seen_by(frame, self), entry)

    __iter__ = _reading(list.__iter__)
    __reversed__ = _reading(list.__reversed__)
    __len__ = _reading(list.__len__)
    __getitem__ = _reading(list.__getitem__)
    __add__ = _reading(list.__add__)
    __radd__ = _reading(lambda mine, other: other + _copy(mine))
    __eq__ = _reading(list.__eq__)
    __ne__ = _reading(list.__ne__)
    __repr__ = _reading(list.__repr__)
    copy = _reading(list.copy)
    count = _reading(list.count)
    index = _reading(list.index)

    __setitem__ = _writing(list.__setitem__)
    __delitem__ = _writing(list.__delitem__)
    __iadd__ = _writing(list.__iadd__)
    append = _writing(list.append)
    extend = _writing(list.extend)
    insert = _writing(list.insert)
    pop = _writing(list.pop)
    remove = _writing(list.remove)


def follow_path(frame: FrameType | None = None) -> None:
    """Give `sys.path` the type. `frame` may have bound the name to a new list since last time."""
    path = sys.path
    if type(path) is list and can_retype():
        with LOCK:
            release_path()
            _keep_real(path, path)
            retype(path, RoutedPath)
            _followed.append(path)
        note_entries([entry for entry in _copy(path) if is_new(entry)], frame)


def release_path() -> None:
    while _followed:
        retype(_followed.pop(), list)
