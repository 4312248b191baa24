"""A library's numbers and strings as Python's, so that they format and serialise like any other.

Each keeps its library's attributes, and goes back to a worker as the type that it came as.
"""

from __future__ import annotations

import builtins
from enum import Enum
from functools import lru_cache
from types import MethodDescriptorType, WrapperDescriptorType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .link import Link
    from .proxy import Proxy

_BASES = (int, float, complex, str, bytes)
# Overriding these does not change how a value behaves once it is made.
_MACHINERY = ("__getattribute__", "__getnewargs__", "__sizeof__")


class Scalar:
    # These attributes stay None in an instance that other code made, as `statistics.mean` does by
    # calling its arguments' type.
    _envknit_link: Link | None = None
    # A numpy number is described by its type. Any other has an original in the worker.
    _envknit_dtype: str | None = None
    _envknit_original: Proxy | None = None

    def __getattr__(self, name: str) -> Any:
        if name in ("item", "tolist") and self._envknit_dtype:
            return lambda: plain_value(self)
        if name.startswith("_") or self._envknit_link is None:
            raise AttributeError(name)
        return self._envknit_link.request("getattr", self, name)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return type(self).__bases__[1], (plain_value(self),)


def plain_value(scalar: Any) -> Any:
    """The value of a number or string as its builtin type, whatever its class overrides."""
    base: Any = next(base for base in _BASES if isinstance(scalar, base))
    fields = base.__getnewargs__(scalar)
    return base(*fields)


def overridden_methods(cls: type) -> tuple[str, ...] | None:
    """For a subclass of a number or string, the methods that it changes. Otherwise None."""
    base = next((base for base in _BASES if issubclass(cls, base)), cls)
    if cls in (base, bool) or issubclass(cls, Enum):  # Members are told apart by identity.
        return None
    return tuple(
        name
        for name, method in vars(base).items()
        if isinstance(method, (MethodDescriptorType, WrapperDescriptorType))
        and name not in _MACHINERY
        and getattr(cls, name) is not method
    )


def _forward(base: type, name: str) -> Any:
    def method(self: Scalar, /, *args: object, **kwargs: object) -> Any:
        if self._envknit_link is None:
            return getattr(base, name)(self, *args, **kwargs)
        return self._envknit_link.request("call", self, name, kwargs, *args)

    return method


@lru_cache(maxsize=256)
def _class(base_name: str, overridden: tuple[str, ...]) -> Any:
    base = getattr(builtins, base_name)
    namespace = {"__module__": "envknit", "__hash__": base.__hash__}
    namespace.update({name: _forward(base, name) for name in overridden})
    return type(base.__name__, (Scalar, base), namespace)


def numpy_number(link: Link, value: complex, dtype: str) -> Scalar:
    scalar: Scalar = _class(type(value).__name__, ())(value)
    scalar._envknit_link, scalar._envknit_dtype = link, dtype
    return scalar


def copy_of(original: Proxy, value: object, overridden: tuple[str, ...]) -> Scalar:
    scalar: Scalar = _class(type(value).__name__, overridden)(value)
    scalar._envknit_link, scalar._envknit_original = original._envknit_link, original
    return scalar
