"""Arrays as a type, a shape and bytes, so that any numpy can read what any other wrote."""

from __future__ import annotations

import sys
from importlib import import_module
from typing import Any

# The element types that a memoryview can index, by numpy's name for them.
_FORMATS = {"b1": "?", "i1": "b", "u1": "B", "i2": "h", "u2": "H", "i4": "i", "u4": "I"}
_FORMATS.update({"i8": "q", "u8": "Q", "f4": "f", "f8": "d"})
_NATIVE_ORDERS = "|<" if sys.byteorder == "little" else "|>"


class Raw:
    """Bytes that travel beside a message instead of being copied into it."""

    __slots__ = ("view",)

    def __init__(self, view: memoryview) -> None:
        self.view = view


def numpy_base(cls: type) -> str | None:
    """Say whether `cls` is a numpy "ndarray", "generic" (a scalar) or "dtype".

    It goes by name, because a process may hold several numpys, or none.
    """
    for base in cls.__mro__:
        if base.__name__ in ("ndarray", "generic", "dtype") and base.__module__ == "numpy":
            return base.__name__
    return None


def subclass_of(cls: type) -> str | None:
    """Which of numpy's own subclasses `cls` is, of those that compute differently from an array."""
    names = {base.__name__ for base in cls.__mro__} if numpy_base(cls) == "ndarray" else set()
    return next((name for name in ("MaskedArray", "matrix") if name in names), None)


def load_numpy() -> Any:
    """Return this process's numpy, or None."""
    try:
        return import_module("numpy")
    except ImportError:
        return None


def describe_dtype(dtype: Any) -> Any:
    if dtype.subdtype is not None:
        return describe_dtype(dtype.subdtype[0]), dtype.subdtype[1]
    if dtype.names is None:
        # Types from outside numpy's classic set, such as StringDType, hold objects to us.
        return "|O" if dtype.hasobject else dtype.str
    return {
        "names": list(dtype.names),
        "formats": [describe_dtype(dtype.fields[name][0]) for name in dtype.names],
        "offsets": [dtype.fields[name][1] for name in dtype.names],
        "itemsize": dtype.itemsize,
    }


def pack(value: Any) -> tuple[Any, ...]:
    """Return the arguments of `unpack` for anything that converts to an array."""
    if numpy_base(type(value)) != "ndarray":
        numpy = load_numpy()
        if numpy is None:
            return _pack_interface(value)
        value = numpy.asarray(value)
    mask, subclass = None, subclass_of(type(value))
    if subclass == "MaskedArray":
        mask = pack(value.mask)
        value = value.data
    array = value.__array__()  # A subclass may have its own `ravel`.
    order = "F" if array.flags.f_contiguous and not array.flags.c_contiguous else "C"
    flat = array.ravel(order)
    if array.dtype.hasobject:
        data = flat.tolist()
    else:
        data = Raw(memoryview(flat.view("u1") if flat.nbytes else b""))
    return describe_dtype(array.dtype), array.shape, order, data, mask, subclass == "matrix"


def _pack_interface(value: Any) -> tuple[Any, ...]:
    """Pack an object, such as an image, that offers an array in a process without numpy."""
    interface = getattr(value, "__array_interface__", {})
    if not isinstance(interface.get("data"), (bytes, bytearray)) or interface.get("strides"):
        raise TypeError(
            f"converting a {type(value).__name__} to an array needs numpy in its environment"
        )
    return interface["typestr"], interface["shape"], "C", Raw(memoryview(interface["data"])), None


def unpack(
    dtype: Any, shape: tuple[int, ...], order: str, data: Any, mask: Any, is_matrix: bool = False
) -> Any:
    """Build an array with this process's numpy, or a memoryview where there is none."""
    numpy = load_numpy()
    if numpy is None:
        return _unpack_view(dtype, shape, order, data, mask)
    if isinstance(data, Raw):
        array = numpy.ndarray(shape, dtype, data.view if data.view else None, order=order)
    else:
        array = numpy.empty(len(data), dtype)
        for index, item in enumerate(data):  # Assigning a slice would unfold nested lists.
            array[index] = item
        array = array.reshape(shape, order=order)
    if is_matrix:
        return array.view(numpy.matrix)
    return array if mask is None else numpy.ma.MaskedArray(array, unpack(*mask))


def _unpack_view(dtype: Any, shape: tuple[int, ...], order: str, data: Any, mask: Any) -> Any:
    native = isinstance(dtype, str) and dtype[0] in _NATIVE_ORDERS and dtype[1:] in _FORMATS
    if not native or mask is not None:
        raise TypeError(
            f"an array of type {dtype} needs numpy on the side that receives it; "
            "pass its .tolist() instead"
        )
    view, code = data.view, _FORMATS[dtype[1:]]
    if not view:
        return view.cast(code)
    if order == "F":
        view = memoryview(bytearray(view.cast(code, shape[::-1]).tobytes("F")))
    return view.cast(code, shape)
