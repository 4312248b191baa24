"""Each numpy takes the other's arrays for a stranger's, and asks them to do the operation.

They hand it back, for ever, and the process dies. So once there are two copies, an array that is
asked by the other copy converts the operands, which shares their memory, and lets that copy work.
Dates, records and dtypes need help too, or they would cross as raw bytes or as Python objects.
"""

from __future__ import annotations

import ctypes
import gc
import sys

from envknit._hooks.retype import retype
from envknit._meetings.type_checks import EXCUSES
from envknit._meetings.watched_modules import EXEMPTIONS
from envknit._routing.native_askers import native_asker
from envknit._routing.origins import unit_of
from envknit._routing.state import LOCK, STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from types import FrameType
    from typing import Any

# The `numpy` module of each copy, the same by unit, and those that have been changed.
_copies: list[Any] = []
_units: dict[object, Any] = {}
_bridged: list[Any] = []
# The subclasses that both copies have, by module and name.
_CONVERTIBLE = {
    ("numpy", "ndarray"),
    ("numpy", "matrix"),
    ("numpy", "memmap"),
    ("numpy", "recarray"),
    ("numpy.rec", "recarray"),
    ("numpy.ma", "MaskedArray"),
    ("numpy.ma.core", "MaskedArray"),
    ("numpy.ma.core", "MaskedConstant"),
}
_MASKED_ARITHMETIC = ("_delegate_binop", "get_masked_subclass", "__call__")
# A failed check, and a conversion on its line or the next.
_CONVERSION = (
    r"(.*\bnot isinstance\(.*\n?|.*\bif isinstance\(.*\belse\b)"
    r".*\b((as|asany|ascontiguous)?array\(|atleast_.d\(|__array__\b)"
)


def _copy_of(value: object) -> Any:
    """The numpy that made an array, a scalar or a dtype."""
    kind = type(value)
    return next(
        (np for np in _copies if issubclass(kind, (np.ndarray, np.generic, np.dtype))), None
    )


def _dtype_for(numpy: Any, dtype: Any) -> Any:
    if dtype.subdtype:
        return numpy.dtype((_dtype_for(numpy, dtype.base), dtype.shape))
    if dtype.names is None:
        return numpy.dtype(dtype.str)
    fields = [dtype.fields[name] for name in dtype.names]
    layout = {
        "names": dtype.names,
        "formats": [_dtype_for(numpy, field[0]) for field in fields],
        "offsets": [field[1] for field in fields],
        "titles": [field[2] if len(field) > 2 else None for field in fields],
        "itemsize": dtype.itemsize,
    }
    return numpy.dtype(layout, align=dtype.isalignedstruct)


def _convert(numpy: Any, value: Any, originals: dict[int, Any]) -> Any:
    """`value` as an object of `numpy`. `originals` learns what each new array stands for."""
    if type(value) in (list, tuple):
        return type(value)(_convert(numpy, each, originals) for each in value)
    if type(value) is dict:
        return {key: _convert(numpy, each, originals) for key, each in value.items()}
    source = _copy_of(value)
    if source is None or source is numpy:
        return value
    if isinstance(value, source.dtype):
        return _dtype_for(numpy, value)
    plain = source.asarray(value)
    if plain.dtype.kind == "V" and plain.itemsize and not plain.dtype.hasobject:
        # Records cross as bytes, since numpy describes the gaps between fields as more fields.
        array = numpy.asarray(plain.view(f"S{plain.itemsize}")).view(_dtype_for(numpy, plain.dtype))
    else:
        array = numpy.asarray(plain)
    if isinstance(value, source.generic):
        array = array[()]
    elif isinstance(value, source.matrix):
        array = array.view(numpy.matrix)
    elif isinstance(value, source.recarray):
        array = array.view(numpy.recarray)
    elif type(value) is not source.ndarray and isinstance(value, source.ma.MaskedArray):
        mask = numpy.ma.nomask if value.mask is source.ma.nomask else numpy.asarray(value.mask)
        fill = _convert(numpy, value._fill_value, {})
        array = numpy.ma.MaskedArray(array, mask, fill_value=fill, hard_mask=value.hardmask)
    originals[id(array)] = (array, value)
    return array


