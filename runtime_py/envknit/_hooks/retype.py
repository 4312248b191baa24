"""Changes the type of an object, such as `sys.modules`, by writing to its raw memory.

`import` consults the dict that the interpreter was started with, so binding `sys.modules` to
another object does nothing. But CPython reads that dict through the mapping protocol whenever its
type is not exactly `dict`. Assigning `__class__` is refused for built-in types, so the object's
type pointer is overwritten. That is sound because a subclass with empty `__slots__` has the very
layout of its base, and because an aligned word is written at once.
"""

from __future__ import annotations

import sys
from types import ModuleType

from envknit._routing.c_frames import CTYPES, c_type
from envknit._routing.isolated import keeper_among, one_copy_cure
from envknit._routing.state import STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WORD_BYTES = 8 if sys.maxsize > 2**32 else 4
# The place of `_tp_iteritem` in a type, in words.
_LOOP_STEP = 52
_PROBE = ModuleType("_envknit_probe")


class _Probe(dict[str, object]):
    __slots__ = ()

    def __getitem__(self, name: str) -> object:
        return _PROBE if name == _PROBE.__name__ else dict.__getitem__(self, name)


def _refusal(cause: str) -> ImportError:
    cure = "envknit.worker() runs the other version in a process of its own"
    if keeper := keeper_among(STATE.routes, *STATE.routes.with_rivals):
        cure = one_copy_cure(keeper)
    return ImportError(
        f"two versions of a package cannot share this process: {cause}\nhint: {cure}"
    )


def can_retype() -> bool:
    return sys.implementation.name == "cpython" and CTYPES is not None


def _word_of(target: object, number: int) -> Any:
    return c_type("P").from_address(id(target) + number * _WORD_BYTES)


def _type_field(target: object, kind: type) -> Any:
    """The type pointer of `target`, which is about to become a `kind`."""
    # The type pointer is the last field of the header that every object starts with.
    field = _word_of(target, object.__basicsize__ // _WORD_BYTES - 1)
    if field.value != id(type(target)) or kind.__basicsize__ > type(target).__basicsize__:
        raise _refusal("objects are laid out in an unknown way")
    # An instance owns a reference to its type. It is never given back: types here live for good.
    CTYPES.Py_INCREF(kind)
    return field


def retype(target: object, kind: type) -> None:
    _type_field(target, kind).value = id(kind)


def retype_unless_shared(box: list[Any], kind: type) -> None:
    """Retype the one object in `box`, if it has only one reference besides the box's."""
    # The third reference is the argument of `getrefcount`.
    if [*map(sys.getrefcount, box)] != [3]:
        return
    field = _type_field(box[0], kind)
    # Another thread may have taken a reference by now. This chain counts again and writes without
    # running any Python code in between, so no thread can cut in.
    types = map({3: id(kind)}.get, map(sys.getrefcount, box), [field.value])
    [*map(setattr, [field], ["value"], types)]


def inherit_loop_step(kind: type[list[Any]]) -> None:
    """Let `for` loops step through a `kind` as through a plain list, from Python 3.15 on.

    Such a loop makes no iterator. It calls a function of the list's type at each step, and that
    function is not inherited, so a loop that is under way would crash on the new type.
    """
    step, lacking = (_word_of(each, _LOOP_STEP).value for each in (list, dict))
    if lacking or not step:
        raise _refusal("types are laid out in an unknown way")
    _word_of(kind, _LOOP_STEP).value = step


def retype_checked(modules: dict[str, Any], kind: type) -> None:
    """Give `modules` the type `kind`, after proving that `import` obeys such a type."""
    if sys.implementation.name != "cpython":
        raise _refusal(f"this is {sys.implementation.name}, not CPython")
    if CTYPES is None:
        raise _refusal("this Python was built without ctypes")
    if type(modules) is not dict or sys.modules is not modules:
        raise _refusal("another library has replaced sys.modules")
    retype(modules, _Probe)
    obeyed = False
    try:
        obeyed = __import__(_PROBE.__name__) is _PROBE
    except ImportError:
        obeyed = False
    finally:
        retype(modules, kind if obeyed else dict)
    if not obeyed:
        raise _refusal("this Python's `import` bypasses the methods of sys.modules")
