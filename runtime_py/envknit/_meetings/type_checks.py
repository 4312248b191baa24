"""Stand-ins for `isinstance` and `issubclass`, which warn where the other copy makes them fail.

A stand-in is one of a module's globals. Giving the module builtins of its own would hide it better,
but such a copy misses what is changed later, as by `gettext.install` or a mock of `open`.

A watched check is several times slower, so all of them draw on one allowance, which grows with the
process's CPU time. While it is spent, busy modules rest: they have the real builtins again.
"""

from __future__ import annotations

import gc
from _weakref import ref
from sys import _getframe
from time import process_time

from envknit._meetings.twins import classes_in, contested_names, find_meeting
from envknit._routing.warning import REPORT, has_warned, warn_at_line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from types import FrameType
    from typing import Any

    Namespace = dict[str, Any]

# The share of CPU time that watching may take, and the most checks that can be saved up.
_SHARE, _MOST_SAVED = 0.015, 12_000
# The allowance is settled after this many checks. The module that makes the last one pays for an
# overdraft, so the busiest are the likeliest to rest. A prime does not fall in step with a loop.
_BATCH = 199
# What a check is taken to cost where the clock is too coarse to tell.
_GUESSED_SECONDS = 1e-6

# Adapters add tests of whether a frame copes with the other copy's class after all.
EXCUSES: list[Callable[[type, FrameType], bool]] = []

_name_of = vars(type)["__name__"].__get__
_until_settling = _BATCH
# These know a class by its id, since a metaclass can forbid hashing. They hold its contested
# names, the checks of it that deserve no warning, and a weak reference that clears all three.
_names: dict[int, frozenset[str]] = {}
_harmless: dict[int, set[object]] = {}
_class_refs: dict[int, object] = {}


def _isinstance(thing: object, wanted: Any, /) -> bool:
    __tracebackhide__ = True
    global _until_settling
    _until_settling -= 1
    if _until_settling < 0:
        _ALLOWANCE.settle(_caller())
    if isinstance(thing, wanted):
        return True
    if _names.get(id(type(thing)), True):
        _examine(type(thing), wanted)
    return False


# The counting is written out twice, since a shared function would add a call to every check.
def _issubclass(cls: Any, wanted: Any, /) -> bool:
    __tracebackhide__ = True
    global _until_settling
    _until_settling -= 1
    if _until_settling < 0:
        _ALLOWANCE.settle(_caller())
    if issubclass(cls, wanted):
        return True
    if _names.get(id(cls), True) and issubclass(type(cls), type):
        _examine(cls, wanted)
    return False


def _caller() -> FrameType:
    """The frame that makes the check. A thread of C code has none, so it gets the stand-in's."""
    frame = _getframe(1)
    while frame.f_globals is globals() and frame.f_back:
        frame = frame.f_back
    return frame


def _examine(cls: type, wanted: Any) -> None:
    key = id(cls)
    names = _names.get(key)
    if names is None:
        names = _names[key] = contested_names(cls)
        tables: tuple[dict[int, Any], ...] = (_names, _harmless, _class_refs)
        _class_refs[key] = ref(cls, lambda _: [table.pop(key, None) for table in tables])
    try:
        # Nearly every check ends here, in C.
        if names.isdisjoint(map(_name_of, wanted if type(wanted) is tuple else (wanted,))):
            return
    except TypeError:  # A union, or tuples in a tuple.
        pass
    namesakes = [each for each in classes_in(wanted) if _name_of(each) in names]
    if not namesakes or has_warned(frame := _caller()):
        return
    file, line = frame.f_code.co_filename, frame.f_lineno
    check = (file, line, *map(id, namesakes))
    if check in _harmless.get(key, ()):
        return
    meeting = find_meeting(cls, namesakes, frame)
    if meeting and not any(excuses(cls, frame) for excuses in EXCUSES):
        doubt = f"this type check fails only because {meeting.cause}"
        warn_at_line(file, line, frame.f_globals, doubt, meeting.cure_for_check)
    else:
        _harmless.setdefault(key, set()).add(check)


