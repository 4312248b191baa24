"""Changes an object's type in place, as that of `sys.modules`. The only write to raw memory.

`import` consults the dict that the interpreter was started with, so binding `sys.modules` to
another object does nothing. But CPython reads that dict through the mapping protocol whenever its
type is not exactly `dict`. Assigning `__class__` is refused for built-in types, so the object's
type pointer is overwritten. That is sound because a subclass with empty `__slots__` has the very
layout of its base, and because an aligned word is written at once.
"""

from __future__ import annotations

import sys
from types import ModuleType

from envknit._routing.c_frames import CTYPES
from envknit._routing.isolated import keeper_among, one_copy_cure
from envknit._routing.state import STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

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


def retype(target: object, kind: type) -> None:
    pointer = type("Pointer", (CTYPES._SimpleCData,), {"_type_": "P"})
    # The type pointer is the last field of the header that every object starts with.
    field = pointer.from_address(id(target) + object.__basicsize__ - CTYPES.sizeof(pointer))  # type: ignore[attr-defined]
    if field.value != id(type(target)) or kind.__basicsize__ > type(target).__basicsize__:
        raise _refusal("objects are laid out in an unknown way")
    # An instance owns a reference to its type. It is never given back: types here live for good.
    CTYPES.Py_INCREF(kind)
    field.value = id(kind)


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
