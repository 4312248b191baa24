"""Reading what the encoder wrote. Each tag is a method here."""

from __future__ import annotations

import pickle
from collections import namedtuple
from collections.abc import Sequence
from functools import lru_cache
from typing import IO, TYPE_CHECKING, Any
from weakref import ref

from . import arrays, errors, values
from .arrays import Raw
from .proxy import Proxy, make_proxy, proxy_class
from .scalars import copy_of, numpy_number

if TYPE_CHECKING:
    from .link import Link


class _Unpickler(pickle.Unpickler):
    decoder: Decoder

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) != ("copyreg", "constructor"):
            raise pickle.UnpicklingError(f"a message may not name {module}.{name}")
        return self.decoder.build


@lru_cache(maxsize=256)
def _namedtuple_class(name: str, fields: tuple[str, ...]) -> Any:
    return namedtuple(name if name.isidentifier() else "Record", fields, rename=True)


class Decoder:
    """Reads one message."""

    def __init__(self, link: Link, buffers: Sequence[memoryview], own: Sequence[object]) -> None:
        self._link = link
        self._buffers = buffers
        self._own = own

    def read(self, body: IO[bytes]) -> Any:
        unpickler = _Unpickler(body)
        unpickler.decoder = self
        return unpickler.load()

    def build(self, tag: str, *fields: Any) -> Any:
        return getattr(self, tag)(*fields)

    array = staticmethod(arrays.unpack)
    copy_of = staticmethod(copy_of)
    method = staticmethod(getattr)
    plain = staticmethod(values.put_together)
    shared = staticmethod(values.find)

    def same(self, value: object) -> object:
        return value

    def raw(self, index: int) -> Raw:
        return Raw(self._buffers[index])

    def own(self, index: int) -> object:
        return self._own[index]

    def proxy(self, token: int, identity: int, traits: int, libraries: tuple[str, ...]) -> Proxy:
        # Each object has one proxy, so that `is` holds. While that proxy lives, so does its object,
        # whose id therefore cannot have passed to another.
        link = self._link
        known = link.proxies.get(identity)
        proxy: Proxy | None = None if known is None else known()
        if proxy is None:
            proxy = make_proxy(proxy_class(traits, libraries), link, token, identity)
            link.proxies[identity] = ref(proxy)
        else:
            link.endpoint.release(token)
        return proxy

    def scalar(self, value: complex, dtype: str) -> object:
        return numpy_number(self._link, value, dtype)

    def numpy_scalar(self, value: object, dtype: str | None) -> object:
        numpy = arrays.load_numpy() if dtype else None
        return value if numpy is None else numpy.dtype(dtype).type(value)

    def element(self, array: Any) -> object:
        return array[()]

    def dtype(self, description: object) -> object:
        return values.find("numpy.dtype")(description)

    def numpy_class(self, name: str) -> object:
        # numpy 2 renamed `bool_`, and kept the old name.
        return values.find("numpy.bool_" if name == "bool" else f"numpy.{name}")

    def memoryview(self, raw: Raw, code: Any, shape: tuple[int, ...]) -> object:
        try:
            return raw.view.cast(code, shape)
        except (TypeError, ValueError):  # memoryview cannot cast to that; the bytes are the same.
            return raw.view

    def namedtuple(self, name: str, fields: tuple[str, ...], items: tuple[Any, ...]) -> object:
        return _namedtuple_class(name, fields)(*items)

    def exception(self, cls: type, args: tuple[Any, ...], state: dict[str, Any]) -> BaseException:
        error = errors.construct(cls, args)
        errors.restore(error, state)
        return error

    def own_exception(self, error: BaseException, remote_traceback: str) -> BaseException:
        vars(error)["remote_traceback"] = remote_traceback
        return error

    def exception_class(self, token: int, module: str, qualname: str, bases: list[type]) -> type:
        endpoint = self._link.endpoint
        if token not in endpoint.stand_ins:
            cls: Any = errors.stand_in(module, qualname, bases)
            if not errors.is_builtin(cls):
                cls._envknit_endpoint, cls._envknit_token = endpoint, token
            endpoint.stand_ins.setdefault(token, cls)  # The first thread's class is everyone's.
        return endpoint.stand_ins[token]

    def own_class(self, token: int) -> type:
        return self._link.endpoint.exception_classes[token]
