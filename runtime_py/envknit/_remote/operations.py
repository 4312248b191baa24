"""What one process does to its own objects when the other asks."""

from __future__ import annotations

import builtins
import operator
import os
import sys
from collections.abc import Callable
from importlib import import_module
from types import BuiltinMethodType, FunctionType, MethodDescriptorType, MethodType, ModuleType
from typing import Any

from . import arrays, rich_arrays
from .bindings import Bindings
from .encoder import Fetched
from .proxy import ARITHMETIC, COMPARISONS, RICH, Proxy


def _call(target: Any, method: str | None, kwargs: dict[str, Any] | None, *args: Any) -> Any:
    function = target if method is None else getattr(target, method)
    if kwargs is None:
        return function(*args)
    # Some extensions recognise a keyword by its address, as they may for names in source code.
    return function(*args, **{sys.intern(name): value for name, value in kwargs.items()})


def _attribute(owner: Any, name: str) -> tuple[Any, bool]:
    """Return an attribute, and whether it is an ordinary method of the owner's class."""
    value = getattr(owner, name)
    is_method = (
        type(value) in (MethodType, BuiltinMethodType)
        and value.__self__ is owner
        and type(getattr(type(owner), name, None)) in (FunctionType, MethodDescriptorType)
    )
    return value, is_method


def binding(watched: Bindings, module: Any, name: str) -> tuple[Any, int | None]:
    """Return a module's attribute or submodule, and the epoch for which it may be remembered."""
    try:
        value = getattr(module, name)
    except AttributeError as missing:
        # Importing `__main__` would run a program.
        if name.startswith("__") or not hasattr(module, "__path__"):
            raise
        submodule = f"{module.__name__}.{name}"
        try:
            value = import_module(submodule)
        except ModuleNotFoundError as error:
            if error.name != submodule:
                raise
            raise missing from None
    lasting = callable(value) or isinstance(value, ModuleType)
    if lasting and isinstance(module, ModuleType) and vars(module).get(name) is value:
        return value, watched.watch(vars(module), name, value)
    return value, None


def _signature(function: Any) -> list[tuple[Any, ...]] | None:
    import inspect

    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        (each.name, each.kind.name, *([] if each.default is each.empty else [each.default]))
        for each in parameters
    ]


def _exit(manager: Any, error: BaseException | None) -> Any:
    if error is None:
        return type(manager).__exit__(manager, None, None, None)
    try:
        raise error  # Managers expect it to be the current exception, with a traceback.
    except BaseException:
        return type(manager).__exit__(manager, type(error), error, error.__traceback__)


def _binary(name: str, function: Callable[..., Any], *, reflected: bool = False) -> Any:
    def apply(own: Any, other: Any, *modulus: Any) -> Any:
        if isinstance(other, Proxy):
            # The asking side tries the other operand itself. Doing so here would never end.
            method = getattr(type(own), f"__{name}__", None)
            result = NotImplemented if method is None else method(own, other, *modulus)
            if result is NotImplemented and other._envknit_traits & RICH:
                rich_arrays.refuse_beside_array(own)
            return result
        return function(other, own) if reflected else function(own, other, *modulus)

    return apply


def _import(module: str, name: str) -> Callable[..., Any]:
    return lambda *args: getattr(import_module(module), name)(*args)


OPERATIONS: dict[str, Callable[..., Any]] = {
    "array": arrays.pack,
    "attribute": _attribute,
    "call": _call,
    "enter": lambda manager: type(manager).__enter__(manager),
    "exit": _exit,
    "fetch": Fetched,
    "fspath": os.fspath,
    "instancecheck": lambda cls, value: isinstance(value, cls),
    "module": import_module,
    "ping": lambda: None,
    "signature": _signature,
    "subclasscheck": lambda cls, other: issubclass(other, cls),
    "ufunc": rich_arrays.apply_ufunc,
    "divmod": _binary("divmod", divmod),
    "rdivmod": _binary("rdivmod", divmod, reflected=True),
}
for _name in (
    *("abs", "bool", "bytes", "complex", "delattr", "dir", "float", "format", "getattr", "hash"),
    *("int", "iter", "len", "next", "repr", "reversed", "round", "setattr", "str"),
):
    OPERATIONS[_name] = getattr(builtins, _name)
for _name in ("contains", "delitem", "getitem", "index", "invert", "neg", "pos", "setitem"):
    OPERATIONS[_name] = getattr(operator, _name)
for _name in ("ceil", "floor", "trunc"):
    OPERATIONS[_name] = _import("math", _name)
for _name in ("copy", "deepcopy"):
    OPERATIONS[_name] = _import("copy", _name)
for _name in (*COMPARISONS, *(f"i{name}" for name in ARITHMETIC)):
    OPERATIONS[_name] = _binary(_name, getattr(operator, f"__{_name}__"))
for _name in ARITHMETIC:
    _function = pow if _name == "pow" else getattr(operator, f"__{_name}__")
    OPERATIONS[_name] = _binary(_name, _function)
    OPERATIONS[f"r{_name}"] = _binary(f"r{_name}", _function, reflected=True)
