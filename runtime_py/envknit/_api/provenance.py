"""Tells which package and version an object came from."""

from __future__ import annotations

import inspect
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType
from typing import NamedTuple

from envknit._registry import registry
from envknit._routing.askers import owner_of
from envknit._routing.origins import unit_of
from envknit._routing.owners import STRAY
from envknit._routing.state import MODULES, STATE, loaded, tables
from envknit._routing.units import Locked


class PackageVersion(NamedTuple):
    """A distribution's normalised name, and its version as the lock spells it."""

    name: str
    version: str


def version_of(obj: object) -> PackageVersion | None:
    """The locked package that defined a module, class or function, or an instance's class.

    None for anything else: the standard library, the program's own code, unlocked packages.
    """
    registry.configure_if_found()
    unit = _unit_of(obj)
    return PackageVersion(unit.name, unit.package.version) if unit else None


def _unit_of(obj: object) -> Locked | None:
    if isinstance(obj, MethodType):
        return _unit_of(obj.__func__)
    if isinstance(obj, BuiltinFunctionType) and obj.__self__ is not None:
        return _unit_of(obj.__self__)
    if isinstance(obj, FunctionType) or "__wrapped__" in getattr(obj, "__dict__", ()):
        obj = obj if isinstance(obj, (type, ModuleType)) else inspect.unwrap(obj)  # type: ignore[arg-type]
    if not isinstance(obj, (type, ModuleType, FunctionType, BuiltinFunctionType)):
        obj = type(obj)
    return unit_of(STATE.routes, obj) or (_search(obj) if isinstance(obj, type) else None)


def _search(cls: type) -> Locked | None:
    """Native classes often name a module that does not hold them, or none at all."""
    routes = STATE.routes
    name = str(cls.__module__)
    claim = routes.claim(name)
    if claim is None and (name != "builtins" or hasattr(MODULES["builtins"], cls.__name__)):
        return None
    holders = set()
    for table in tables():
        for module in list(dict.values(table)):
            namespace = vars(module) if isinstance(module, ModuleType) else {}
            if namespace.get(cls.__name__) is cls:
                holders.add(owner_of(routes, namespace))
    units = [unit for unit in holders if isinstance(unit, Locked)]
    if claim is None:
        # Dependants re-export a class, so its maker is the holder that all the others depend on.
        makers = [unit for unit in units if all(unit.bit & other.reach for other in units)]
        return makers[0] if makers and len(units) == len(holders) else None
    candidates = [unit for unit in units if unit.original in claim.units]
    if not candidates and STRAY not in holders:
        candidates = [unit for unit in claim.units if loaded(unit, claim.name)]
    return candidates[0] if len(candidates) == 1 else None