def _arrays_in(value: Any) -> Iterator[Any]:
    if type(value) in (list, tuple, dict):
        for each in value.values() if type(value) is dict else value:
            yield from _arrays_in(each)
    elif any(isinstance(value, numpy.ndarray) for numpy in _copies):
        yield value


def _has_no_twin(array: Any) -> bool:
    return (type(array).__module__, type(array).__name__) not in _CONVERTIBLE


def _found_in(numpy: Any, path: list[str]) -> Any:
    found = numpy
    for name in path:
        found = getattr(found, "__dict__", {}).get(name)
    return found


def _run(
    numpy: Any, function: Any, path: list[str], method: str, arguments: Any, keywords: Any
) -> Any:
    """Call `numpy`'s function, which is at `path` in it, on operands of any copies."""
    # Converting would lose a library's own subclass, or the new mask of an output. So the numpy of
    # such an array does the work, if it has the function too.
    fixed = [each for each in _arrays_in(keywords.get("out")) if hasattr(each, "_mask")]
    fixed += filter(_has_no_twin, _arrays_in((arguments, keywords)))
    maker = _copy_of(fixed[0]) if fixed else numpy
    if maker is not numpy and _found_in(numpy, path) is function and _found_in(maker, path):
        numpy, function = maker, _found_in(maker, path)
    originals: dict[int, Any] = {}
    arguments, keywords = _convert(numpy, (arguments, keywords), originals)
    if not originals and hasattr(function, "_implementation"):
        # The arrays lie in some other container, and asking them again would never end.
        function = function._implementation
    result = getattr(function, method)(*arguments, **keywords)

    # An array that was given as `out` is returned as itself.
    def restored(each: Any) -> Any:
        return originals[id(each)][1] if id(each) in originals else each

    if "out" not in keywords:
        return result
    return tuple(map(restored, result)) if type(result) is tuple else restored(result)


def _ufunc_bridge(own: Any, default: Callable[..., Any]) -> Callable[..., Any]:
    def __array_ufunc__(
        self: Any, ufunc: Any, method: str, /, *inputs: Any, **keywords: Any
    ) -> Any:
        numpy = next((each for each in _copies if type(ufunc) is each.ufunc), own)
        if numpy is own:
            return default(ufunc, method, *inputs, **keywords)
        if type(self).__array_ufunc__ is own.ndarray.__array_ufunc__:
            return _run(numpy, ufunc, [ufunc.__name__], method, inputs, keywords)
        # A subclass has called `super()`, and expects arrays of its own copy back.
        result = _run(numpy, ufunc, [ufunc.__name__], method, inputs, keywords)
        return _convert(own, result, {})

    return __array_ufunc__


def _function_bridge(own: Any, default: Callable[..., Any]) -> Callable[..., Any]:
    def __array_function__(self: Any, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        path = [*str(getattr(func, "__module__", "")).split(".")[1:], getattr(func, "__name__", "")]
        numpy = _maker_of(func, path) or own
        arrays = tuple(each.ndarray for each in _copies)
        if not all(issubclass(kind, arrays) for kind in types):
            return NotImplemented
        if numpy is own:
            # The other copy's arrays are asked next, unless a subclass has called `super()`.
            return default(func, types, args, kwargs)
        result = _run(numpy, func, path, "__call__", args, kwargs)
        is_inherited = type(self).__array_function__ is own.ndarray.__array_function__
        return result if is_inherited else _convert(own, result, {})

    return __array_function__


def _maker_of(function: Any, path: list[str]) -> Any:
    """From numpy 1.25 on, the functions that ask their arrays have a type of each copy's own."""
    for numpy in _copies:
        kind = type(numpy.concatenate)
        if _found_in(numpy, path) is function or (
            type(function) is kind and kind.__module__ != "builtins"
        ):
            return numpy
    return _units.get(unit_of(STATE.routes, getattr(function, "_implementation", function)))


def _keep_for_good(thing: object) -> None:
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(thing))


