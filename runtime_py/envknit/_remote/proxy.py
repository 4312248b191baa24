"""Proxies for objects of the other process."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import lru_cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

from . import arrays, rich_arrays
from .errors import WorkerError

if TYPE_CHECKING:
    from .link import Link

ARITHMETIC = (
    *("add", "sub", "mul", "matmul", "truediv", "floordiv", "mod", "pow"),
    *("lshift", "rshift", "and", "or", "xor"),
)
COMPARISONS = ("eq", "ne", "lt", "le", "gt", "ge")

# A proxy has each of these only if its object does, so that `callable`, `Iterable` and the like
# answer truly.
_PROTOCOLS = (
    *("call", "hash", "len", "iter", "next", "reversed", "contains"),
    *("getitem", "setitem", "delitem", "enter", "exit", "fspath", "bytes"),
    *("int", "float", "complex", "index", "round", "trunc", "floor", "ceil"),
    *("neg", "pos", "abs", "invert", "instancecheck", "subclasscheck", "array"),
)
_BITS = {name: 1 << index for index, name in enumerate(_PROTOCOLS)}
_MODULE = 1 << len(_PROTOCOLS)
NDARRAY = _MODULE << 1
_MASKED = NDARRAY << 1
_MATRIX = _MASKED << 1
# A rich object cannot be copied without loss.
RICH = _MATRIX << 1

# These hand out addresses, or make a library act on a proxy as if it were the object.
_NOT_FORWARDED = ("__array", "__arrow_c", "__cuda_array", "__dlpack", "__buffer", "_envknit_")


def traits_of(cls: type) -> int:
    """Return the set of protocols that instances of `cls` follow, as bits."""
    if issubclass(cls, Proxy):
        return cls._envknit_traits
    members: dict[str, object] = {}
    for base in reversed(cls.__mro__):
        members.update(vars(base))
    traits = sum(bit for name, bit in _BITS.items() if members.get(f"__{name}__") is not None)
    if "__array_interface__" in members:
        traits |= _BITS["array"]
    if issubclass(cls, type):
        traits |= _BITS["getitem"]  # A generic class takes parameters.
    if issubclass(cls, ModuleType):
        traits |= _MODULE
    if arrays.numpy_base(cls) == "ndarray":
        traits |= NDARRAY | _BITS["bytes"]
    if rich_arrays.is_rich(cls):
        traits |= RICH
    return traits | {"MaskedArray": _MASKED, "matrix": _MATRIX}.get(
        arrays.subclass_of(cls) or "", 0
    )


def libraries_of(cls: type) -> tuple[str, ...]:
    """The packages that must not be handed a proxy of this class."""
    return cls._envknit_libraries if issubclass(cls, Proxy) else rich_arrays.libraries_of(cls)


class Proxy:
    """An object that lives in the other process. Whatever is done to it is done there."""

    __slots__ = (
        "__weakref__",
        "_envknit_identity",
        "_envknit_link",
        "_envknit_methods",
        "_envknit_token",
    )
    __module__ = "envknit"

    _envknit_identity: int
    _envknit_link: Link
    _envknit_methods: frozenset[str]
    _envknit_token: Any
    _envknit_traits = 0
    _envknit_libraries: tuple[str, ...] = ()

    def __getattr__(self, name: str) -> Any:
        if name.startswith(_NOT_FORWARDED):
            raise AttributeError(f"a proxy does not forward {name!r}")
        link = self._envknit_link
        if name in self._envknit_methods and not link.endpoint.closed:
            return make_proxy(_Method, link, (self, name))
        if name == "__signature__":
            return _signature(link.request("signature", self))
        value, is_method = link.request("attribute", self, name)
        if is_method:
            _set_methods(self, self._envknit_methods | {name})
        return value

    def __setattr__(self, name: str, value: object) -> None:
        _set_methods(self, self._envknit_methods - {name})
        self._envknit_link.request("setattr", self, name, value)

    def __repr__(self) -> str:
        try:
            return str(self._envknit_link.request("repr", self))
        except WorkerError as error:  # Debuggers and test reports ask at any time.
            return f"<proxy: {error}>"

    def __reduce_ex__(self, protocol: object) -> Any:
        raise TypeError("a proxy cannot be pickled; copy its value with envknit.fetch() first")

    def __deepcopy__(self, memo: object) -> Any:
        return self._envknit_link.request("deepcopy", self)

    def __del__(self) -> None:
        if self._envknit_link.endpoint.closed:  # At exit, this module's globals may be gone too.
            return
        # In a cycle, finalisers that run after this one may still use the proxy. An object made
        # now is not part of that collection, and goes only when the proxy really does.
        claim = _Claim()
        claim.link, claim.token = self._envknit_link, self._envknit_token
        claim.identity = self._envknit_identity
        _set_identity(self, claim)

    if TYPE_CHECKING:

        def __call__(self, *args: Any, **kwargs: Any) -> Any: ...


class _Claim:
    """The right to an object of the other process, given up when this is freed."""

    __slots__ = ("identity", "link", "token")

    identity: int
    link: Link
    token: int

    def __del__(self) -> None:
        known = self.link.proxies.get(self.identity)
        if known is not None and known() is None:
            self.link.proxies.pop(self.identity, None)
        self.link.endpoint.release(self.token)


class _Namespace:
    """Gives instances a dict, which `_namespace_of` reaches however `__dict__` is overridden."""


class ModuleProxy(Proxy, _Namespace):
    """A module in a worker. Its submodules are imported when they are first asked for."""

    __module__ = "envknit"

    def __getattr__(self, name: str) -> Any:
        if name.startswith(_NOT_FORWARDED):
            raise AttributeError(f"a proxy does not forward {name!r}")
        link = self._envknit_link
        value, epoch = link.request("binding", self, name)
        if epoch is not None:
            # Functions, classes and modules are kept here, so `np.add(1, 2)` is one round trip.
            link.endpoint.known_bindings.remember(_namespace_of(self), name, value, epoch)
        return value


_namespace_of = vars(_Namespace)["__dict__"].__get__


def _forward(operation: str) -> Callable[..., Any]:
    def method(self: Proxy, *args: object) -> Any:
        return self._envknit_link.request(operation, self, *args)

    return method


def _call(self: Proxy, /, *args: object, **kwargs: object) -> Any:
    link = self._envknit_link
    token = self._envknit_token
    # A flat request can take the short way in `messages.write`.
    target = token if type(token) is tuple else (self, None)
    return link.endpoint.request(link, ("call", *target, kwargs or None, *args))


def _exit(self: Proxy, kind: object, error: object, traceback: object) -> Any:
    return self._envknit_link.request("exit", self, error)


def _array(self: Proxy, dtype: object = None, copy: bool | None = None) -> Any:
    if copy is False:
        raise ValueError("an array in another process cannot be used without a copy")
    array = arrays.unpack(*self._envknit_link.request("array", self))
    return array if dtype is None else array.astype(dtype, copy=False)


def _array_ufunc(self: Proxy, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
    """Without this, numpy would compute on the bare numbers."""
    rich = [each for each in inputs if isinstance(each, Proxy) and each._envknit_traits & RICH]
    outputs = keywords.get("out", ())
    is_remote = any(isinstance(each, Proxy) for each in outputs)
    if not is_remote and not (rich and getattr(arrays.load_numpy(), ufunc.__name__, None) is ufunc):
        rich_arrays.check_alone(ufunc.__name__, rich)
        copies = [
            _array(each) if hasattr(type(each), "__array__") and isinstance(each, Proxy) else each
            for each in inputs
        ]
        return getattr(ufunc, method)(*copies, **keywords)
    link = (rich or [self])[0]._envknit_link
    if is_remote or not outputs:
        return link.request("ufunc", ufunc.__name__, method, keywords, *inputs)
    del keywords["out"]
    results = link.request("ufunc", ufunc.__name__, method, keywords, *inputs)
    for output, result in zip(outputs, results if len(outputs) > 1 else [results]):  # noqa: B905 (a worker may be Python 3.8)
        output[...] = result
    return outputs if len(outputs) > 1 else outputs[0]


def _guard(method: Any) -> Callable[..., Any]:
    def guarded(self: Proxy, *args: object, **kwargs: object) -> Any:
        rich_arrays.refuse_misreading(self._envknit_libraries, sys._getframe().f_back)
        return method(self, *args, **kwargs)

    return guarded


def _signature(parameters: list[tuple[Any, ...]] | None) -> Any:
    """Libraries read a callback's signature to learn how to call it."""
    from inspect import Parameter, Signature

    if parameters is None:
        raise AttributeError("__signature__")
    return Signature(
        [
            Parameter(name, getattr(Parameter, kind), default=(*default, Parameter.empty)[0])
            for name, kind, *default in parameters
        ]
    )


