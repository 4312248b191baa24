"""Tells whose code a frame runs, and which unit an object came from."""

from __future__ import annotations

import sys
from importlib import _bootstrap
from types import FunctionType, ModuleType

from envknit._routing.routes import MODULES, STATE
from envknit._routing.units import Unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any

    from envknit._routing.routes import Claim, Routes

# The attribute of a module's spec that names its unit. A file's path would not do, since one
# build can be loaded on two sets of dependencies.
TAG = "_envknit_unit"

# Owners that are not units:
USER = "the program's own code, or a package that no lock lists"
HOST = "a copy of a locked package that was imported from elsewhere before the lock was read"
NOBODY = "the standard library, the runtime or generated code, which act for their caller"

_IMPORTLIB = vars(_bootstrap)
_MAIN = ("__main__", "__mp_main__")


def owner_of(routes: Routes, namespace: dict[str, Any]) -> object:
    """The unit, or other owner, of the code with these globals."""
    spec = namespace.get("__spec__")
    if spec is None:
        return USER if namespace.get("__name__") in _MAIN else NOBODY
    owner = getattr(spec, TAG, None)
    if owner is None:
        origin = getattr(spec, "origin", None)
        owner = routes.owners.get(origin)
        if owner is None:
            name = getattr(spec, "name", "")
            owner = _classify(routes, str(name), origin if isinstance(origin, str) else "")
            if getattr(spec, "has_location", False) or origin == "frozen":
                routes.owners[origin] = owner
    return owner


def _classify(routes: Routes, name: str, origin: str) -> object:
    """The owner of a module that the runtime's finder did not load."""
    top = name.partition(".")[0]
    if top in sys.stdlib_module_names or top == "envknit" or not origin:
        return NOBODY
    for unit in routes.units:
        # Loaded by path, as plugins are, and so by its own package's frames.
        if unit.modules and unit.package.build and origin.startswith(unit.package.build.folder):
            return NOBODY
    claim = routes.claim(name)
    if claim is None or top in routes.shadowed:
        return USER
    return claim.within(routes.residents) or HOST


def nearest(routes: Routes, frame: FrameType | None) -> tuple[object, FrameType | None]:
    """The first frame at or above `frame` that acts for itself, and its owner."""
    while frame is not None:
        namespace = frame.f_globals
        if namespace is not _IMPORTLIB:
            owner = owner_of(routes, namespace)
            if owner is not NOBODY:
                return owner, frame
        elif STATE.aliases and frame.f_code.co_name == "_handle_fromlist":
            # `from alias import child` asks for the child under the package's real name.
            owner = owner_of(routes, getattr(frame.f_locals["module"], "__dict__", {}))
            if isinstance(owner, Unit):
                return owner, frame
        frame = frame.f_back
    return USER, None


def _call(function: Callable[[Any], Any], argument: object) -> Any:
    return function(argument)


def call_as(
    owner: object, function: Callable[[Any], Any], argument: object, *, importing: bool = True
) -> Any:
    """Call `function` from a frame that passes for `owner`'s, by default at a module's top."""
    spec = _bootstrap.ModuleSpec(__name__, None)
    setattr(spec, TAG, owner)
    namespace = {"__spec__": spec, "__name__": __name__, "__builtins__": __builtins__}
    code = _call.__code__.replace(co_name="<module>") if importing else _call.__code__
    return FunctionType(code, namespace)(function, argument)


def loaded(unit: Unit, name: str) -> Any:
    """The unit's module of that name, or None."""
    return dict.get(MODULES if unit.resident else unit.modules, name)


def unit_of(routes: Routes, thing: object) -> Unit | None:
    """The unit that defined a module, function or class."""
    if isinstance(thing, (ModuleType, FunctionType)):
        namespace = thing.__globals__ if isinstance(thing, FunctionType) else vars(thing)
        owner = owner_of(routes, namespace)
        if isinstance(owner, Unit):
            return owner
    name = getattr(thing, "__name__" if isinstance(thing, ModuleType) else "__module__", None)
    claim = routes.claim(name) if isinstance(name, str) else None
    if claim is None or not isinstance(name, str):
        return None
    return _holder(routes, claim, name, thing)


def _holder(routes: Routes, claim: Claim, name: str, thing: object) -> Unit | None:
    """`__module__` is only a name, so look for the version that really holds the object."""
    modules = {unit: module for unit in claim.units if (module := loaded(unit, name)) is not None}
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
                if isinstance(owner, Unit) and owner in claim.units:
                    return owner
    for unit, module in modules.items():
        if any(value is thing for value in list(getattr(module, "__dict__", {}).values())):
            return unit
    return None


def subject_of(routes: Routes, frame: FrameType, claim: Claim, name: str) -> Unit | None:
    """The unit of `cls`, where `frame` evaluates `sys.modules[cls.__module__]`."""
    for value in list(frame.f_locals.values()):
        # `type()` runs none of the value's code, where `isinstance()` may wake a lazy proxy.
        kind = type(value)
        if (kind is FunctionType or issubclass(kind, type)) and _module_name(value) is name:
            unit = unit_of(routes, value)
            if unit in claim.units:
                return unit
    return None


def closed_over(routes: Routes, frame: FrameType, claim: Claim) -> Unit | None:
    """The unit whose module a lazy loader's `__getattr__` was made for.

    Such a function lives in a helper package, and knows the module by its `__name__` or as `self`.
    """
    code = frame.f_code
    if code.co_name not in ("__getattr__", "__getattribute__"):
        return None
    values = frame.f_locals
    if issubclass(type(values.get("self")), ModuleType):
        owner = owner_of(routes, _namespace(values["self"]))
        return owner if isinstance(owner, Unit) and owner in claim.units else None
    for name in (values.get(variable) for variable in code.co_freevars):
        for unit in claim.units if type(name) is str else ():
            module = loaded(unit, str(name))
            namespace = _namespace(module) if issubclass(type(module), ModuleType) else {}
            hook = getattr(namespace.get("__getattr__"), "__code__", None)
            if hook is code and namespace.get("__name__") is name:
                return unit
    return None


def _namespace(module: Any) -> dict[str, Any]:
    """A lazy module's own `__dict__` property may import everything."""
    namespace: dict[str, Any] = vars(ModuleType)["__dict__"].__get__(module)
    return namespace


def _module_name(thing: Any) -> object:
    return thing.__module__ if type(thing) is FunctionType else vars(thing).get("__module__")