def _redirect(method: Any, function: Callable[..., Any]) -> None:
    """Make a method of `ndarray` run `function`, while it stays the same object.

    numpy knows its own method by identity, and skips it. With another object in its place, every
    operation on a subclass would come here, and numpy would take the subclass for a stranger.
    """

    class Method:
        # The slot lies over the method's first field, and makes this a type that the collector
        # can follow, as the method's own was. The method is never freed.
        __slots__ = ("__objclass__",)
        __call__ = staticmethod(function)

        def __getattr__(self, name: str) -> Any:
            return getattr(function, name)

        def __get__(self, array: object, owner: type | None = None) -> Any:
            return self if array is None else function.__get__(array)

    _keep_for_good(method)
    retype(method, Method)


def _put(cls: type, name: str, value: object) -> None:
    """Set an attribute of a native class."""
    (namespace,) = gc.get_referents(vars(cls))
    # The old value stays alive, for the caches that another thread may be reading.
    _keep_for_good(namespace.get(name))
    namespace[name] = value
    ctypes.pythonapi.PyType_Modified(ctypes.py_object(cls))


class _DtypeForOtherCopy:
    """numpy reads `.dtype` of a dtype or a scalar type that it does not know."""

    def __init__(self, own: Any, usual: Any) -> None:
        self.own, self.usual = own, usual
        self.concrete = set(own.sctypeDict.values())

    def __get__(self, instance: Any, owner: type) -> Any:
        if instance is not None and self.usual:
            return self.usual.__get__(instance, owner)
        if instance is not None or owner in self.concrete:
            asker = native_asker(STATE.routes, sys._getframe().f_back, is_import=True)
            numpy = asker and _units.get(asker)
            if numpy is not None and numpy is not self.own:
                return _dtype_for(numpy, self.own.dtype(owner) if instance is None else instance)
        if self.usual:
            return self.usual
        raise AttributeError(f"{owner.__name__!r} object has no attribute 'dtype'")


def _bridge(numpy: Any) -> None:
    members, sample = vars(numpy.ndarray), numpy.empty(0)
    struct = members["__array_struct__"]

    def array_struct(array: Any) -> Any:
        # `__array_struct__` has no room for units or fields. Without it, numpy reads
        # `__array_interface__`.
        if array.dtype.kind in "mMV":
            raise AttributeError("__array_struct__")
        return struct.__get__(array)

    _redirect(members["__array_ufunc__"], _ufunc_bridge(numpy, sample.__array_ufunc__))
    _redirect(members["__array_function__"], _function_bridge(numpy, sample.__array_function__))
    _put(numpy.ndarray, "__array_struct__", property(array_struct))
    _put(numpy.generic, "__array_ufunc__", members["__array_ufunc__"])
    _put(numpy.generic, "dtype", _DtypeForOtherCopy(numpy, vars(numpy.generic)["dtype"]))
    _put(numpy.dtype, "dtype", _DtypeForOtherCopy(numpy, None))


def _converts_next(cls: type, frame: FrameType) -> bool:
    """`if not isinstance(x, ndarray): x = asarray(x)` is right for the other copy's array too."""
    import linecache
    import re

    if not any(issubclass(cls, numpy.ndarray) for numpy in _copies):
        return False
    lines = linecache.getlines(frame.f_code.co_filename)[frame.f_lineno - 1 :]
    code = [line for line in lines[:12] if not line.lstrip().startswith("#")]
    return bool(re.match(_CONVERSION, "".join(code[:2])))


def _keeps_mask(cls: type, frame: FrameType) -> bool:
    return frame.f_globals.get("__name__") == "numpy.ma.core" and (
        not hasattr(cls, "mask") or frame.f_code.co_name in _MASKED_ARITHMETIC
    )


EXCUSES.extend((_converts_next, _keeps_mask))
# numpy converts whatever it does not know. Only a mask can be lost, and only outside arithmetic.
EXEMPTIONS.append(lambda module: module.partition(".")[0] == "numpy" and module != "numpy.ma.core")


def adapt(numpy: Any) -> None:
    with LOCK:
        if numpy not in _copies and hasattr(numpy.ndarray, "__array_function__"):
            _copies.append(numpy)
            _units[unit_of(STATE.routes, numpy)] = numpy
        for each in _copies if len(_copies) > 1 else ():
            if each not in _bridged:
                _bridged.append(each)
                _bridge(each)
