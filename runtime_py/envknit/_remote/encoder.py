"""Turning values into messages: plain ones by copy, all others by reference.

pickle carries the primitives, at the speed of C and with their sharing and cycles. Everything
else is written as a call of one marker with a tag and fields, and the reader resolves no other
name. So no class of a library is ever looked up, imported or run on the side that receives it.
"""

from __future__ import annotations

import copyreg
import pickle
from collections import deque
from collections.abc import Collection
from contextlib import suppress
from enum import Enum
from importlib import import_module
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from .._transport.lane import PROTOCOL
from . import arrays, errors, values
from .arrays import Raw
from .proxy import NDARRAY, RICH, Proxy, libraries_of, traits_of
from .scalars import Scalar, overridden_methods, plain_value

if TYPE_CHECKING:
    from .link import Link

# pickle insists on something importable, and this package has another name in a worker. The
# function is never called; it was chosen because no program has a reason to pass it around.
_MARKER = copyreg.constructor

Reduction = Any

# numpy's booleans, numbers and strings.
_SIMPLE_KINDS = "biufcSU"


class _Facts:
    """What the encoder needs to know about a class."""

    def __init__(self, cls: type) -> None:
        self.cls = cls  # Holding the class keeps its id from being given to another.
        self.traits = traits_of(cls)
        self.libraries = libraries_of(cls)
        self.is_scalar = arrays.numpy_base(cls) == "generic"
        self.overridden = overridden_methods(cls)
        # Whether all its instances stay in a worker, and leave nothing but a proxy.
        self.is_opaque = not (
            values.may_cross(cls)
            or self.overridden is not None
            or issubclass(cls, (Proxy, BaseException, Fetched, Raw))
        )


_FACTS: dict[int, _Facts] = {}


class Fetched:
    """A result that is to be copied whole."""

    def __init__(self, value: object, has_numpy: bool) -> None:
        self.value = value
        self.has_numpy = has_numpy


class _Reference:
    """Asks for a proxy of something that would otherwise be copied."""

    def __init__(self, value: object) -> None:
        self.value = value


class _Chunks(list):  # type: ignore[type-arg]
    """A file that keeps what is written, so that large `bytes` are not copied on their way."""

    write = list.append


def _facts(cls: type) -> _Facts:
    facts = _FACTS.get(id(cls))  # A class need not be hashable.
    if facts is None:
        if len(_FACTS) > 1000:  # Some libraries make classes without end.
            _FACTS.clear()
        facts = _FACTS[id(cls)] = _Facts(cls)
    return facts


def shortcut(link: Link, value: Any) -> tuple[Any, ...] | None:
    """The tag and fields of a worker's object or numpy scalar: the commonest results by far."""
    facts = _facts(type(value))
    if facts.is_scalar:
        dtype = value.dtype
        item = value.item() if dtype.kind in _SIMPLE_KINDS else None
        if type(item) in (int, float, complex):
            return "scalar", item, dtype.str
        if type(item) in (bool, bytes, str):
            return "same", item
    if not facts.is_opaque:
        return None
    return "proxy", link.endpoint.export(value), id(value), facts.traits, facts.libraries


def _tagged(*fields: object) -> Reduction:
    return _MARKER, fields


def _container(name: str, fields: object, value: Any) -> Reduction:
    # Items follow the empty container, which is how pickle lets one hold itself.
    items = iter(value) if isinstance(value, (list, deque)) else None
    pairs = iter(value.items()) if isinstance(value, dict) else None
    return _MARKER, ("plain", name, fields), None, items, pairs


