"""Tells which unit an object came from."""

from __future__ import annotations

from types import FunctionType, ModuleType

from envknit._routing.askers import owner_of
from envknit._routing.state import loaded
from envknit._routing.units import Locked, with_copies

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any

    from envknit._routing.routes import Claim, Routes


_globals_of: Callable[[object], dict[str, Any]] = vars(ModuleType)["__dict__"].__get__
_module_of_class: Callable[[object], object] = vars(type)["__module__"].__get__


def unit_of(routes: Routes, thing: object) -> Locked | None:
    """The unit that defined a module, function or class."""
    if isinstance(thing, (ModuleType, FunctionType)):
        namespace = thing.__globals__ if isinstance(thing, FunctionType) else namespace_of(thing)
        owner = owner_of(routes, namespace)
        if isinstance(owner, Locked):
            return owner
    name = getattr(thing, "__name__" if isinstance(thing, ModuleType) else "__module__", None)
    claim = routes.claim(name) if isinstance(name, str) else None
    if claim is None or not isinstance(name, str):
        return None
    return _holder(routes, claim, name, thing)


def _holder(routes: Routes, claim: Claim, name: str, thing: object) -> Locked | None:
    """`__module__` is only a name, so look for the version that really holds the object."""
    modules = {
        unit: module
        for unit in with_copies(claim.units)
        if (module := loaded(unit, name)) is not None
    }
    path = str(getattr(thing, "__qualname__", "")).split(".")
    for unit, found in modules.items():
        for part in path if found is not thing else ():
            found = getattr(found, "__dict__", {}).get(part)
        if found is thing:
            return unit
    # A class made in a function is known by its methods, or else by its bases.
    for base in thing.__mro__ if isinstance(thing, type) else ():
        for member in list(vars(base).values()):
            function = member.__func__ if type(member) in (classmethod, staticmethod) else member
            if type(function) is FunctionType:
                owner = owner_of(routes, function.__globals__)
                if isinstance(owner, Locked) and owner.original in claim.units:
                    return owner
    for unit, module in modules.items():
        if any(value is thing for value in list(getattr(module, "__dict__", {}).values())):
            return unit
    return None


def held_by(routes: Routes, namespace: dict[str, Any]) -> tuple[set[Locked], set[str]]:
    """What a module's globals came from: packages with rivals, and modules of no package."""
    units, others = set(), set()
    for value in list(namespace.values()):
        kind = type(value)
        if kind is FunctionType or issubclass(kind, type):
            name = _module_name(value)
        elif issubclass(kind, ModuleType):
            name = namespace_of(value).get("__name__")
        else:
            continue
        if type(name) is str and name != namespace.get("__name__"):
            claim = routes.claim(name)
            if claim is None or not claim.units:
                others.add(name)
            elif len(claim.units) > 1 and (unit := unit_of(routes, value)):
                units.add(unit)
    return units, others


def subject_of(routes: Routes, frame: FrameType, claim: Claim, name: str) -> Locked | None:
    """The unit of `cls`, where `frame` evaluates `sys.modules[cls.__module__]`."""
    for value in list(frame.f_locals.values()):
        # `type()` runs none of the value's code, where `isinstance()` may wake a lazy proxy.
        kind = type(value)
        if (kind is FunctionType or issubclass(kind, type)) and _module_name(value) is name:
            unit = unit_of(routes, value)
            if unit and unit.original in claim.units:
                return unit
    return None


def closed_over(routes: Routes, frame: FrameType, claim: Claim) -> Locked | None:
    """The unit whose module a lazy loader's `__getattr__` was made for.

    Such a function lives in a helper package, and knows the module by its `__name__` or as `self`.
    """
    code = frame.f_code
    if code.co_name not in ("__getattr__", "__getattribute__"):
        return None
    values = frame.f_locals
    if issubclass(type(values.get("self")), ModuleType):
        owner = owner_of(routes, namespace_of(values["self"]))
        return owner if isinstance(owner, Locked) and owner.original in claim.units else None
    for name in (values.get(variable) for variable in code.co_freevars):
        for unit in with_copies(claim.units) if type(name) is str else ():
            module = loaded(unit, str(name))
            namespace = namespace_of(module)
            hook = getattr(namespace.get("__getattr__"), "__code__", None)
            if hook is code and namespace.get("__name__") is name:
                return unit
    return None


def namespace_of(module: object) -> dict[str, Any]:
    """A module's globals, or nothing for another object. Asking a lazy module would load it."""
    return _globals_of(module) if issubclass(type(module), ModuleType) else {}


def _module_name(thing: Any) -> object:
    if type(thing) is FunctionType:
        return thing.__module__
    # The metaclass is bypassed, since it could run any code. A native class has its module in its
    # name.
    try:
        return _module_of_class(thing)
    except AttributeError:
        return None
