"""Arrays that are more than their numbers: they have labels, units, a mask or a sparse layout.

A library knows such an object by its class. It takes a proxy of one for a plain array, drops the
rest, and computes a wrong number. So the proxy refuses that library, and has numpy's operations
done where the real object is. Classes are known by their traits, as neither side may have them.
"""

from __future__ import annotations

from collections.abc import Iterable
from types import FrameType
from typing import Any

from . import arrays

# Attributes of pandas' and xarray's labelled types, of quantities, and of sparse matrices.
_MARKS = ("keys", "dims", "units")
_SPARSE_MARK = "nnz"
# Libraries that read the labels of another's objects.
_READERS = {"pandas": ("xarray",)}
_MASK_READERS = ("pandas", "scipy", "xarray")


def libraries_of(cls: type) -> tuple[str, ...]:
    """The packages that would misread a proxy of this class. Empty for a plain array."""
    if arrays.subclass_of(cls) == "MaskedArray":
        return _MASK_READERS
    if not is_rich(cls):
        return ()
    names = {str(base.__module__).partition(".")[0] for base in cls.__mro__}
    names -= {"builtins", "collections", "typing", "abc", "numpy", "__main__"}
    names |= {reader for name in names for reader in _READERS.get(name, ())}
    return tuple(sorted(names))


def is_rich(cls: type) -> bool:
    """Whether a copy of the numbers alone would lose something."""
    members = {name for base in cls.__mro__ for name in vars(base)}
    kind = arrays.numpy_base(cls)
    if kind == "ndarray":
        return bool(members & {"unit", *_MARKS})
    is_array = kind is None and bool(members & {"__array__", "__array_ufunc__"})
    return _SPARSE_MARK in members or (is_array and bool(members.intersection(_MARKS)))


def refuse_misreading(libraries: tuple[str, ...], frame: FrameType | None) -> None:
    """Raise if `frame`, which is using a proxy, belongs to a library that would misread it."""
    library = str(frame.f_globals.get("__name__")).partition(".")[0] if frame else None
    if library in libraries:
        raise _refusal(f"{library} would take an object of another process for a plain array")


def refuse_beside_array(own: object) -> None:
    """An array leaves an operator to the rich operand, whose library would not know the array."""
    if arrays.numpy_base(type(own)) == "ndarray":
        raise _refusal("an array cannot be combined with an object of another process")


def _refusal(cause: str) -> TypeError:
    return TypeError(
        f"{cause}, without its labels, mask or units\n"
        "hint: bring both to one side. envknit.fetch() copies a worker's data to the host, as in "
        "pandas.Series(envknit.fetch(theirs)), and plain data goes the other way, as in "
        "old.Series(mine.to_dict())"
    )


def apply_ufunc(name: str, method: str, keywords: dict[str, Any], *inputs: Any) -> Any:
    """On the side that has a rich object. Sending it back for another would never end."""
    if any(getattr(type(each), "_envknit_libraries", ()) for each in inputs):
        raise _refusal(f"{name} would combine objects of two processes by position")
    return getattr(getattr(arrays.load_numpy(), name), method)(*inputs, **keywords)


def check_alone(name: str, rich: Iterable[object]) -> None:
    """Only numpy's own ufuncs can be sent. Any other may take the numbers of one rich object."""
    if len(list(rich)) > 1:
        raise _refusal(f"{name} would combine objects of another process by position")