class Encoder(pickle.Pickler):
    """Writes one message."""

    def __init__(self, link: Link) -> None:
        self.body = _Chunks()
        super().__init__(self.body, PROTOCOL)
        self.link = link
        self.buffers: list[memoryview] = []
        self.exported: list[int] = []
        self.returned: list[Proxy] = []

    def reducer_override(self, value: Any) -> Reduction:
        if value is _MARKER:
            return NotImplemented
        cls = type(value)
        if issubclass(cls, Proxy):
            return self._proxy(value)
        if cls is Raw:
            self.buffers.append(value.view)
            return _tagged("raw", len(self.buffers) - 1)
        if cls is _Reference:
            return self._reference(value.value)
        if issubclass(cls, Scalar):
            if (
                value._envknit_original is not None
                and value._envknit_link.endpoint is self.link.endpoint
            ):
                return self._proxy(value._envknit_original)
            return _tagged("numpy_scalar", plain_value(value), value._envknit_dtype)
        if issubclass(cls, BaseException):
            return self._exception(value)
        if issubclass(cls, type) and issubclass(value, BaseException):
            return self._exception_class(value)
        name = values.shared_name(value)
        if name is not None:
            return _tagged("shared", name)
        return self._object(value)

    def _object(self, value: Any) -> Reduction:
        # The host's arrays and subclasses go in as copies, because a library's C code needs the
        # real thing. The worker's stay where their methods are.
        if self.link.endpoint.is_host:
            # A copy of an array with labels or units would lose them.
            is_rich = _facts(type(value)).traits & RICH
            return (None if is_rich else self._copy(value)) or self._reference(value)
        fields = shortcut(self.link, value)
        if fields is not None:
            if fields[0] == "proxy":
                self.exported.append(fields[1])
            return _tagged(*fields)
        overridden = _facts(type(value)).overridden
        if overridden is not None:
            return _tagged("copy_of", _Reference(value), plain_value(value), overridden)
        plain = values.take_apart(value, subclasses=False)
        return self._reference(value) if plain is None else _container(*plain, value)

    def _copy(self, value: Any) -> Reduction:
        cls = type(value)
        base = arrays.numpy_base(cls)
        if base == "ndarray":
            return _tagged("array", *arrays.pack(value))
        if base == "generic":
            if value.dtype.kind in _SIMPLE_KINDS and arrays.numpy_base(type(value.item())) is None:
                return _tagged("numpy_scalar", value.item(), value.dtype.str)
            return _tagged("element", value.__array__())
        if base == "dtype":
            return _tagged("dtype", arrays.describe_dtype(value))
        if issubclass(cls, type) and value.__module__ == "numpy" and arrays.numpy_base(value):
            return _tagged("numpy_class", value.__name__)
        if cls is memoryview:
            flat = value.cast("B") if value.c_contiguous and value.nbytes else value.tobytes()
            return _tagged("memoryview", Raw(memoryview(flat)), value.format, value.shape)
        if issubclass(cls, tuple) and hasattr(cls, "_fields"):
            return _tagged("namedtuple", cls.__name__, tuple(cls._fields), tuple(value))
        plain = values.take_apart(value, subclasses=True)
        return plain and _container(*plain, value)

    def _export(self, value: object) -> int:
        token = self.link.endpoint.export(value)
        self.exported.append(token)
        return token

    def _reference(self, value: object) -> Reduction:
        facts = _facts(type(value))
        return _tagged("proxy", self._export(value), id(value), facts.traits, facts.libraries)

    def _proxy(self, proxy: Proxy) -> Reduction:
        link, token = proxy._envknit_link, proxy._envknit_token
        if link.endpoint is self.link.endpoint:
            if type(token) is tuple:
                return _tagged("method", *token)
            self.returned.append(proxy)
            return _tagged("own", len(self.returned) - 1)
        # The object belongs to another worker. Its arrays are copied across, and the host relays
        # the rest.
        link.endpoint.check_open()
        if proxy._envknit_traits & (NDARRAY | RICH) == NDARRAY:
            return _tagged("array", *link.request("array", proxy))
        return self._reference(proxy)

    def _exception(self, error: BaseException) -> Reduction:
        origin = vars(error).get("_envknit_origin")
        args, state = errors.describe(error)
        if origin is not None and origin._envknit_link.endpoint is self.link.endpoint:
            return _tagged("own_exception", origin, state["remote_traceback"])
        # A callback's exception is to come back as itself. A worker's builtin one is complete
        # without its original, and stays picklable that way.
        if self.link.endpoint.is_host or not errors.is_builtin(type(error)):
            state["_envknit_origin"] = _Reference(error)
        return _tagged("exception", type(error), args, state)

    def _exception_class(self, cls: type) -> Reduction:
        endpoint = self.link.endpoint
        if vars(cls).get("_envknit_endpoint") is endpoint:
            return _tagged("own_class", vars(cls)["_envknit_token"])
        # The class is kept for good, like the stand-in that the other process makes for it.
        endpoint.exception_classes[id(cls)] = cls
        bases = [base for base in cls.__bases__ if issubclass(base, BaseException)]
        return _tagged("exception_class", id(cls), str(cls.__module__), cls.__qualname__, bases)


class FetchEncoder(Encoder):
    """Writes a result that leaves nothing behind a proxy."""

    def __init__(self, link: Link, has_numpy: bool) -> None:
        super().__init__(link)
        self.has_numpy = has_numpy

    def _object(self, value: Any) -> Reduction:
        cls = type(value)
        base = arrays.numpy_base(cls)
        if base == "generic" and value.dtype.kind in _SIMPLE_KINDS:
            return _tagged("same", _python_item(value))
        if base is not None and not self.has_numpy:
            return _tagged("same", str(value) if base == "dtype" else value.tolist())
        if issubclass(cls, Enum):
            return _tagged("same", value.value)
        if _is_missing_date(value):
            return _tagged("same", None)
        return self._copy(value) or self._convert(value)

    def _convert(self, value: Any) -> Reduction:
        """Copy a library's object by the standard protocol that it follows."""
        cls = type(value)
        if hasattr(cls, "keys") and hasattr(cls, "items"):
            mapping = dict(value.items())
            if len(mapping) != len(value.keys()):
                raise TypeError(f"cannot fetch this {cls.__name__} as a dict: its keys repeat")
            return _container("builtins.dict", (), mapping)
        if hasattr(cls, "__dataclass_fields__"):
            fields = import_module("dataclasses").fields(value)
            return _container("builtins.dict", (), {f.name: getattr(value, f.name) for f in fields})
        if hasattr(cls, "__array__") or hasattr(cls, "__array_interface__"):
            packed = arrays.pack(value)
            if self.has_numpy:
                return _tagged("array", *packed)
            return _tagged("same", arrays.unpack(*packed).tolist())
        with suppress(TypeError):
            return _tagged("same", memoryview(value).tobytes())
        if isinstance(value, Collection):
            return _container("builtins.list", (), list(value))
        if isinstance(value, SimpleNamespace):
            return _container("builtins.dict", (), vars(value))
        raise TypeError(
            f"cannot fetch a {cls.__module__}.{cls.__qualname__}: it has no plain form. "
            "Convert it in the worker first, with one of its own methods or with list()"
        )


def _python_item(scalar: Any) -> object:
    # The item of a long double is a long double again.
    return {"f": float, "c": complex}.get(scalar.dtype.kind, type(scalar).item)(scalar)


def _is_missing_date(value: Any) -> bool:
    """A date that differs from itself, as pandas' NaT does, has no fields to copy."""
    is_date = any(values.name_of(base) == "datetime.date" for base in type(value).__mro__)
    return is_date and bool(value != value)
