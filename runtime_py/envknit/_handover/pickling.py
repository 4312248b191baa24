"""Pickles classes, functions and modules with their versions, for a process of the same program."""

from __future__ import annotations

import copyreg
from types import FunctionType, ModuleType

from envknit._handover import references
from envknit._routing.askers import owner_of
from envknit._routing.bound import bound_by
from envknit._routing.origins import namespace_of
from envknit._routing.owners import PROGRAM
from envknit._routing.state import MODULES, STATE, loaded, tables
from envknit._routing.units import Loaded, with_copies

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The newest protocol under which a reduction holds no buffer that only some picklers can take.
_PROTOCOL = 4
_ABSENT = object()
# The modules of objects that name none, such as numpy's ufuncs, by the object's id.
_modules_by_id: dict[int, tuple[object, str]] = {}


def reduce_with_version(pickler: Any, value: Any) -> Any:
    """A `reducer_override`: NotImplemented for whatever any process would find by name alone."""
    kind, routes = type(value), STATE.routes
    if kind is FunctionType or issubclass(kind, type):
        return _reference(value, value.__module__, value.__qualname__)
    if kind is ModuleType:
        # pickle itself refuses modules, and cloudpickle takes them by name.
        is_taken = kind in getattr(pickler, "dispatch_table", ())
        return _reference(value, value.__name__, "") if is_taken else NotImplemented
    defined_in = kind.__module__
    if (
        not callable(value)
        and not routes.claim(defined_in)
        and defined_in.partition(".")[0] not in STATE.folders
    ):
        return NotImplemented
    # Any object may ask to be pickled as a global, by reducing to a name.
    reducer = getattr(pickler, "dispatch_table", copyreg.dispatch_table).get(kind)
    reduction = reducer(value) if reducer else value.__reduce_ex__(_PROTOCOL)
    if not isinstance(reduction, str):
        return reduction
    module = getattr(value, "__module__", None) or _search(value, reduction)
    return _reference(value, module, reduction)


def _holds(module: object, path: str, value: object) -> bool:
    for part in filter(None, path.split(".")):
        module = getattr(module, part, _ABSENT)
    return module is value


def _search(value: object, name: str) -> str | None:
    if id(value) not in _modules_by_id:
        for table in tables():
            for key, module in list(dict.items(table)):
                if namespace_of(module).get(name) is value and STATE.routes.claim(key):
                    return _modules_by_id.setdefault(id(value), (value, key))[1]
        return None
    return _modules_by_id[id(value)][1]


def _reference(value: object, name: object, path: str) -> Any:
    routes = STATE.routes
    if not isinstance(name, str) or name.partition(".")[0] == "envknit":
        return NotImplemented
    claim = routes.claim(name)
    for unit in with_copies(claim.units if claim else ()):
        needs_version = not unit.site or (claim and claim.routed)
        if needs_version and _holds(loaded(unit, name), path, value):
            arguments = references.sources(), references.unit_name(unit), name, path
            return references.find_in_unit, arguments
    module = dict.get(MODULES, name)
    owner = owner_of(routes, namespace_of(module))
    if isinstance(owner, Loaded) and _holds(module, path, value):
        folder = references.folder_name(owner)
        return references.find_in_folder, (references.sources(), folder, name, path)
    bound = bound_by(namespace_of(module)) if owner is PROGRAM else None
    if bound and bound.under_blocks and _holds(module, path, value):
        units = tuple(references.unit_name(u) for u in routes.units if u.bit & bound.named)
        return references.find_in_program, (references.sources(), units, name, path)
    return NotImplemented