def forget_classes() -> None:
    """Clear what is known of each class, since more packages have rivals now."""
    _names.clear()
    _harmless.clear()


def _stand_in(builtin: Any, check: Callable[[Any, Any], bool]) -> object:
    """numba looks a function's globals up in a table, and cloudpickle sends them along.

    For those, the stand-in equals its builtin and is pickled as that.
    """

    class StandIn:
        __call__ = staticmethod(check)

        def __getattr__(self, name: str) -> object:
            return getattr(builtin, name)

        def __eq__(self, other: object) -> bool:
            return other is self or other is builtin

        def __hash__(self) -> int:
            return hash(builtin)

        def __repr__(self) -> str:
            return repr(builtin)

        def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
            return list.pop, ([builtin],)

    StandIn.__module__ = "builtins"
    return StandIn()


_BUILTINS = {"isinstance": isinstance, "issubclass": issubclass}
_STAND_INS = {
    "isinstance": _stand_in(isinstance, _isinstance),
    "issubclass": _stand_in(issubclass, _issubclass),
}
NAMES = tuple(_BUILTINS)


def _swap(namespace: Namespace, old: Namespace, new: Namespace) -> bool:
    """No name is ever removed, since another thread may be walking the globals."""
    held = [name for name in NAMES if namespace.get(name) is old[name]]
    for name in held:
        namespace[name] = new[name]
    return bool(held)


def watch(namespace: Namespace, names: Iterable[str]) -> None:
    for name in names:
        if namespace.get(name, _BUILTINS[name]) is _BUILTINS[name]:
            namespace[name] = _STAND_INS[name]


def unwatch(namespaces: Iterable[Namespace]) -> None:
    _ALLOWANCE.wake()
    for namespace in namespaces:
        _swap(namespace, _STAND_INS, _BUILTINS)


def _time_a_check() -> float:
    """The seconds that a failing check of a contested class takes, which is the dearest kind."""
    global _until_settling
    check: Any = _STAND_INS["isinstance"]
    _names[id(_Allowance)] = frozenset({_Allowance.__name__})
    _until_settling, start = _BATCH, process_time()
    for _ in range(_BATCH):
        check(_ALLOWANCE, int)
    _until_settling = _BATCH
    return (process_time() - start) / _BATCH


class _Allowance:
    """Counts checks. It takes no lock, since a race only miscounts a few."""

    def __init__(self) -> None:
        self.saved: float = _MOST_SAVED
        self.counted_at = 0.0
        self.seconds_each = 0.0
        self.resting: list[Namespace] = []

    def settle(self, frame: FrameType) -> None:
        global _until_settling
        _until_settling = _BATCH
        # Whoever asks for a report wants every meeting, at any speed.
        if REPORT:
            return
        self.earn()
        self.saved -= _BATCH
        if self.saved < 0 and _swap(frame.f_globals, _STAND_INS, _BUILTINS):
            if not self.resting:
                gc.callbacks.append(self.after_collection)
            self.resting.append(frame.f_globals)

    def earn(self) -> None:
        if not self.seconds_each:
            # Other threads go by a guess meanwhile, and a collection may spoil one timing.
            self.seconds_each = _GUESSED_SECONDS
            self.seconds_each = min(_time_a_check(), _time_a_check()) or _GUESSED_SECONDS
        now = process_time()
        # A forked child's clock starts again.
        earned = max(0.0, now - self.counted_at) * _SHARE / self.seconds_each
        self.saved, self.counted_at = min(self.saved + earned, _MOST_SAVED), now
        if self.resting and self.saved == _MOST_SAVED:
            self.wake()

    def after_collection(self, phase: str, info: dict[str, int]) -> None:
        """With every busy module at rest, only the collector still calls in."""
        if info["generation"] and phase == "stop":
            self.earn()

    def wake(self) -> None:
        resting, self.resting = self.resting, []
        while self.after_collection in gc.callbacks:
            gc.callbacks.remove(self.after_collection)
        for namespace in resting:
            _swap(namespace, _BUILTINS, _STAND_INS)


_ALLOWANCE = _Allowance()
