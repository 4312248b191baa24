"""The type that `sys.path` has while packages are loaded from folders that it does not list.

Some packages look for their own files there, as pylint does to name its checkers. So each caller
sees the folders of its own versions too. The real list never holds them, and is all that the
standard library sees: its importers would otherwise offer every version to everybody.
"""

from __future__ import annotations

import sys

from envknit._hooks.added_folders import is_new, note_entries
from envknit._hooks.retype import can_retype, inherit_loop_step, retype, retype_unless_shared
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
# The `sys.path` list that is a `RoutedPath` now, if any is.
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
    # The added folders stay beside the installed packages, so that `pop()` still undoes an
    # `append()`.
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


def _wrap_reader(method: Callable[..., Any]) -> Any:
    def read(self: RoutedPath, *arguments: object) -> Any:
        seen = _seen_by(caller(), self)
        return method(seen, *(seen if each is self else each for each in arguments))

    return read


def _wrap_writer(method: Callable[..., Any]) -> Any:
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
            # Loaded code may write `if folder not in sys.path`, where other loaded code has added
            # that folder already.
            note_entries([entry], frame)
            return True
        return list.__contains__(_seen_by(frame, self), entry)

    __iter__ = _wrap_reader(list.__iter__)
    __reversed__ = _wrap_reader(list.__reversed__)
    __len__ = _wrap_reader(list.__len__)
    __getitem__ = _wrap_reader(list.__getitem__)
    __add__ = _wrap_reader(list.__add__)
    __radd__ = _wrap_reader(lambda mine, other: other + _copy(mine))
    __eq__ = _wrap_reader(list.__eq__)
    __ne__ = _wrap_reader(list.__ne__)
    __repr__ = _wrap_reader(list.__repr__)
    copy = _wrap_reader(list.copy)
    count = _wrap_reader(list.count)
    index = _wrap_reader(list.index)

    __setitem__ = _wrap_writer(list.__setitem__)
    __delitem__ = _wrap_writer(list.__delitem__)
    __iadd__ = _wrap_writer(list.__iadd__)
    append = _wrap_writer(list.append)
    extend = _wrap_writer(list.extend)
    insert = _wrap_writer(list.insert)
    pop = _wrap_writer(list.pop)
    remove = _wrap_writer(list.remove)


class PathInUse(RoutedPath):
    """On Python 3.15, the type of `sys.path` while some `for` loop may be under way in it.

    Loops step through its real entries without calling `__iter__`, and so do new ones. It therefore
    becomes a `RoutedPath` at the first import or block at which only `sys` refers to it.
    """

    __slots__ = ()


def _begin_following(path: list[str], frame: FrameType | None) -> None:
    with LOCK:
        release_path()
        _keep_real(path, path)
        if sys.version_info >= (3, 15):
            inherit_loop_step(PathInUse)
            retype(path, PathInUse)
        else:
            retype(path, RoutedPath)
        _followed.append(path)
    note_entries([entry for entry in _copy(path) if is_new(entry)], frame)


def follow_path(frame: FrameType | None = None) -> None:
    """Make `sys.path` a `RoutedPath`.

    If it is a new list, its new entries count as added by `frame`.
    """
    if type(sys.path) is list and can_retype():
        _begin_following(sys.path, frame)
    route_loops_if_idle()


def route_loops_if_idle() -> None:
    if type(sys.path) is PathInUse:
        with LOCK:
            retype_unless_shared(_followed, RoutedPath)


def release_path() -> None:
    while _followed:
        retype(_followed.pop(), list)