for _name in (
    *("bool", "str", "format", "dir", "delattr", "copy", "divmod", "rdivmod", *COMPARISONS),
    *(prefix + name for name in ARITHMETIC for prefix in ("", "r", "i")),
):
    setattr(Proxy, f"__{_name}__", _forward(_name))

_SPECIAL: dict[str, Callable[..., Any]] = {"call": _call, "exit": _exit, "array": _array}


def _remote_attribute(name: str) -> Any:
    """For a name that Python would find on the proxy's own class."""
    return property(lambda self: self._envknit_link.request("getattr", self, name))


@lru_cache(maxsize=None)  # noqa: UP033 (a worker may be Python 3.8)
def proxy_class(traits: int, libraries: tuple[str, ...]) -> type[Proxy]:
    base = ModuleProxy if traits & _MODULE else Proxy
    namespace: dict[str, object] = {"__slots__": (), "__hash__": None}
    namespace.update({name: _remote_attribute(name) for name in ("__doc__", "__dict__")})
    namespace.update(__module__="envknit", _envknit_traits=traits, _envknit_libraries=libraries)
    for name, bit in _BITS.items():
        if traits & bit:
            namespace[f"__{name}__"] = _SPECIAL.get(name) or _forward(name)
    if libraries:
        namespace["__getattr__"] = base.__getattr__
        for name in {"__getattr__", "__array__", "__iter__", "__getitem__"} & namespace.keys():
            namespace[name] = _guard(namespace[name])
        # `isinstance` reads this when the type itself does not match.
        namespace["__class__"] = property(_guard(type))
    if traits & (RICH | _MATRIX):
        # numpy leaves an operator to the operand with the higher priority.
        namespace["__array_priority__"] = 1e6
    if traits & _MATRIX:
        # With `__array_ufunc__`, `array * matrix` could not be told from `numpy.multiply`.
        namespace["__array_wrap__"] = lambda _, array, *__: array.view(arrays.load_numpy().matrix)
    elif traits & (RICH | _MASKED) and traits & _BITS["array"]:
        namespace["__array_ufunc__"] = _array_ufunc
    return type(base.__name__, (base,), namespace)


class _Method(Proxy):
    """A method that was seen before. It is looked up when used, which saves a round trip.

    Its token is the owner's proxy and the method's name.
    """

    __slots__ = ()
    __call__ = _call
    __doc__ = _remote_attribute("__doc__")
    __hash__ = _forward("hash")
    _envknit_traits = _BITS["call"] | _BITS["hash"]

    def __del__(self) -> None:
        """Nothing is held for it in the other process."""


# `__setattr__` is forwarded, so the slots are filled through their descriptors.
_set_identity = vars(Proxy)["_envknit_identity"].__set__
_set_link = vars(Proxy)["_envknit_link"].__set__
_set_token = vars(Proxy)["_envknit_token"].__set__
_set_methods = vars(Proxy)["_envknit_methods"].__set__
_NO_METHODS: frozenset[str] = frozenset()


def make_proxy(cls: type[Proxy], link: Link, token: object, identity: int = 0) -> Proxy:
    proxy = object.__new__(cls)
    _set_identity(proxy, identity)
    _set_link(proxy, link)
    _set_token(proxy, token)
    _set_methods(proxy, _NO_METHODS)
    return proxy
