"""The standard library's plain values, taken apart into primitives and put together again.

Types are known by name, so that neither process imports a module before it meets such a value,
and taken apart by hand, because pickles of them differ between versions of Python.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import reduce
from importlib import import_module
from operator import or_
from typing import Any

from .proxy import Proxy

Fields = Any


def _zone(moment: Any) -> Any:
    """A standard time zone as it is; a library's as the offset that it has at `moment`."""
    zone = moment.tzinfo
    if zone is None or (name_of(type(zone)) in _PLAIN and _is_portable(zone)):
        return zone
    offset, name = moment.utcoffset(), moment.tzname()
    if offset is None:
        return None
    return import_module("datetime").timezone(offset, *([] if name is None else [name]))


def _is_portable(value: Any) -> bool:
    # A ZoneInfo that was read from a file has no key to find it by.
    return name_of(type(value)) != "zoneinfo.ZoneInfo" or value.key is not None


def _date(value: Any) -> Fields:
    return value.year, value.month, value.day


def _time(value: Any) -> Fields:
    return value.hour, value.minute, value.second, value.microsecond, _zone(value), value.fold


def _bounds(value: Any) -> Fields:
    return value.start, value.stop, value.step


def _text(value: Any) -> Fields:
    return (str(value),)


def _nothing(value: Any) -> Fields:
    return ()


_PLAIN: dict[str, Callable[[Any], Fields]] = {
    "array.array": lambda value: (value.typecode, value.tobytes()),
    "builtins.complex": lambda value: (value.real, value.imag),
    "builtins.range": _bounds,
    "builtins.slice": _bounds,
    "collections.Counter": _nothing,
    "collections.OrderedDict": _nothing,
    "collections.defaultdict": lambda value: (value.default_factory,),
    "collections.deque": lambda value: ((), value.maxlen),
    "datetime.date": _date,
    "datetime.datetime": lambda value: _date(value) + _time(value),
    "datetime.time": _time,
    "datetime.timedelta": lambda value: (value.days, value.seconds, value.microseconds),
    "datetime.timezone": lambda value: value.__getinitargs__(),
    "decimal.Decimal": _text,
    "fractions.Fraction": lambda value: (value.numerator, value.denominator),
    "pathlib.PosixPath": _text,
    "pathlib.PurePosixPath": _text,
    "pathlib.PureWindowsPath": _text,
    "pathlib.WindowsPath": _text,
    "re.Pattern": lambda value: (value.pattern, value.flags),
    "types.GenericAlias": lambda value: (value.__origin__, value.__args__),
    "types.UnionType": lambda value: value.__args__,
    "uuid.UUID": _text,
    "zoneinfo.ZoneInfo": lambda value: (value.key,),
}

# pickle writes these itself, so they are met here only as the bases of other classes.
_PRIMITIVE: dict[str, Callable[[Any], Fields]] = {
    "builtins.bytearray": lambda value: (bytes(value),),
    "builtins.bytes": lambda value: (bytes(memoryview(value)),),
    "builtins.dict": _nothing,
    "builtins.float": lambda value: (float.__float__(value),),
    "builtins.frozenset": lambda value: (list(value),),
    "builtins.int": lambda value: (int.__int__(value),),
    "builtins.list": _nothing,
    "builtins.set": lambda value: (list(value),),
    "builtins.str": lambda value: (str.__str__(value),),
    "builtins.tuple": lambda value: (list(value),),
}

_NONE_TYPE = "types.NoneType"  # `types` lacks this name before Python 3.10.
_SHARED_CLASSES = {*_PLAIN, "pathlib.Path", "pathlib.PurePath"}


def name_of(cls: type) -> str:
    """The public name of a standard class: `pathlib.Path`, though 3.13 has `pathlib._local`."""
    return f"{str(getattr(cls, '__module__', '')).partition('.')[0]}.{cls.__name__}"


def may_cross(cls: type) -> bool:
    """Whether any instance of exactly this class crosses by copy or by name."""
    name = name_of(cls)
    nameable = issubclass(cls, (type, type(len), type(Ellipsis), type(NotImplemented)))
    return nameable or name in _PLAIN or name in _PRIMITIVE or cls in (bool, type(None))


def take_apart(value: Any, *, subclasses: bool) -> tuple[str, Fields] | None:
    """Return the plain type and fields of `value`, if it has any. A container's items follow."""
    for cls in type(value).__mro__ if subclasses else (type(value),):
        name = name_of(cls)
        fields = _PLAIN.get(name) or _PRIMITIVE.get(name)
        if fields is not None and _is_portable(value):
            return name, fields(value)
    return None


def put_together(name: str, fields: Fields) -> Any:
    if name in ("datetime.datetime", "datetime.time"):
        return find(name)(*fields[:-1], fold=fields[-1])
    if name == "types.UnionType":
        if any(issubclass(type(field), Proxy) for field in fields):
            return find("typing.Union")[fields]  # `|` would send the question back.
        return reduce(or_, fields)
    return find("re.compile" if name == "re.Pattern" else name)(*fields)


def shared_name(value: Any) -> str | None:
    """The name of something that both processes have, such as `float`, `len` or `Decimal`."""
    if value is Ellipsis or value is NotImplemented:
        return f"builtins.{value!r}"
    if value is type(None):
        return _NONE_TYPE
    if isinstance(value, (type, type(len))):
        name = value.__name__
        if getattr(sys.modules["builtins"], name, None) is value:
            # `print` and `open` act on the process that they come from.
            return None if name in ("print", "open", "input") else f"builtins.{name}"
        if isinstance(value, type) and name_of(value) in _SHARED_CLASSES:
            return name_of(value)
    return None


def find(name: str) -> Any:
    if name == _NONE_TYPE:
        return type(None)
    module, _, attribute = name.partition(".")
    return getattr(import_module(module), attribute)
